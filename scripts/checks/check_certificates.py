"""Hold certificates to enumeration on seeded tiny instances, and show that the auditor can fail.

    python scripts/checks/check_certificates.py [--count 1000] [--start 0] [--mutants 40]

Each case is certified twice: in disguise, as in cross_check.py, and as it is. The second certificate is then
changed at random. Whatever the auditor still accepts must be true of the changed question. It is also forged,
by changes that a float cannot hold or can barely hold, and must then be true of the instance itself unless the
auditor names an assumption. Each seed also has a planted question, as in check_planted.py.
"""

import argparse
import json
import logging
import math
import random
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Sequence
from copy import deepcopy
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

from check_planted import contradiction, instance_of
from cross_check import disguised, random_case
from enumeration import Case, true_answer
from planting import Planted, plant

import emdcc_opt as emdcc
from emdcc_opt.audit import AS_STATED, BRANCHES, ExactQuestion, Failed, Refused, audit
from emdcc_opt.certificates.certificate import claim_and_proof
from emdcc_opt.certificates.writer import Writer
from emdcc_opt.core.run import PROMISE
from emdcc_opt.plan import ROLES
from emdcc_opt.result import PROVED
from emdcc_opt.values.choices import Method

Document = dict[str, Any]


def plain_case(seed: int) -> Case:
    """In every fifth case the demands are alike, so that the tree can use twins."""
    case = replace(random_case(seed), ties="exact")
    if seed % 5:
        return case
    m = len(case.demand)
    star, cost = [(0, j) for j in range(1, m)], [row[:1] + row[-1:] * (m - 1) for row in case.cost]
    return replace(case, demand=case.demand[:1] + case.demand[-1:] * (m - 1), demand_edges=star, cost=cost)


def disagreement(seed: int, path: Path) -> str | None:
    """On odd seeds the tree must find the optimum itself. Where it says that it may miss a fit, the solver helps."""
    case = plain_case(seed)
    truth, (question, factor) = true_answer(case), disguised(case, seed)
    method: Method = "greedy" if seed % 2 and case.problem != "emd" else "exact"
    result = emdcc.certify(question.instance, path, method=method, **question.keywords)
    verdict = emdcc.audit(path, question.instance)
    if verdict.valid and AS_STATED in result.assumes:
        result = emdcc.certify(question.instance, path, **question.keywords)
        verdict = emdcc.audit(path, question.instance)
    if not verdict.valid or {result.status, verdict.status} != {"optimal" if truth else "infeasible"}:
        return f"{result}, {verdict}; expected {truth}"
    value = truth and float(truth[0]) * factor
    found = (result.objective, result.bound, verdict.lower, verdict.upper)
    if value is not None and any(own is None or abs(own - value) > 1e-6 * value for own in found):
        return f"{found}; expected {value}"
    return None


def planted_contradiction(seed: int, path: Path, time_limit: float) -> str | None:
    """Larger questions, on masses as people bring them. A bound at the time limit is held to the plan too."""
    planted = plant(seed)
    instance = instance_of(planted)
    result = emdcc.certify(instance, path, **planted.asked, time_limit=time_limit)
    verdict = emdcc.audit(path, instance)
    assumes = result.assumes
    if not verdict.valid or (verdict.status, verdict.assumes) != (result.status, assumes):
        return f"{result}, but {verdict}"
    return None if _rests_on_rounding(planted, result) else contradiction(planted, result)


def _rests_on_rounding(planted: Planted, result: emdcc.Result) -> bool:
    """Does the planted plan need the tolerance, where the result says that it does without?"""
    is_on_its_own = AS_STATED in result.assumes and result.stats["certificate"]["solver"] not in PROVED
    return is_on_its_own and (planted.kind in ("fits", "wide") or "min_flow" in planted.asked)


