"""Time the exact engines on a folder of instances with an expected.csv, one row at a time.

    python scripts/figures/make_benchmark.py out/suite
    python scripts/figures/benchmark.py out/suite [--subset] [--engines exact search] [--report-only]

A folder from make_benchmark.py --variants is solved by solve_model: as it is (milp), or by rounds alone (milp-rounds).
The engines scip and cp-sat are other solvers on the exported textbook model; the second needs pip install ortools.

Finished rows are kept in --store, so the same command resumes. Baseline rows are reused for as long as
the machine and the solver are the same; the others are measured again when the package's code changes.
"""

import argparse
import json
import logging
import math
import subprocess
import sys
import tempfile
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import numpy as np
import variants
from tables import print_table

import emdcc_opt as emdcc
from emdcc_opt.benchmarking.folder import read_questions
from emdcc_opt.benchmarking.task import Known, Task, named
from emdcc_opt.core.allowance import cores
from emdcc_opt.core.machine import code_digest, hardware, versions
from emdcc_opt.core.question import Question
from emdcc_opt.core.settings import Settings
from emdcc_opt.dispatch.answer import answer
from emdcc_opt.result import PROVED

ENGINES = {
    "compact": ("compact", "highs"),
    "compact-scip": ("compact", "scip"),
    "milp": ("milp", "highs"),
    "milp-rounds": ("milp", "highs"),  # without our tree
    "milp-scip": ("milp", "scip"),
    "search": ("search", "highs"),
    "exact": ("exact", "highs"),
    "exact-cores": ("exact", "highs"),  # on every core; the others have one thread
}
DEFAULT_ENGINES = ["compact", "milp", "exact"]
OTHER_SOLVERS = {
    "scip": "pyscipopt",
    "cp-sat": "ortools",
}  # on the exported textbook model; with their packages
PARTS = 10**6  # of each side's mass, for CP-SAT
ROUNDS_ALONE = {"random_seed": 0}  # the default; any option leaves a model to HiGHS's own search
SMALL_SIDE = 24
SUBSET_SECONDS = 12.0
TOLERANCE, WITH_ROUNDED_MASSES = 2e-6, 1e-4

Row = dict[str, Any]


def read_variants(folder: Path) -> list[Row]:
    rows = []
    for line in variants.read_lines(folder):
        instance = emdcc.read(folder / f"{line['instance']}.json")
        optimum = float(line.get("optimum", math.nan))
        known = None if math.isnan(optimum) else Known("optimal", optimum, optimum)
        digest = Task(Question.of(instance), "").digest + repr(line)
        rows.append(
            {"name": f"{line['instance']}-{line['problem']}-{line['kind']}", "digest": digest, "known": known}
            | {"instance": instance, "line": line, "problem": line["problem"], "side": max(instance.shape)}
        )
    return sorted(rows, key=lambda row: row["side"])


def read_rows(folder: Path) -> list[Row]:
    rows: list[Row] = [
        {"name": task.name, "digest": task.digest, "known": task.known, "question": task.question}
        | {"problem": task.question.problem, "side": max(task.question.shape)}
        for task in named(read_questions(folder))
    ]
    return sorted(rows, key=lambda row: row["side"])


