"""emdcc solve and emdcc certify, which take the same flags."""

import math
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..certify import certify as certify_instance
from ..core.any_plan import as_plan
from ..core.settings import DEFAULT_EPSILON
from ..display.sheet import number
from ..errors import InputError
from ..instance import Instance
from ..io.certificate_file import SUFFIXES, require_certificate_name
from ..io.guard import require_apart
from ..io.json_values import dumps
from ..io.library import read
from ..io.plan_file import read_plan, write_result
from ..result import Result
from ..solve import solve as solve_instance
from . import options as o
from .advice import next_questions
from .terminal import print_json, print_table, say, status_line, warn

EDGES_SHOWN = 30


def _with_flags(
    name: str,
    vet: Callable[[Path | None], None],
    verb: Callable[..., Result],
    show: Callable[[Result, Any], None],
) -> Callable[..., None]:
    """A command that vets -o, calls the verb, and shows its result. The verb's docstring is its help."""

    def command(
        instance: o.InstanceName,
        problem: o.Problem = "cc",
        method: o.Method = "exact",
        max_edges: o.MaxEdges = None,
        budget: o.Budget = None,
        connectivity: o.Connectivity = "pairwise",
        min_flow: o.MinFlow = 0.0,
        ties: o.Ties = "auto",
        normalize: o.Normalize = False,
        epsilon: o.Epsilon = DEFAULT_EPSILON,
        time_limit: o.TimeLimit = None,
        work_limit: o.WorkLimit = None,
        solver: o.Solver = "highs",
        threads: o.Threads = o.CORES,
        seed: o.Seed = 0,
        verify: o.Verify = False,
        solver_options: o.SolverOptions = None,
        log: o.Log = False,
        start: o.Start = None,
        checkpoint: o.Checkpoint = None,
        scheduler: o.Scheduler = None,
        json: o.Json = False,
        output: o.Output = None,
    ) -> None:
        vet(output)
        require_apart(output, "output", checkpoint)
        options, loaded = o.solver_options(solver_options), read(instance)
        with status_line() as progress:
            result = verb(
                *(loaded, output, problem, method),
                max_edges=o.number_or_word(max_edges),
                budget=o.number_or_word(budget),
                connectivity=connectivity,
                min_flow=min_flow,
                ties=ties,
                normalize=normalize,
                epsilon=epsilon,
                time_limit=o.seconds(time_limit, work_limit),
                work_limit=work_limit,
                solver=solver,
                threads=threads,
                seed=seed,
                verify=verify,
                solver_options=options,
                log=log,
                start=start and as_plan(read_plan(start, loaded), loaded, str(start)),
                progress=None if log else progress,
                checkpoint=checkpoint,
                scheduler=scheduler,
            )
        if json:
            return print_json(result.to_dict())
        show(result, output)
        for line in next_questions(result, instance):
            say(line)

    command.__name__, command.__doc__ = name, verb.__doc__
    return command


def _solve(
    instance: Instance, output: Path | None, *question: Any, time_limit: float, **keywords: Any
) -> Result:
    """Solve one problem by one method. -o writes the result (.json) or its plan (.csv)."""
    result = _within(time_limit, solve_instance, instance, *question, **keywords)
    if output:
        try:
            write_result(result, output)
        except InputError:  # such as a disk that has filled meanwhile
            warn("the result could not be written, so here it is:")
            warn(dumps(result.to_dict(), depth=0))
            raise
    return result


def _within(limit: float, verb: Callable[..., Result], *arguments: Any, **keywords: Any) -> Result:
    """The verb gets what is left of the limit, and its result names the limit that was typed."""
    result = verb(*arguments, time_limit=o.time_left(limit), **keywords)
    return replace(result, settings={**result.settings, "time_limit": None if limit == math.inf else limit})


def _show_plan(result: Result, output: Path | None) -> None:
    say(*result.summary().split("\n"))
    if result.plan and len(result.plan) <= EDGES_SHOWN:
        say("")
        rows = ((i, j, number(flow, 9)) for i, j, flow in result.labelled_plan())
        print_table("", ("supply", "demand", "flow"), rows)
    elif result.plan and not output:
        say("-o plan.csv writes the plan")


def _require_certificate(output: Path | None) -> None:
    if output is None:
        raise InputError("certify needs a file for the proof; add -o proof.json, or -o proof.json.gz")
    require_certificate_name(output)
    o.require_writable(output, *SUFFIXES)


def _certify(*question: Any, time_limit: float, **keywords: Any) -> Result:
    """Solve, and write to -o (.json or .json.gz) a proof that emdcc audit checks in exact arithmetic."""
    return _within(time_limit, certify_instance, *question, **keywords)


def _show_certificate(result: Result, output: Path) -> None:
    say(*result.summary().split("\n"))
    size = f"{output.stat().st_size / 1e3:,.1f} kB, " if output.is_file() else ""
    say(f"wrote {output} ({size}{result.stats['certificate']['steps']:,} steps); emdcc audit checks it")


solve = _with_flags("solve", lambda output: o.require_writable(output, ".json", ".csv"), _solve, _show_plan)
certify = _with_flags("certify", _require_certificate, _certify, _show_certificate)