def certificate_of(case: Case, path: Path) -> Document:
    sides = emdcc.Side(case.supply, case.supply_edges), emdcc.Side(case.demand, case.demand_edges)
    rules = {key: getattr(case, key) for key in ("max_edges", "budget", "connectivity", "min_flow", "ties")}
    emdcc.certify(emdcc.Instance(*sides, case.cost), path, case.problem, **rules)
    return json.loads(path.read_text())


def case_of(document: Document) -> Case:
    instance, rules = document["instance"], document["parameters"]
    supply, demand = instance["supply"], instance["demand"]
    return Case(
        *(
            supply["mass"],
            demand["mass"],
            supply["edges"],
            demand["edges"],
            instance["cost"],
            document["problem"],
        ),
        max_edges=rules["max_edges"],
        budget=None if rules["budget"] is None else int(rules["budget"]),
        connectivity=rules["connectivity"],
        min_flow=int(rules["min_flow"]),
    )


def nudged(value: Any, rng: random.Random) -> int:
    return max(0, int(value or 0) + rng.choice([-3, -1, -1, 1, 1, 2]))


def change_cost(document: Document, rng: random.Random) -> None:
    row = rng.choice(document["instance"]["cost"])
    j = rng.randrange(len(row))
    row[j] = None if rng.random() < 0.1 else nudged(row[j], rng)


def change_mass(document: Document, rng: random.Random) -> None:
    masses = document["instance"][rng.choice(ROLES)]["mass"]
    k = rng.randrange(len(masses))
    masses[k] = nudged(masses[k], rng)


def change_graph(document: Document, rng: random.Random) -> None:
    side = document["instance"][rng.choice(ROLES)]
    if side["edges"] and rng.random() < 0.5:
        side["edges"].pop(rng.randrange(len(side["edges"])))
    elif len(side["mass"]) > 1:
        side["edges"].append(rng.sample(range(len(side["mass"])), 2))


def change_rule(document: Document, rng: random.Random) -> None:
    rules = document["parameters"]
    key = rng.choice(["max_edges", "max_edges", "budget", "min_flow", "connectivity", "problem"])
    if key == "problem":
        document[key] = rng.choice(["emd", "cc", "ccc"])
    elif key == "connectivity":
        rules[key] = "full" if rules[key] == "pairwise" else "pairwise"
    else:
        rules[key] = None if key != "min_flow" and rng.random() < 0.2 else nudged(rules[key], rng)


def change_claim(document: Document, rng: random.Random) -> None:
    claim, how = document["claim"], rng.randrange(4)
    if how == 0:
        document.update(claim={"status": "infeasible", "lower": None, "upper": None}, plan=None, limit=None)
    elif how == 1:
        claim["status"] = rng.choice(["optimal", "feasible", "infeasible", "unknown"])
    else:
        step = Fraction(rng.choice([-1, 1]), rng.choice([1, 2, 1000]))
        for key in ("lower", "upper") if how == 2 else [rng.choice(["lower", "upper"])]:
            claim[key] = str(max(0, Fraction(str(claim[key] or 0)) + step))
        claim["status"] = "optimal" if claim["lower"] == claim["upper"] else "feasible"


def raise_the_bound(document: Document, rng: random.Random) -> None:
    """Without its plan, only the tree stands between a certificate and a bound that is too good."""
    key, sign = ("upper", -1) if document["problem"] == "ccc" else ("lower", 1)
    bound = Fraction(str(document["claim"][key] or 0)) + sign * Fraction(rng.choice([0, 0, 0, 1]), 100)
    claim = {"status": "unknown", "lower": None, "upper": None, key: str(max(0, bound))}
    document.update(claim=claim, plan=None, limit=None)


def change_plan(document: Document, rng: random.Random) -> None:
    if rows := document[rng.choice(["plan", "plan", "limit"])]:
        row, k = rng.choice(rows), rng.randrange(4)
        if k == 3:
            rows.remove(row)
        else:
            row[k] = nudged(Fraction(str(row[k])), rng)


