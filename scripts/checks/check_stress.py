"""Plant each of 14 bugs in a copy of the greedy, and see that `stress` catches it on at most 6 vertices in all.

python scripts/checks/check_stress.py [--seed 0]
"""

import argparse
import sys
from functools import partial

from buggy_greedy import BUGS, LIMITS, greedy

import emdcc_opt as emdcc

MOST_VERTICES, TRIES = 6, 1000


def why_missed(bug: str, seed: int = 0, jobs: int | None = None) -> str | None:
    worst = emdcc.stress(
        partial(greedy, bug=bug), "ccc", tries=TRIES, seed=seed, jobs=jobs, **LIMITS.get(bug, {})
    )
    is_caught = worst.fault == BUGS[bug] and worst.repeats and sum(worst.instance.shape) <= MOST_VERTICES
    return None if is_caught else worst.summary()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    seed, missed = parser.parse_args().seed, 0
    for bug in BUGS:
        reason = why_missed(bug, seed)
        missed += reason is not None
        print(f"{bug}: {'caught' if reason is None else f'MISSED; {reason}'}", flush=True)
    sys.exit(bool(missed))


if __name__ == "__main__":
    main()
