"""Hold every method and verb to its time limit: 1.1 times that, plus a second, from the program's start to its end.

    python scripts/checks/check_limits.py [--seconds 2] [--sizes 60 240 1200] [--families voronoi] [--match TEXT]

It measures time, so run it on an idle machine. With --cold, each command starts from an empty cache of compiled code.
With --as-script, it ends as a user's script does, which waits for any thread that is left behind.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np

import emdcc_opt as emdcc
from emdcc_opt.dispatch.answer import METHODS

SCRIPT_SECONDS = 5  # past the limit; Python also tidies up, and one step of a library may have to end
AS_SCRIPT = "import sys; from emdcc_opt.cli.main import run; sys.exit(run(sys.argv[1:]))"


def instance_of(family: Any, size: int, masses: Any) -> emdcc.Instance:
    if family == "dense":  # with whole masses and costs, so that there are many ties
        rng, shape = np.random.default_rng(1), (size, round(1.6 * size))
        supply, demand = (
            emdcc.Side(rng.integers(1, 10, n), nx.gnp_random_graph(n, 0.5, 1).edges) for n in shape
        )
        return emdcc.Instance(supply, demand, rng.integers(1, 100, shape), name=f"dense-{size}")
    scale = {"voronoi": round(size / 1.2), "grid": round(size**0.5)}.get(family, size)
    return emdcc.generate(family, scale, 1, **({"masses": masses} if masses else {}))


def commands(instance: emdcc.Instance) -> Iterator[str]:
    greedy = emdcc.solve(instance, "ccc", "greedy")
    cc, ccc = f"-M {sum(instance.shape) - 1}", f"--problem ccc -M {greedy.edges} -C {greedy.cost}"
    for asked, method in product((cc, ccc), METHODS):
        yield f"solve it.json {'' if method == 'ptas' and asked == cc else asked} --method {method}"
    for asked in (cc, ccc):
        yield f"solve it.json {asked} --threads 1"
        yield f"solve it.json {asked} --connectivity full"
        yield f"solve it.json {asked} --verify"
        yield f"certify it.json {asked} -o proof.json"
    yield from ("solve it.json --problem emd", "solve it.json --problem emd --method milp", "solve it.json")
    yield from ("compare it.json", f"compare it.json {cc}")
    yield from ("frontier it.json", f"frontier it.json --problem ccc -M {greedy.edges}")
    yield f"hardness --size {min(40, max(instance.shape) // 6)} --yes"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seconds", type=float, default=2.0)
    parser.add_argument(
        "--sizes", type=int, nargs="+", default=[60, 240, 1200], help="vertices a side, about"
    )
    parser.add_argument("--families", nargs="+", default=["voronoi"])
    parser.add_argument("--masses", help="as for emdcc generate")
    parser.add_argument("--match", default="", help="only commands that match this pattern")
    parser.add_argument("--cold", action="store_true")
    parser.add_argument("--as-script", action="store_true")
    given = parser.parse_args()
    late = []
    for family, size in product(given.families, given.sizes):
        instance = instance_of(family, size, given.masses)
        for line in filter(re.compile(given.match).search, commands(instance)):
            with tempfile.TemporaryDirectory() as folder:
                emdcc.write(instance, Path(folder, "it.json"))
                environment = {**os.environ, **({"NUMBA_CACHE_DIR": folder} if given.cold else {})}
                program = ["-c", AS_SCRIPT] if given.as_script else ["-m", "emdcc_opt"]
                command = [sys.executable, *program, *line.split(), "--time-limit", str(given.seconds)]
                started = time.perf_counter()
                done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
                seconds = time.perf_counter() - started
            is_wrong = seconds > 1.1 * given.seconds + (
                SCRIPT_SECONDS if given.as_script else 1
            ) or done.returncode not in (0, 2)
            late.append(is_wrong)
            verdict = "LATE OR BROKEN" if is_wrong else "ok"
            print(f"{instance.name}: {line}: {seconds:.2f} s, exit {done.returncode}, {verdict}", flush=True)
    print(f"{len(late)} commands, {sum(late)} late or broken")
    sys.exit(any(late))


if __name__ == "__main__":
    main()
