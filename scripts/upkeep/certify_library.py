"""Certify every proved question of the library, and audit each certificate with the lone file.

    python scripts/upkeep/certify_library.py [--seconds 60] [--match TEXT] [--keep FOLDER] [--write]

It fails if a certificate is not valid or contradicts a stored answer, or if one that the library records can no
longer be made. --write records which answers are certified. The certificates are thrown away, unless --keep.
"""

import argparse
import json
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import emdcc_opt as emdcc
from emdcc_opt.benchmarking.task import name_of
from emdcc_opt.core.run import PROMISE
from emdcc_opt.io.library import ANSWERS, library_answers, library_files, question_of
from emdcc_opt.io.text import write_text
from emdcc_opt.result import PROVED

AUDITOR = Path(emdcc.__file__).with_name("audit.py")
Record = dict[str, Any]


def audited_alone(proof: Path, record: Record) -> Record:
    """The verdict of the lone file, in a Python without any package."""
    command = [sys.executable, "-I", "-S", AUDITOR, proof, library_files()[record["instance"]], "--json"]
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    return json.loads(done.stdout) if done.stdout else {"valid": False, "failure": done.stderr.strip()}


def objection(record: Record, verdict: Record) -> str | None:
    if not verdict["valid"]:
        return f"the certificate fails at {verdict['failure']}"
    value, lower, upper = record["objective"], verdict["lower"], verdict["upper"]
    if value is None:
        return "it has a plan" if verdict["status"] in ("optimal", "feasible") else None
    if verdict["status"] == "infeasible":
        return "it proves that there is no plan"
    is_outside = (lower or 0) > value * (1 + PROMISE) or (upper is not None and upper < value * (1 - PROMISE))
    return f"it proves an optimum from {lower} to {upper}, and not {value}" if is_outside else None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seconds", type=float, default=60.0, help="for each certificate, on one thread")
    parser.add_argument("--match", default="", help="only questions whose name matches this pattern")
    parser.add_argument("--keep", type=Path, help="a folder for the certificates")
    parser.add_argument("--write", action="store_true", help="record which answers are certified")
    arguments = parser.parse_args()
    records, errors, outcomes = library_answers(), 0, []
    with tempfile.TemporaryDirectory() as scratch:
        for record in records:
            question = question_of(record)
            name = name_of(question)
            if record["status"] not in PROVED or not re.search(arguments.match, name):
                continue
            proof = (arguments.keep or Path(scratch)) / (re.sub(r"[^\w.=-]+", "_", name) + ".json.gz")
            result = emdcc.certify(
                question.instance, proof, **question.keywords, time_limit=arguments.seconds
            )
            if result.stats.get("stopped") == "interrupt":
                sys.exit("interrupted")
            started = time.perf_counter()
            verdict = audited_alone(proof, record)
            seconds = time.perf_counter() - started
            is_certified = verdict["valid"] and verdict["status"] in PROVED
            wrong = objection(record, verdict)
            if record["certified"] and not is_certified and not arguments.write:
                wrong = wrong or "the library records a certificate, but the time ran out"
            print(
                f"{name}: {verdict.get('status')}, gap {result.gap or 0:.1e}, {result.seconds:.2f} s to certify, {seconds:.2f} s to audit, "
                f"{result.stats['certificate']['steps']:,} steps, {proof.stat().st_size / 1e6:.2f} MB",
                *([f"WRONG {wrong}"] if wrong else []),
                sep="\n",
                flush=True,
            )
            errors += bool(wrong)
            outcomes.append(is_certified)
            if arguments.write:
                record["certified"] = is_certified and not wrong
                write_text(ANSWERS, "".join(json.dumps(own) + "\n" for own in records))
    print(f"{sum(outcomes)} of {len(outcomes)} certified")
    sys.exit(f"{errors} errors" if errors else 0)


if __name__ == "__main__":
    main()
