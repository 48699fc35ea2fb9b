"""emdcc check"""

from pathlib import Path
from typing import Annotated

import typer

from ..display.sheet import number
from ..io.json_values import dumps
from ..io.library import read
from ..io.plan_file import read_plan_and_question
from ..io.text import write_text
from ..judge_plan import check as check_plan
from . import options as o
from .terminal import print_json, say

VIOLATIONS_SHOWN = 20


def check(
    instance: o.InstanceName,
    plan: Annotated[Path, typer.Argument(help="A result file, or CSV rows of supply, demand, flow.")],
    problem: Annotated[str | None, typer.Option(help=o.PROBLEMS)] = None,
    max_edges: o.MaxEdges = None,
    budget: o.Budget = None,
    connectivity: Annotated[str | None, typer.Option(help=o.CONNECTIVITIES)] = None,
    min_flow: Annotated[float | None, typer.Option(help="The least flow on any edge.")] = None,
    normalize: o.Normalize = False,
    json: o.Json = False,
    output: o.Output = None,
) -> None:
    """Judge anyone's plan; exit 1 if it is not admissible.

    A result file is judged by the question that it answers, unless flags say otherwise. For any other
    plan the defaults are cc and pairwise.
    """
    o.require_writable(output, ".json")
    loaded = read(instance)
    edges, asked = read_plan_and_question(plan, loaded)
    if problem not in (None, asked.get("problem")):
        asked = {}
    flags = {
        "problem": problem,
        "max_edges": o.number_or_word(max_edges),
        "budget": o.number_or_word(budget),
        "connectivity": connectivity,
        "min_flow": min_flow,
        "normalize": normalize or None,
    }
    asked.update({name: value for name, value in flags.items() if value is not None})
    report = check_plan(loaded, edges, **asked)
    if output:
        write_text(output, dumps(report.to_dict()) + "\n")
    if json:
        print_json(report.to_dict())
    else:
        terms = "".join(
            f", {name} {value}".removesuffix(" True")
            for name, value in asked.items()
            if name != "problem" and value
        )
        say(
            f"{'admissible' if report.admissible else 'not admissible'} for {asked.get('problem', 'cc')}{terms}"
        )
        if report.edges is not None:
            verdicts = ", ".join(
                f"{name} {'holds' if getattr(report, name) else 'fails'}" for name in ("pairwise", "full")
            )
            say(f"{report.edges} edges, flow {number(report.flow, 9)}, cost {number(report.cost, 9)}")
            say(f"connectivity: {verdicts}; r_V {report.r_v:.2f}, r_E {report.r_e:.2f}")
        for violation in report.violations[:VIOLATIONS_SHOWN]:
            say(f"- {violation}")
        if len(report.violations) > VIOLATIONS_SHOWN:
            say(f"and {len(report.violations) - VIOLATIONS_SHOWN} more; --json lists them all")
    if not report.admissible:
        raise typer.Exit(1)
