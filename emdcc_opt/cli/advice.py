"""The commands to try when the pieces of the graphs leave no connected plan."""

import shlex

from ..core.counting import PIECES_RULE
from ..result import Result


def next_questions(result: Result, instance_name: str) -> list[str]:
    if result.status != "infeasible" or not (result.message or "").startswith(PIECES_RULE):
        return []
    asked, flags = result.parameters, ""
    if asked["connectivity"] != "pairwise":
        flags += f" --connectivity {asked['connectivity']}"
    if asked["normalize"]:
        flags += " --normalize"
    question = f"{shlex.quote(instance_name)} --problem ccc{flags}"
    lines = [
        "Questions that do have an answer:",
        f"  emdcc frontier {question}   # how much can be shipped, and at what cost",
        f"  emdcc solve {question}      # the most that can be, at any cost",
    ]
    if result.instance.supply.source:
        lines.append("  Or add --largest-component to emdcc pair, to compare only the largest pieces.")
    return lines
