"""Offer the auditor every kind of step at random nodes of tiny questions. None that it accepts may lose a plan.

python scripts/checks/check_steps.py [--count 1000]

The plans come from enumeration. An honest tree reaches few of these nodes, so this tries the rules where it never does.
"""

import argparse
import random
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import combinations
from typing import Any

from cross_check import random_case
from enumeration import Case, admissible_supports

from emdcc_opt.audit import ExactQuestion, Failed, Node

Images = list[set[int]]
WALKS = 6


def exact_question(case: Case) -> ExactQuestion:
    instance = {
        "supply": {"mass": case.supply, "edges": case.supply_edges},
        "demand": {"mass": case.demand, "edges": case.demand_edges},
        "cost": case.cost,
    }
    rules = {key: getattr(case, key) for key in ("max_edges", "budget", "connectivity", "min_flow")}
    rules["normalize"] = False
    return ExactQuestion(
        {"instance": instance, "problem": case.problem, "parameters": rules, "used": {}, "assumes": []}
    )


def leaves(q: ExactQuestion, draw: random.Random) -> Iterator[list[Any]]:
    yield from (["edges"], ["overfull"])
    for size in (1, 2):
        for group in combinations(range(q.n), size):
            yield from ([kind, list(group)] for kind in ("disconnected", "short", "ghost"))
    for _ in range(3):
        yield ["bound", 3, [draw.randint(-4, 6) for _ in range(q.m)], draw.randint(0, 1), draw.randint(0, 4)]


def accepted_steps(node: Node, plans: list[Images], draw: random.Random) -> Iterator[tuple[list[Any], bool]]:
    """Each with whether it loses one of the plans, which are those of the node that beat its claim."""
    free = [(i, j) for i, row in enumerate(node.open) for j in row - node.chosen[i]]
    for kind, *given in leaves(node.q, draw):
        with suppress(Failed):
            if getattr(node, f"closed_by_{kind}")(*given):
                yield [kind, *given], bool(plans)
                continue
        for i, j in free:
            try:
                node.drop(i, [j], kind, *given)
                yield ["drop", i, [j], kind, *given], any(j in images[i] for images in plans)
            except Failed:
                if j in node.chosen[i]:  # an audit ends here, so it does not tidy up
                    node.toggle(i, {j}, True)
    for i, j in free:
        for side in ({j}, {j, draw.randrange(node.q.m)}):
            with suppress(Failed):
                node.children("apart", i, *side)
                yield ["apart", i, *side], any(images[i] & side and images[i] - side for images in plans)


def unsound_steps(seed: int, tally: Counter[str]) -> Iterator[str]:
    case, draw = replace(random_case(seed), ties="exact"), random.Random(seed)
    q, sign = exact_question(case), -1 if case.problem == "ccc" else 1
    values = {support: sign * value for support, (value, _) in admissible_supports(case).items()}
    claim = draw.choice([None, *(value + Fraction(1, 100) for value in values.values())])
    every_plan = [
        [{j for j in range(q.m) if support >> (i * q.m + j) & 1} for i in range(q.n)]
        for support, value in values.items()
        if claim is None or value < claim
    ]
    node, pairs = Node(q, claim), [(i, j) for i, row in enumerate(q.usable) for j in row]
    for _ in range(WALKS if every_plan else 0):
        plans, target, path = every_plan, draw.choice(every_plan), []
        for i, j in draw.sample(pairs, len(pairs)):
            for step, loses_a_plan in accepted_steps(node, plans, draw):
                tally[f"drop by {step[3]}" if step[0] == "drop" else step[0]] += 1
                if loses_a_plan:
                    yield f"seed {seed}: {step} is accepted with {node.chosen} chosen of {node.open}"
            is_in = j in target[i]  # so that a plan is always left to lose
            path.append((i, {j}, is_in))
            node.toggle(*path[-1])
            plans = [images for images in plans if (j in images[i]) == is_in]
        for decision in reversed(path):
            node.toggle(*decision)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=1000)
    tally = Counter[str]()
    faults = [fault for seed in range(parser.parse_args().count) for fault in unsound_steps(seed, tally)]
    print(*faults[:20], f"{len(faults)} faults among these accepted steps: {dict(tally)}", sep="\n")
    sys.exit(bool(faults))


if __name__ == "__main__":
    main()