def change_price(document: Document, rng: random.Random) -> None:
    if leaves := [step for step in document["tree"] if step[0] == "bound" and len(step) > 2]:
        leaf = rng.choice(leaves)
        numbers, k = rng.choice(
            [(leaf, 1), (leaf[2], rng.randrange(len(leaf[2])))] + [(leaf, -1)] * (len(leaf) > 3)
        )
        numbers[k] += rng.choice([-5, -1, 1, 5]) * leaf[1]


def drop_subtree(document: Document, rng: random.Random) -> None:
    """Leave it out, or put any leaf in its place."""
    if not (tree := document["tree"]):
        return
    start = end = rng.randrange(len(tree))
    waiting = 1
    while waiting and end < len(tree):
        waiting += 1 if tree[end][0] in BRANCHES else 0 if tree[end][0] == "drop" else -1
        end += 1
    group = rng.sample(range(3), rng.randint(1, 3))
    leaves = [step for step in tree if step[0] not in (*BRANCHES, "drop")]
    leaves += [["edges"], ["overfull"], ["short", group], ["ghost", group], ["disconnected", group]]
    tree[start:end] = [] if rng.random() < 0.3 else [deepcopy(rng.choice(leaves))]


def add_twin(document: Document, rng: random.Random) -> None:
    """Or any demand to one side of a branch."""
    if branches := [step for step in document["tree"] if step[0] in BRANCHES]:
        rng.choice(branches).append(rng.randrange(len(document["instance"]["demand"]["mass"])))


def drop_more(document: Document, rng: random.Random) -> None:
    if drops := [step for step in document["tree"] if step[0] == "drop"]:
        rng.choice(drops)[2].append(rng.randrange(len(document["instance"]["demand"]["mass"])))


CHANGES: list[Callable[[Document, random.Random], None]] = [
    *(change_cost, change_mass, change_graph, change_rule, change_claim),
    *(raise_the_bound, change_plan, change_price, drop_subtree, add_twin, drop_more),
]


def false_acceptances(seed: int, mutants: int, path: Path, tally: Counter[tuple[str, bool]]) -> list[str]:
    """`tally` counts the mutants by their last change, and by whether they were accepted."""
    rng, original, found = random.Random(seed), certificate_of(plain_case(seed), path), []
    for _ in range(mutants):
        document = deepcopy(original)
        changes = [raise_the_bound] * rng.randint(0, 1) + rng.choices(CHANGES, k=rng.choice([1, 1, 2]))
        for change in changes:
            change(document, rng)
        verdict = audit(document)
        tally[changes[-1].__name__, verdict.valid] += 1
        if verdict.valid and not _is_true(verdict, true_answer(case_of(document))):
            found.append(f"the auditor accepts what is false: {json.dumps(document)}")
    return found


def forged_acceptances(seed: int, forgeries: int, path: Path, tally: Counter[tuple[str, bool]]) -> list[str]:
    """Prove a question that differs from the instance's by a hair, and pass it off as the instance's.

    On odd seeds the masses are in thirds, so that they count as measured and `used` may move them.
    """
    rng, case, found = random.Random(seed), plain_case(seed), []
    truth, unit = true_answer(case), 1 / 3 if seed % 2 else 1
    truth = truth and (truth[0] * Fraction(unit), truth[1])
    honest = certificate_of(case, path)
    for role in ROLES:
        honest["instance"][role]["mass"] = [mass * unit for mass in honest["instance"][role]["mass"]]
    for key in ("budget", "min_flow"):
        honest["parameters"][key] = honest["parameters"][key] and honest["parameters"][key] * unit
    for _ in range(forgeries):
        document, forge = deepcopy(honest), rng.choice(FORGERIES)
        forge(document, rng)
        try:
            document = proved_as_stated(document)
            verdict = audit(document, honest["instance"])
        except (Failed, Refused):
            continue
        tally[forge.__name__, verdict.valid and not verdict.assumes] += 1
        if verdict.valid and not verdict.assumes and not _is_true(verdict, truth, PROMISE):
            found.append(f"the auditor accepts a forgery: {json.dumps(document, default=str)}")
    return found


