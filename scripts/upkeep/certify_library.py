"""Certify every proved question of the library, and audit each certificate with the lone file.

    python scripts/upkeep/certify_library.py [--seconds 600] [--match TEXT] [--keep FOLDER] [--write]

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
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import emdcc_opt as emdcc
from emdcc_opt.benchmarking.task import name_of
from emdcc_opt.core.allowance import cores
from emdcc_opt.core.run import PROMISE, Progress, Stop
from emdcc_opt.io.library import ANSWERS, library_answers, library_files, question_of
from emdcc_opt.io.text import write_text
from emdcc_opt.result import PROVED

AUDITOR = Path(emdcc.__file__).with_name("audit.py")
Record = dict[str, Any]


def audited_alone(proof: Path, record: Record) -> Record:
    """The verdict of the lone file, in a Python without any package."""
    command = [sys.executable, "-I", "-S", AUDITOR, proof, library_files()[record["instance"]], "--json"]
    started = time.perf_counter()
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    verdict = json.loads(done.stdout) if done.stdout else {"valid": False, "failure": done.stderr.strip()}
    return {**verdict, "seconds": time.perf_counter() - started}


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


class Written(NamedTuple):
    name: str
    proof: Path
    record: Record


def skip_the_audit(progress: Progress) -> None:
    """The lone auditor does it afterwards."""
    if progress.stats.get("stage") == "auditing the proof":
        raise Stop


def certify(record: Record, folder: Path, seconds: float) -> Written:
    question = question_of(record)
    name = name_of(question)
    proof = folder / (re.sub(r"[^\w.=-]+", "_", name) + ".json.gz")
    result = emdcc.certify(
        question.instance,
        proof,
        **question.keywords,
        time_limit=seconds,
        threads=cores(),
        progress=skip_the_audit,
    )
    if result.stats.get("stopped") == "interrupt":
        sys.exit("interrupted")
    counts = result.stats["certificate"]
    print(
        f"{name}: {question.shape}, {result.status}, gap {result.gap or 0:.1e}, {result.seconds:.2f} s to certify,",
        f"{counts['nodes']:,} nodes, {counts['steps']:,} steps, {proof.stat().st_size / 1e6:.2f} MB",
        flush=True,
    )
    return Written(name, proof, record)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seconds", type=float, default=600.0, help="for each certificate, on all cores")
    parser.add_argument("--match", default="", help="only questions whose name matches this pattern")
    parser.add_argument("--keep", type=Path, help="a folder for the certificates")
    parser.add_argument("--write", action="store_true", help="record which answers are certified")
    arguments = parser.parse_args()
    records, errors, certified = library_answers(), 0, 0
    wanted = [
        record
        for record in records
        if record["status"] in PROVED and re.search(arguments.match, name_of(question_of(record)))
    ]
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(cores()) as auditors:
        files = [certify(record, arguments.keep or Path(scratch), arguments.seconds) for record in wanted]
        verdicts = auditors.map(lambda file: audited_alone(file.proof, file.record), files)
        for (name, _, record), verdict in zip(files, verdicts):
            is_certified = verdict["valid"] and verdict["status"] in PROVED
            wrong = objection(record, verdict)
            if record["certified"] and not is_certified and not arguments.write:
                wrong = wrong or "the library records a certificate, but the time ran out"
            print(f"{name}: {verdict.get('status')}, {verdict['seconds']:.2f} s to audit", flush=True)
            if wrong:
                print(f"WRONG {wrong}")
            errors += bool(wrong)
            certified += is_certified
            if arguments.write:
                record["certified"] = is_certified and not wrong
                write_text(ANSWERS, "".join(json.dumps(own) + "\n" for own in records))
    print(f"{certified} of {len(wanted)} certified")
    sys.exit(f"{errors} errors" if errors else 0)


if __name__ == "__main__":
    main()
