"""Stop a search or a certificate every few nodes and resume it, or hand its nodes to workers that lose some.

python scripts/checks/check_resuming.py [--seeds 300]

Either way it must end as `milp` does, which shares no code for branching with it. After every run, the certificate must pass its audit.
"""

import argparse
import logging
import math
import random
import sys
import tempfile
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack, nullcontext
from pathlib import Path
from typing import Any
from unittest.mock import patch

import emdcc_opt as emdcc
from emdcc_opt.certificates import certificate
from emdcc_opt.certificates import task as proof_task
from emdcc_opt.core import saved
from emdcc_opt.core.run import Stop
from emdcc_opt.parallel import cluster
from emdcc_opt.portfolio.components import search as search_component
from emdcc_opt.portfolio.components import spread
from emdcc_opt.search import engine, storage, task


class UnreliableWorkers:
    """They answer in any order, and lose a third of their tasks."""

    def __init__(self, seed: int, job: Callable[[Any], Any]) -> None:
        self.draw, self.job, self.tasks = random.Random(seed), job, dict[int, Any]()

    def count(self) -> int:
        return 3

    def send(self, number: int, own: Any) -> None:
        self.tasks[number] = own

    def receive(self, seconds: float) -> tuple[int, Any] | None:
        if not self.tasks:
            return None
        own = self.tasks.pop(number := self.draw.choice(sorted(self.tasks)))
        return number, None if self.draw.random() < 1 / 3 else self.job(own)

    def recall(self) -> None:
        self.tasks.clear()


def search_briefly(own: task.Task) -> task.TaskResult:
    return task.run_task(own._replace(seconds=2e-4))


def use_unreliable_workers(patches: ExitStack, seed: int) -> None:
    for module, name, value in (
        (spread, "LOCAL_WORK", 1e-5),
        (spread, "BUNDLES_AT_LEAST", 4),
        (task, "WORK_BETWEEN_LOOKS", 200),
        (cluster, "connected", nullcontext),
        (search_component, "ClusterWorkers", lambda *_: UnreliableWorkers(seed, search_briefly)),
        (certificate, "ClusterWorkers", lambda _, job: UnreliableWorkers(seed, job)),
    ):
        patches.enter_context(patch.object(module, name, value))


def question_of(seed: int) -> tuple[emdcc.Instance, dict[str, Any]]:
    draw = random.Random(seed)
    family: Any = draw.choice(["sparse", "sparse", "voronoi"])
    options: dict[str, Any] = {"masses": draw.choice(["measured", "measured", "counts", "uniform"])}
    options["demand_total"] = draw.choice([1, 1, 0.9])
    instance = emdcc.generate(family, draw.randint(6, 8), seed, **options)
    asked: dict[str, Any] = {
        "problem": draw.choice(["cc", "ccc"]),
        "connectivity": draw.choice(["pairwise", "full"]),
    }
    asked["max_edges"] = sum(instance.shape) + draw.randint(-3, 0)
    if asked["problem"] == "ccc":
        asked["budget"] = (emdcc.solve(instance, "emd").objective or 1.0) * draw.uniform(0.5, 1.1)
    return instance, asked


def in_short_runs(seed: int, path: Path, is_spread: bool, tally: Counter[str]) -> emdcc.Result:
    (instance, asked), draw, advance = question_of(seed), random.Random(seed), engine.Search._advance
    slices_left = 0

    def advance_or_stop(search: engine.Search) -> bool:
        nonlocal slices_left
        if (slices_left := slices_left - 1) < 0:
            raise Stop
        return advance(search)

    with ExitStack() as patches:
        patches.enter_context(patch.object(engine, "SLICE_SIZE", 1000))
        patches.enter_context(patch.object(engine.Search, "_advance", advance_or_stop))
        patches.enter_context(patch.object(saved, "BLOCK_BYTES", 1000))
        if seed % 2:  # so that the open nodes fill the memory
            patches.enter_context(patch.object(storage, "MEMORY_BYTES", 20_000))
        if is_spread:
            use_unreliable_workers(patches, seed)
        while True:
            slices_left = 1 + int(1.3 ** tally[f"runs of {path}"])
            tally.update([f"runs of {path}"])
            own = {
                "checkpoint": path,
                "threads": draw.randint(1, 2),
                "scheduler": "here" if is_spread else None,
            }
            result = emdcc.solve(instance, method="search", **asked, **own)  # type: ignore[arg-type]
            tally.update(
                open_nodes=result.stats["checkpoint"]["open_nodes"], lost=result.stats.get("lost_errands", 0)
            )
            if "stopped" not in result.stats and "undecided" not in (result.message or ""):
                return result