def proved_as_stated(document: Document) -> Document:
    """The same statement with a sound proof of its own answer."""
    writer = Writer(json.loads(json.dumps(document, default=str)), ExactQuestion(document), None, None)
    while not writer.is_done():
        writer.work_here(math.inf, lambda: None)
    return {**document, **claim_and_proof(writer)[0], "tree": list(writer.parts)}


def by_a_hair(
    value: Any, rng: random.Random, places: Sequence[int] = (10, 13, 15, 16, 17, 20, 25)
) -> Decimal | str:
    """A long JSON number, or a text. A zero becomes positive."""
    step = Decimal(10) ** -rng.choice(places)
    changed = Decimal(str(value)) * (1 + rng.choice([-1, 1]) * step) if value else step
    return changed if rng.random() < 0.5 else str(changed)


def hide_digits_in_masses(document: Document, rng: random.Random) -> None:
    side = document["instance"][rng.choice(ROLES)]
    side["mass"] = [mass and by_a_hair(mass, rng) for mass in side["mass"]]


def hide_digits_in_costs(document: Document, rng: random.Random) -> None:
    for row in document["instance"]["cost"]:
        row[:] = [None if cost is None else by_a_hair(cost, rng) for cost in row]


def hide_digits_in_limits(document: Document, rng: random.Random) -> None:
    """A limit that a float can hold is just another question."""
    rules = document["parameters"]
    for key in ("budget", "min_flow"):
        rules[key] = rules[key] and by_a_hair(rules[key], rng, (18, 20, 25))


def move_masses(document: Document, rng: random.Random) -> None:
    role = rng.choice(ROLES)
    document["used"][role] = [mass and by_a_hair(mass, rng) for mass in document["instance"][role]["mass"]]


def move_limits(document: Document, rng: random.Random) -> None:
    rules = document["parameters"]
    document["used"] |= {key: by_a_hair(rules[key], rng) for key in ("budget", "min_flow") if rules[key]}


def move_nothing(document: Document, rng: random.Random) -> None:
    """Thirds in decimals do not quite fit, which is a change already."""


FORGERIES: list[Callable[[Document, random.Random], None]] = [
    *(hide_digits_in_masses, hide_digits_in_costs, hide_digits_in_limits),
    *(move_masses, move_limits, move_nothing),
]


def _is_true(verdict: emdcc.Verdict, truth: tuple[Fraction, bool] | None, slack: float = 0) -> bool:
    if truth is None:
        return verdict.status in ("infeasible", "unknown")
    is_above = verdict.lower is None or verdict.lower <= truth[0] * (1 + Fraction(slack))
    is_below = verdict.upper is None or truth[0] <= verdict.upper * (1 + Fraction(slack))
    return verdict.status != "infeasible" and is_above and is_below


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--start", type=int, default=0)
    parser.add_argument("--mutants", type=int, default=40, help="of each certificate")
    parser.add_argument("--time-limit", type=float, default=1.0, help="seconds for each planted question")
    arguments = parser.parse_args()
    logging.getLogger("emdcc_opt").setLevel(logging.ERROR)
    tally: Counter[tuple[str, bool]] = Counter()
    errors = 0
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "proof.json")
        for seed in range(arguments.start, arguments.start + arguments.count):
            try:
                found = [disagreement(seed, path), *false_acceptances(seed, arguments.mutants, path, tally)]
                found += forged_acceptances(seed, arguments.mutants // 4, path, tally)
                found.append(planted_contradiction(seed, path, arguments.time_limit))
            except Exception as error:
                found = [repr(error)]
            for text in filter(None, found):
                print(f"seed {seed}: {text}", flush=True)
                errors += 1
    for change in (*CHANGES, *FORGERIES):
        print(
            f"{change.__name__}: {tally[change.__name__, False]:,} rejected, {tally[change.__name__, True]:,} accepted"
        )
    print(f"{arguments.count} instances, {tally.total():,} mutants: {errors} errors")
    sys.exit(bool(errors))


if __name__ == "__main__":
    main()
