"""Prove every question of the library again, with both engines.

    python scripts/upkeep/prove_library.py [--seconds 60] [--match TEXT]    compare with the stored answers
    python scripts/upkeep/prove_library.py --write                          remake instances/, keeping what is stored

A stored answer that a new proof contradicts is an error. With --write, proofs and bounds only accumulate.
"""

import argparse
import json
import sys
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from counterexamples import all_instances

import emdcc_opt as emdcc
from emdcc_opt.benchmarking.field import field_tasks
from emdcc_opt.benchmarking.task import Task, ask, name_of
from emdcc_opt.core.allowance import cores
from emdcc_opt.core.any_plan import as_plan
from emdcc_opt.core.question import Question
from emdcc_opt.core.settings import Settings
from emdcc_opt.dispatch.answer import answer
from emdcc_opt.dispatch.resuming import answer_from
from emdcc_opt.dispatch.verify import best_of, disagreement, has_searched
from emdcc_opt.io.checkpoint_file import Checkpoint
from emdcc_opt.io.library import ANSWERS, FOLDER, library_answers, library_files, question_of
from emdcc_opt.io.text import write_text
from emdcc_opt.result import PROVED
from emdcc_opt.values.choices import Family

SIZES: dict[Family, tuple[int, ...]] = {
    "voronoi": (5, 10, 15, 20, 30, 50),
    "sparse": (4, 6, 9, 12, 16),
    "grid": (2, 3, 4),
    "path": (5, 8, 12),
}
FIELD_SIZES: dict[Family, tuple[int, ...]] = {"voronoi": (10, 15), "sparse": (9, 12)}
# Draws of 24 to 60 vertices a side that are proved in seconds. Most of the largest are not, so these are no sample.
LARGE_SEEDS = {
    (20, "cc"): (4, 5, 6),
    (20, "ccc"): (5, 6, 9),
    (25, "cc"): (6, 7, 8),
    (25, "ccc"): (7, 14),
    (30, "cc"): (4, 5, 6),
    (40, "cc"): (8, 13),
    (50, "cc"): (26,),
}
Record = dict[str, Any]


def stored(instance: emdcc.Instance) -> emdcc.Instance:
    """The library's file of this instance. One that exists is never rewritten: people cite it."""
    if instance.name not in library_files():
        emdcc.write(instance, FOLDER / f"{instance.name}.json")
    return emdcc.read(library_files()[instance.name])


def planned_tasks() -> Iterator[Task]:
    for edges in (2, 3, 4, 5):
        yield Task(Question.of(emdcc.read("fig2"), "cc", edges), "examples")
    for instance in map(stored, all_instances()):
        problem = "ccc" if instance.name.startswith(("idle", "greedy")) else "cc"
        for connectivity in ("pairwise", "full")[: 1 + instance.name.startswith("idle")]:
            yield Task(Question.of(instance, problem, connectivity=connectivity), "examples")
    for size in (2, 4, 6, 8):
        for splits in (True, False):
            yield from ask(stored(emdcc.generate("3-partition", size, 1, splits=splits)), "cc")
    for family, sizes in SIZES.items():
        for size in sizes:
            for seed in (1, 2, 3) if family in ("voronoi", "sparse") and size <= 20 else (1, 2):
                instance = stored(emdcc.generate(family, size, seed))
                yield from (*ask(instance, "cc", "tree"), *ask(instance, "ccc"))
                if size in sizes[:2] and seed == 1:
                    yield from ask(instance, "ccc", connectivity="full")
                    yield from ask(instance, "cc", sum(instance.shape) + 1, min_flow=0.005)
        unequal = stored(emdcc.generate(family, sizes[0], 1, demand_size=sizes[1], demand_total=1.5))
        yield from (*ask(unequal, "cc", max(unequal.shape) + 1), *ask(unequal, "ccc"))
    for family, sizes in FIELD_SIZES.items():
        for task in (task for size in sizes for task in field_tasks(family, size, 1)):
            yield Task(replace(task.question, instance=stored(task.question.instance)), family)
    for (size, problem), seeds in LARGE_SEEDS.items():
        for seed in seeds:
            instance = stored(emdcc.generate("voronoi", size, seed))
            yield from ask(instance, "cc", "tree") if problem == "cc" else ask(instance, "ccc")
    for family in ("sparse", "voronoi"):  # against a noisy copy with other edges; only `exact` proves these
        instance = emdcc.read(f"{family}-rewired")
        budget, least = emdcc.solve(instance, "emd").objective, 0.1 / len(instance.supply)
        yield Task(Question.of(instance, "ccc", budget=budget, min_flow=least), family)


