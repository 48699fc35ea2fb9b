"""Hold every bound to enumeration, to planted plans, and to the library's proved optima.

    python scripts/checks/check_bounds.py [--tiny 2000] [--planted 1000] [--steps 60] [--bounds regions trees]

Regions start at 2 to 4 vertices, and near pairs are few, so that even these small questions are split and have far flows.
The trees over commodities and images work alone, on every question of their problem, and not only where `exact` uses them.
"""

import argparse
import logging
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from functools import partial
from itertools import islice, product
from unittest.mock import patch

from check_planted import instance_of
from cross_check import disguised, random_case
from enumeration import true_answer
from planting import plant

from emdcc_opt.bounds import engine
from emdcc_opt.bounds.commodities.engine import CommodityTree
from emdcc_opt.bounds.images.engine import ImageTree
from emdcc_opt.core.allowance import cores
from emdcc_opt.core.question import Question
from emdcc_opt.core.run import PROMISE, Run, Stop
from emdcc_opt.core.settings import Settings
from emdcc_opt.heuristics.start import start
from emdcc_opt.io.library import library_answers, question_of
from emdcc_opt.transport import Relaxation

WORK = 1.0  # for one question


def known_value(source: str, seed: int) -> tuple[Question, float | None]:
    """A question, and a value that its admissible plans reach or approach."""
    if source == "tiny":
        case = random_case(seed)
        (question, unit), answer = disguised(case, seed), true_answer(case)
        return question, answer and float(answer[0]) * unit
    if source == "planted":
        planted = plant(seed)
        return Question.of(instance_of(planted), **planted.asked), planted.value
    record = library_answers()[seed]
    return question_of(record), record["objective"]


def prepared(job: tuple[str, int]) -> tuple[Run, Relaxation, float] | None:
    """Or None, if the question has no plan to hold a bound to, or no prices to start one from."""
    question, value = known_value(*job)
    run = Run(question)
    relaxation = start(run)
    is_excused = "equal totals" in run.question.assumptions(True)
    if value is None or is_excused or question.problem == "emd":
        return None
    if not relaxation or not (relaxation.has_prices or (question.maximises and relaxation.value > 0)):
        return None
    return Run(run.question, Settings(seed=job[1], work_limit=WORK)), relaxation, value


def examine_tree(job: tuple[str, int]) -> tuple[str | None, Counter[str]]:
    """As `examine`."""
    if not (ready := prepared(job)):
        return None, Counter()
    run, relaxation, value = ready
    question = run.question
    name, kind = ("images", ImageTree) if question.maximises else ("commodities", CommodityTree)
    with suppress(Stop):
        kind(run, relaxation).solve()
    is_met = abs(run.bound - value) <= PROMISE * value < abs(relaxation.bound - value)
    counts = {"bounded": True, "branched": run.stats.get("bound_nodes", 0) > 1, "met": is_met}
    tally = Counter({f"{what} by {name}": int(count) for what, count in counts.items()})
    if run.infeasible or question.sign * (run.bound - value) > PROMISE * value:
        return f"{job}: {name} prove {run.infeasible or run.bound}, but a plan has {value:.9g}", tally
    return None, tally


def examine(job: tuple[str, int], steps: int = 60) -> tuple[str | None, Counter[str]]:
    """What went wrong, and counts that show whether the check could have noticed."""
    if not (ready := prepared(job)) or not ready[1].has_prices:
        return None, Counter()
    (run, relaxation, value), seed = ready, job[1]
    question = run.question
    for_each_vertex = (
        1e-5 if seed % 5 == 4 else engine.WORK_FOR_EACH_VERTEX
    )  # so that HiGHS is also stopped midway
    bounds, tally = engine.Bounds(run, relaxation), Counter(bounded=1)
    before, regions = bounds.bound, 0
    with suppress(Stop), patch.object(engine, "WORK_FOR_EACH_VERTEX", for_each_vertex):
        for _ in islice(bounds.steps(largest=2 + seed % 3, per_vertex=(1, 1.5, 5)[seed // 3 % 3]), steps):
            if abs(bounds.bound - before) > PROMISE * value:
                tally["raised by regions" if run.stats["regions"] > regions else "raised otherwise"] = 1
            before, regions = bounds.bound, run.stats["regions"]
    tally["split"] = int(regions > 1)
    tally["met"] = int(abs(bounds.bound - value) <= PROMISE * value < abs(relaxation.bound - value))
    if question.sign * (bounds.bound - value) > PROMISE * value:
        return f"{job}: the bound is {bounds.bound:.9g}, but a plan has {value:.9g}", tally
    return None, tally


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tiny", type=int, default=2000)
    parser.add_argument("--planted", type=int, default=1000)
    parser.add_argument("--steps", type=int, default=60, help="of the bounds, for each question")
    parser.add_argument("--bounds", nargs="+", choices=("regions", "trees"), default=("regions", "trees"))
    given = parser.parse_args()
    logging.getLogger("emdcc_opt").setLevel(logging.ERROR)
    faults = 0
    examiners = {"regions": partial(examine, steps=given.steps), "trees": partial(examine_tree)}
    counts_of = {"tiny": given.tiny, "planted": given.planted, "library": len(library_answers())}
    with ProcessPoolExecutor(cores()) as pool:
        for bounds, (source, count) in product(given.bounds, counts_of.items()):
            tally: Counter[str] = Counter()
            for fault, counts in pool.map(examiners[bounds], [(source, k) for k in range(count)]):
                tally.update(counts)
                if fault:
                    faults += 1
                    print(fault, flush=True)
            print(
                f"{source}, {count} questions:",
                ", ".join(f"{number} {name}" for name, number in tally.items()),
            )
    print(f"{faults} contradictions")
    sys.exit(bool(faults))


if __name__ == "__main__":
    main()