def certified_in_short_runs(seed: int, path: Path, tally: Counter[str]) -> emdcc.Result:
    """On odd seeds the solver has no time, so that the tree must find the best plan itself."""
    (instance, asked), take_stock = question_of(seed), certificate.Prover._take_stock
    proof, runs = path.with_suffix(".json"), 0

    def take_stock_or_stop(prover: certificate.Prover) -> None:
        take_stock(prover)
        if prover.writer.tasks > 3**runs:
            prover.stopped = "time limit"

    with ExitStack() as patches:
        patches.enter_context(patch.object(certificate.Prover, "_take_stock", take_stock_or_stop))
        patches.enter_context(patch.object(proof_task, "WORK_PER_SECOND", 500))
        use_unreliable_workers(patches, seed)
        if seed % 2:
            patches.enter_context(patch.object(sys.modules["emdcc_opt.certify"], "SOLVER_SHARE", 1e-9))
        while True:
            result = emdcc.certify(
                instance, proof, **asked, time_limit=1000, checkpoint=path, scheduler="here"
            )
            verdict = emdcc.audit(proof, instance)
            runs += 1
            if not verdict.valid or verdict.status != result.status:
                raise AssertionError(f"seed {seed}: {result}, but {verdict}")
            tally.update(proof_runs=1, lost=result.stats["certificate"]["lost_errands"])
            if "stopped" not in result.stats:
                return result


def faults_of(seed: int, folder: Path, tally: Counter[str]) -> list[str]:
    instance, asked = question_of(seed)
    right, faults = emdcc.solve(instance, method="milp", **asked), []
    for is_spread in (False, True):
        ours = in_short_runs(seed, folder / f"{seed}-{is_spread}.checkpoint", is_spread, tally)
        is_close = math.isclose(ours.objective or 0.0, right.objective or 0.0, rel_tol=1e-6)
        if not is_close or (ours.status, ours.attained) != (right.status, right.attained):
            faults.append(
                f"seed {seed}, spread {is_spread}: {ours} ({ours.attained}), but {right} ({right.attained})"
            )
    return faults


def certificate_faults_of(seed: int, folder: Path, tally: Counter[str]) -> list[str]:
    instance, asked = question_of(seed)
    right = emdcc.solve(instance, method="milp", **asked)
    ours = certified_in_short_runs(seed, folder / f"{seed}-proof.checkpoint", tally)
    is_close = math.isclose(ours.objective or 0.0, right.objective or 0.0, rel_tol=1e-6)
    return (
        [] if is_close and ours.status == right.status else [f"seed {seed}, certified: {ours}, but {right}"]
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=300)
    logging.getLogger("emdcc_opt").setLevel(logging.ERROR)
    tally, faults = Counter[str](), []
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(parser.parse_args().seeds):
            for fault in faults_of(seed, Path(folder), tally) + certificate_faults_of(
                seed, Path(folder), tally
            ):
                faults.append(fault)
                print(fault, flush=True)
    print(
        f"{len(faults)} faults, with {tally['open_nodes']:,} nodes saved, {tally['proof_runs']:,} runs of certify, and {tally['lost']:,} tasks lost"
    )
    sys.exit(bool(faults))


if __name__ == "__main__":
    main()
