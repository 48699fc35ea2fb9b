"""The commands that make or list instances: pair, generate, instances and export."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..display.sheet import notes_on_totals, number
from ..export import export as export_model
from ..generators import FAMILIES
from ..generators import generate as generate_instance
from ..instance import Instance
from ..io.instance_json import write_instance
from ..io.json_values import dumps
from ..io.library import library_answers, library_intervals, read
from ..landscapes.pair import pair as pair_landscapes
from ..values import validate
from . import options as o
from .terminal import print_json, print_table, say, warn

NO_PROOFS = {"proved_by": [], "verified": False, "certified": False}
LANDSCAPE = "A PATHSAMPLE or TopSearch folder, a pele database, a .graphml file, a CSV of vertices with one of edges beside it, samples, a free-energy grid, or a Markov model."


def pair(
    a: Annotated[str, Argument(help=f"The supply. {LANDSCAPE}")],
    b: Annotated[str, Argument(help="The demand, likewise.")],
    temperature: o.Temperature = None,
    temperatures: o.Temperatures = None,
    masses: o.Masses = None,
    cost: o.Cost = None,
    largest_component: o.LargestComponent = False,
    keep: o.Keep = None,
    max_barrier: o.MaxBarrier = None,
    normalize: o.Normalize = False,
    permute: o.Permute = "none",
    mirror: o.Mirror = False,
    atoms: o.Atoms = None,
    demand_atoms: o.DemandAtoms = None,
    encoding: o.Encoding = None,
    basins: o.Basins = None,
    columns: o.Columns = None,
    period: o.Period = None,
    weights: o.Weights = None,
    min_flux: o.MinFlux = None,
    json: o.Json = False,
    output: o.Output = None,
) -> None:
    """Make an instance from two landscapes or graphs. Without -o it goes to standard output."""
    o.require_writable(output, ".json")
    made = pair_landscapes(a, b, **o.landscape_keywords(locals()))
    for note in notes_on_totals(made._totals):
        warn(f"note: {note}")
    _deliver(made, json, output)


def generate(
    family: Annotated[o.Word, Argument(help=", ".join(FAMILIES))],
    size: Annotated[
        int, Option(help="Points (voronoi adds a fifth), a grid's side, or 3-partition's groups.")
    ] = 10,
    seed: o.Seed = 0,
    demand_size: Annotated[int | None, Option(help="The size of the demand graph, if it differs.")] = None,
    demand_total: Annotated[float, Option(help="The total demand; supplies sum to 1.")] = 1.0,
    nested: Annotated[bool, Option(help="For voronoi: add the small dense square.")] = True,
    splits: Annotated[bool, Option("--yes/--no", help="For 3-partition: whether a split exists.")] = True,
    masses: Annotated[
        o.Word, Option(help="measured, rounded (to six decimals), counts or uniform.")
    ] = "measured",
    hard: o.Hard = False,
    json: o.Json = False,
    output: o.Output = None,
) -> None:
    """Make a seeded instance. Without -o it goes to standard output."""
    o.require_writable(output, ".json")
    made = generate_instance(
        family,
        size,
        seed,
        demand_size=demand_size,
        demand_total=demand_total,
        nested=nested,
        splits=splits,
        masses=masses,
        hard=hard,
    )
    _deliver(made, json, output)


def _deliver(instance: Instance, json: bool, output: Path | None) -> None:
    if output:
        write_instance(instance, output)
    if json or not output:
        print(dumps(instance.to_dict()))
    else:
        sides = [
            f"{len(side)} vertices and {len(side.edges)} edges" for side in (instance.supply, instance.demand)
        ]
        say(f"wrote {output}: {sides[0]} against {sides[1]}")


def instances(
    family: Annotated[str | None, Option(help="Only this family.")] = None,
    problem: Annotated[
        str | None, Option(help="Only cc (least cost) or ccc (most flow for a budget).")
    ] = None,
    status: Annotated[str | None, Option(help="Only optimal, infeasible or open.")] = None,
    max_size: Annotated[int | None, Option(help="Only up to this many vertices a side.")] = None,
    verified: Annotated[bool, Option("--verified", help="Only those that both engines proved.")] = False,
    certified: Annotated[bool, Option("--certified", help="Only those with an audited certificate.")] = False,
    large: Annotated[
        bool, Option("--large", help="List the questions of 60 to 1,200 a side instead.")
    ] = False,
    json: o.Json = False,
) -> None:
    """List the library's questions and their proved answers."""
    library = [{**NO_PROOFS, **record} for record in library_intervals()] if large else library_answers()
    answers = library
    for key, wanted in {"family": family, "problem": problem, "status": status}.items():
        if wanted is not None:
            validate.choice(wanted, key, sorted({answer[key] for answer in library}))
            answers = [answer for answer in answers if answer[key] == wanted]
    answers = [
        a
        for a in answers
        if (max_size is None or max(a["shape"]) <= max_size)
        and (a["verified"] or not verified)
        and (a["certified"] or not certified)
    ]
    if json:
        return print_json({"rows": answers})
    rows = (
        [
            *(
                a["instance"],
                a["problem"],
                a["status"],
                "both" if a["verified"] else " ".join(a["proved_by"]) or "-",
                "yes" if a["certified"] else "-",
            ),
            " ".join(
                f"{key}={a[key]}"
                for key, usual in (("connectivity", "pairwise"), ("min_flow", 0))
                if a[key] != usual
            ),
            "×".join(map(str, a["shape"])),
            *(number(a[key]) for key in ("max_edges", "budget", "objective", "bound")),
            ", ".join(a["assumes"]),
        ]
        for a in answers
    )
    print_table(
        "",
        (
            "instance",
            "problem",
            "status",
            "proved by",
            "certified",
            "",
            "size",
            "M",
            "C",
            "objective",
            "bound",
            "assumes",
        ),
        rows,
        6,
    )
    say(f"{len(answers)} questions, {sum(a['certified'] for a in answers)} certified")


def export(
    instance: o.InstanceName,
    output: Annotated[Path, Option("--output", "-o", help="A file ending in .mps or .lp.")],
    problem: o.Problem = "cc",
    max_edges: o.MaxEdges = None,
    budget: o.Budget = None,
    connectivity: o.Connectivity = "pairwise",
    min_flow: o.MinFlow = 0.0,
    ties: o.Ties = "auto",
    normalize: o.Normalize = False,
) -> None:
    """Write the textbook model, for any solver."""
    o.require_writable(output, ".mps", ".lp")
    export_model(
        read(instance),
        output,
        problem,
        max_edges=o.number_or_word(max_edges),
        budget=o.number_or_word(budget),
        connectivity=connectivity,
        min_flow=min_flow,
        ties=ties,
        normalize=normalize,
    )
    say(f"wrote {output}")
