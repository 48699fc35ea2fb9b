"""Hold the bounds from cuts and regions to enumeration, to planted plans, and to the library's proved optima.

    python scripts/checks/check_bounds.py [--tiny 2000] [--planted 1000] [--steps 60]

Regions start at 2 to 4 vertices, and near pairs are few, so that even these small questions are split and have far flows.
"""

import argparse
import logging
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from functools import partial
from itertools import islice
from unittest.mock import patch

from check_planted import instance_of
from cross_check import disguised, random_case
from enumeration import true_answer
from planting import plant

from emdcc_opt.bounds import engine
from emdcc_opt.core.allowance import cores
from emdcc_opt.core.question import Question
from emdcc_opt.core.run import PROMISE, Run, Stop
from emdcc_opt.core.settings import Settings
from emdcc_opt.heuristics.start import start
from emdcc_opt.io.library import library_answers, question_of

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


def examine(job: tuple[str, int], steps: int = 60) -> tuple[str | None, Counter[str]]:
    """What went wrong, and counts that show whether the check could have noticed."""
    seed, (question, value) = job[1], known_value(*job)
    run = Run(question)
    relaxation = start(run)
    is_excused = "equal totals" in run.question.assumptions(True)
    if (
        value is None
        or is_excused
        or not relaxation
        or not relaxation.has_prices
        or question.problem == "emd"
    ):
        return None, Counter()
    run = Run(run.question, Settings(seed=seed, work_limit=WORK))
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
    given = parser.parse_args()
    logging.getLogger("emdcc_opt").setLevel(logging.ERROR)
    faults = 0
    with ProcessPoolExecutor(cores()) as pool:
        for source, count in (
            ("tiny", given.tiny),
            ("planted", given.planted),
            ("library", len(library_answers())),
        ):
            tally: Counter[str] = Counter()
            for fault, counts in pool.map(
                partial(examine, steps=given.steps), [(source, k) for k in range(count)]
            ):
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