def as_result(question: Question, record: Record) -> emdcc.Result:
    known = {key: record[key] for key in ("objective", "bound", "attained")}
    return emdcc.Result(question.instance, question.problem, "the library", {}, record["status"], **known)


def resumed(question: Question, settings: Settings, old: Record | None, folder: Path) -> emdcc.Result:
    """From its checkpoint, and from the stored plan."""
    file = Checkpoint(folder / f"{name_of(question)}-{settings.method}.checkpoint", question)
    start = as_plan(old["plan"], question.instance) if old and old["plan"] else None
    return answer_from(file, question, replace(settings, start=start), None)


def proved_again(
    question: Question,
    family: str,
    old: Record | None,
    engines: list[str],
    settings: Settings,
    folder: Path | None,
) -> tuple[Record, list[str]]:
    engines = ["milp"] if family == "3-partition" and question.pairs > 50 else engines  # symmetry
    ask_one = partial(resumed, old=old, folder=folder) if folder else answer
    results = [ask_one(question, replace(settings, method=engine)) for engine in engines]
    if not any(map(has_searched, results)):  # a shortcut is one proof, whichever engine was asked
        results += [
            answer(question, replace(settings, method=engine, warm_start=False)) for engine in engines
        ]
    if any(result.stats.get("stopped") == "interrupt" for result in results):
        sys.exit("interrupted")
    claims = results + ([as_result(question, old)] if old else [])
    errors = [
        text for k, one in enumerate(claims) for other in claims[:k] if (text := disagreement(one, other))
    ]
    sign = question.sign
    best = best_of(claims)
    bounds = [result.bound for result in claims if result.bound is not None]
    provers = {r.method if has_searched(r) else "lp" for r in results if r.status in PROVED}
    provers |= set(old["proved_by"] if old else [])
    plan = (
        old["plan"]
        if old and best is claims[-1]
        else best.to_dict()["plan"]
        if best.objective is not None
        else None
    )
    record = {
        **{"instance": question.instance.name, "family": family, "shape": list(question.shape)},
        **question.keywords,
        "ties": results[0].parameters["ties"],
        "status": best.status if best.status in PROVED else "open",
        "objective": best.objective,
        "bound": best.bound if best.status in PROVED else sign * max(sign * bound for bound in bounds),
        **{
            "attained": best.attained,
            "assumes": results[0].assumes,
            "proved_by": sorted(provers),
            "verified": {"milp", "search"} <= provers,
            "certified": bool(old and old["certified"]),
            "plan": plan,
        },
    }
    return record, errors


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seconds", type=float, default=60.0, help="for each engine on each question")
    parser.add_argument("--match", default="", help="only questions whose name contains this")
    parser.add_argument(
        "--unverified", action="store_true", help="skip questions that both engines have proved"
    )
    parser.add_argument("--unproved", action="store_true", help="skip questions that any engine has proved")
    parser.add_argument(
        "--engines", nargs="+", choices=("search", "milp", "exact"), default=["search", "milp"]
    )
    parser.add_argument(
        "--write", action="store_true", help="add the planned questions, and store the answers"
    )
    parser.add_argument(
        "--checkpoints", type=Path, help="a folder, so that a later run goes on from this one"
    )
    arguments = parser.parse_args()
    records = {
        name_of(question_of(record)): record for record in (library_answers() if ANSWERS.exists() else [])
    }
    tasks = {name: Task(question_of(record), record["family"]) for name, record in records.items()}
    if arguments.write:
        tasks = {name_of(task.question): task for task in planned_tasks()} | tasks
    wrong, settings = 0, Settings(time_limit=arguments.seconds, threads=cores(), compile_first=True)
    for name, task in tasks.items():
        old = records.get(name)
        if arguments.match not in name or (arguments.unverified and old and old["verified"]):
            continue
        if arguments.unproved and old and old["status"] != "open":
            continue
        record, errors = proved_again(
            task.question, task.family, old, arguments.engines, settings, arguments.checkpoints
        )
        print(
            f"{name}: {record['status']} {record['objective']} {' '.join(record['proved_by'])}",
            *errors,
            sep="\nWRONG ",
            flush=True,
        )
        wrong += len(errors)
        if arguments.write and not errors:
            records[name] = record
            write_text(ANSWERS, "".join(json.dumps(records[key]) + "\n" for key in tasks if key in records))
    sys.exit(f"{wrong} contradictions" if wrong else 0)


if __name__ == "__main__":
    main()
