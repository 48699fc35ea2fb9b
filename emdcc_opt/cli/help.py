"""What --help adds to each command's own words."""

from typing import Any

from typer.core import TyperCommand, TyperGroup

EXAMPLES = {
    "compare": "fig2 --max-edges 4",
    "solve": "fig2 --max-edges 4 -o plan.csv",
    "check": "fig2 plan.csv --max-edges 4",
    "contrast": "morse9-soft morse9-stiff --permute all --mirror --time-limit 10 --plot contrast.png",
    "frontier": "fig2 --plot frontier.png",
    "tears": "sparse-9-2 --plot tears.png",
    "hardness": "4 5 6 4 4 7",
    "certify": "fig2 --max-edges 4 -o proof.json",
    "audit": "proof.json fig2",
    "pair": "bln69-01 bln69-06 --keep 12 -o pair.json",
    "generate": "voronoi --size 20 --seed 1 -o voronoi.json",
    "instances": "--family sparse --max-size 9",
    "export": "fig2 --max-edges 4 -o fig2.mps",
    "bench": "library --family path --method greedy -o results",
    "stress": "--method greedy --problem ccc --tries 100 -o worst.json",
    "plot": "fig2 plan.csv -o plan.png",
    "bln": "--beads 46 --hops 2000 --minima 2 -o proteins",
}


def example_for(command: str) -> str:
    return f"Example: emdcc {command} {EXAMPLES[command]}"


def _without_types_on_switches(parameters: list[Any]) -> list[Any]:
    """Typer would print <bool>, as if a switch took a value."""
    for parameter in parameters:
        if getattr(parameter, "is_flag", False):
            parameter.metavar = ""
    return parameters


class Command(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return _without_types_on_switches(super().get_params(ctx))


class Program(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _without_types_on_switches(super().get_params(ctx))