def subset(rows: list[Row]) -> list[Row]:
    """Five small rows of each problem, evenly spread in size."""
    chosen = []
    for problem in ("cc", "ccc"):
        small = [row for row in rows if row["problem"] == problem and row["side"] <= SMALL_SIDE]
        chosen += small[:: max(1, len(small) // 5)][:5]
    return chosen


def fingerprint(engine: str) -> str:
    if engine in OTHER_SOLVERS:
        return version(OTHER_SOLVERS[engine])
    if engine.startswith("compact"):
        return versions().get("pyscipopt" if engine.endswith("scip") else "highspy", "")
    return code_digest()


def in_whole_parts(side: emdcc.Side) -> emdcc.Side:
    """With the same total on both sides."""
    ends = np.round(PARTS * np.cumsum(side.mass) / side.mass.sum())
    return emdcc.Side(np.diff(ends, prepend=0), side.edges)


def measure_other(question: Question, engine: str, seconds: float) -> Row:
    """Its own word, which no checker has seen. Its time leaves out starting, and writing and reading the model."""
    instance, asked, scale = question.instance, question.keywords, 1.0
    if engine == "cp-sat":
        instance = emdcc.Instance(
            in_whole_parts(instance.supply), in_whole_parts(instance.demand), instance.cost
        )
        scale = PARTS / question.total
        asked["budget"] = question.budget and question.budget * scale
    with tempfile.TemporaryDirectory() as folder:
        emdcc.export(instance, path := Path(folder, "model.mps"), **asked)
        command = [
            sys.executable,
            str(Path(__file__).with_name("other_solvers.py")),
            engine,
            str(path),
            str(seconds),
        ]
        said = json.loads(subprocess.run(command, capture_output=True, check=True).stdout.splitlines()[-1])
    objective, bound = (said[key] and question.sign * said[key] / scale for key in ("objective", "bound"))
    gap = abs(objective - bound) / objective if objective else None
    return said | {"objective": objective, "bound": bound, "gap": gap}


def measure(row: Row, engine: str, seconds: float) -> Row:
    """Seconds run to the proof of the value. Attainment is left out, for every engine alike, except by solve_model."""
    if engine in OTHER_SOLVERS:
        return measure_other(row["question"], engine, seconds)
    method, solver = ENGINES[engine]
    steering: dict[str, Any] = {
        "time_limit": seconds,
        "solver": solver,
        "threads": cores() if engine.endswith("cores") else 1,
        "solver_options": ROUNDS_ALONE if engine.endswith("rounds") else {},
    }
    if "line" in row:
        result = emdcc.solve_model(variants.model_of(row["instance"], row["line"]), **steering)
    else:
        result = answer(
            row["question"], Settings(method, decide_attained=False, compile_first=True, **steering)
        )
    if result.stats.get("stopped") == "interrupt":
        sys.exit("interrupted; the same command resumes")
    return {key: getattr(result, key) for key in ("status", "objective", "bound", "gap", "seconds")} | {
        "nodes": result.stats.get("nodes")
    }


def warm_up(rows: list[Row], engine: str) -> None:
    """Imports and compilation are paid once per process, not per instance."""
    sample = Question.of(emdcc.generate("sparse", 9, 2), "cc", 17)
    for method in ("search", "repair", "milp"):
        answer(sample, Settings(method, compile_first=True))
    for problem in {row["problem"] for row in rows}:
        own = [row for row in rows if row["problem"] == problem]
        for row in (own[0], own[len(own) // 2], own[-1]):  # some parts are first needed on a larger row
            measure(row, engine, 2.0)


def errors(row: Row, outcomes: dict[str, Row]) -> list[str]:
    """Every bound must hold against every plan, and against the expected value."""
    claims = dict(outcomes)
    if row["known"]:
        claims["expected.csv"] = asdict(row["known"])
    sign = -1 if row["problem"] == "ccc" else 1
    return [
        f"WRONG {row['name']}: {prover} proves {proof['bound'] or proof['status']}, {finder} has {plan['objective']}"
        for prover, proof in claims.items()
        for finder, plan in claims.items()
        if plan["objective"] is not None
        and (
            proof["status"] == "infeasible"
            or (
                proof["bound"] is not None
                and sign * (proof["bound"] - plan["objective"])
                > (WITH_ROUNDED_MASSES if "cp-sat" in (prover, finder) else TOLERANCE) * plan["objective"]
            )
        )
    ]


def describe(outcome: Row) -> str:
    if outcome["status"] in PROVED:
        return f"{outcome['seconds']:.3f} s"
    return "no plan" if outcome["gap"] is None else f"gap {outcome['gap']:.2%}"


def report(rows: list[Row], outcomes: dict[str, dict[str, Row]], engines: list[str], limit: float) -> None:
    def seconds(outcome: Row) -> float:
        return min(outcome["seconds"], limit) if outcome["status"] in PROVED else limit

    lines = []
    for row in sorted(rows, key=lambda row: row["problem"]):
        own = outcomes[row["name"]]
        lines.append([row["name"], *(describe(own[engine]) if engine in own else "–" for engine in engines)])
    print_table(["row", *engines], lines)
    print(f"\n{hardware()}; {limit:g} s a row; small means up to {SMALL_SIDE} vertices a side")
    lines = []
    for problem in sorted({row["problem"] for row in rows}):
        for engine in engines:
            done = [(row["side"], outcomes[row["name"]]) for row in rows if row["problem"] == problem]
            done = [(side, found) for side, found in done if engine in found]
            small = [found[engine] for side, found in done if side <= SMALL_SIDE]
            large = [found[engine] for side, found in done if side > SMALL_SIDE]
            gaps = [outcome["gap"] for outcome in large if outcome["gap"] is not None]
            ratios = [
                seconds(found["compact"]) / seconds(found[engine])
                for _, found in done
                if "compact" in found and {found["compact"]["status"], found[engine]["status"]} & set(PROVED)
            ]
            proved = [
                f"{sum(o['status'] in PROVED for o in group)} of {len(group)}" for group in (small, large)
            ]
            ratio = f"{geometric_mean(ratios):.1f}× on {len(ratios)} rows" if ratios else "–"
            worst = f"{max(gaps):.2%}" if gaps else "–"
            lines.append([problem, engine, *proved, f"{len(gaps)} of {len(large)}", worst, ratio])
    counts = ["small proved", "large proved", "large with a plan"]
    print_table(["problem", "engine", *counts, "worst large gap", "against compact"], lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--engines", nargs="+", choices=[*ENGINES, *OTHER_SOLVERS])
    parser.add_argument("--seconds", type=float, help="the limit for a row (60; 12 with --subset)")
    parser.add_argument("--subset", action="store_true", help="ten rows, for tuning")
    parser.add_argument("--match", default="", help="only rows whose name contains this")
    parser.add_argument(
        "--max-side", type=int, default=math.inf, help="only rows up to this many vertices a side"
    )
    parser.add_argument("--store", type=Path, default=Path("out/benchmark.jsonl"))
    parser.add_argument("--keep", action="store_true", help="reuse rows even if the code has changed since")
    parser.add_argument(
        "--report-only", action="store_true", help="measure nothing; show the latest stored rows"
    )
    arguments = parser.parse_args()
    logging.getLogger("emdcc_opt").addFilter(lambda record: "MPS only" not in record.getMessage())
    limit = arguments.seconds or (SUBSET_SECONDS if arguments.subset else 60.0)
    has_models = (arguments.folder / variants.TABLE).exists()
    arguments.engines = arguments.engines or (["milp"] if has_models else DEFAULT_ENGINES)
    if has_models and not all(engine.startswith("milp") for engine in arguments.engines):
        parser.error("a folder of models takes only the engines whose names begin with milp")
    rows = (read_variants if has_models else read_rows)(arguments.folder)
    rows = [row for row in rows if arguments.match in row["name"]]
    rows = [row for row in (subset(rows) if arguments.subset else rows) if row["side"] <= arguments.max_side]
    arguments.store.parent.mkdir(parents=True, exist_ok=True)
    lines = arguments.store.read_text().splitlines() if arguments.store.exists() else []
    stored = {
        tuple(entry["key"]): entry for entry in (json.loads(line) for line in lines if line.endswith("}"))
    }
    outcomes: dict[str, dict[str, Row]] = {row["name"]: {} for row in rows}
    for engine in arguments.engines:
        code, cold = fingerprint(engine), engine not in OTHER_SOLVERS
        for row in rows:
            key = (row["name"], row["digest"], engine, limit, hardware())
            stale = key not in stored or (stored[key]["code"] != code and not arguments.keep)
            if stale and not arguments.report_only:
                if cold:
                    warm_up(rows, engine)
                    cold = False
                stored[key] = {"key": key, "code": code, **measure(row, engine, limit)}
                with arguments.store.open("a") as file:
                    file.write(json.dumps(stored[key]) + "\n")
                print(f"{row['name']}, {engine}: {describe(stored[key])}", file=sys.stderr)
            if key in stored:
                outcomes[row["name"]][engine] = stored[key]
    report(rows, outcomes, arguments.engines, limit)
    wrong = [line for row in rows for line in errors(row, outcomes[row["name"]])]
    print(*wrong or ["\nAll answers are consistent with each other and with expected.csv."], sep="\n")
    sys.exit(bool(wrong))


if __name__ == "__main__":
    main()
