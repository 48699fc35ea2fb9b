"""A certificate that is resumed, or written by several processes, proves what a whole one does."""

import gzip
import json
import shutil
import sys
from collections import Counter
from pathlib import Path

import check_resuming
import pytest
from pytest import approx

import emdcc_opt as emdcc
from emdcc_opt.certificates import certificate, task, writer
from emdcc_opt.io.library import library_answers
from emdcc_opt.parallel.coordinator import Coordinator

NAME, EDGES = "sparse-9-2", 17
LINE = f"certify {NAME} -M {EDGES} --threads 1 -o proof.json --checkpoint saved --json"
auditor = sys.modules["emdcc_opt.audit"]


def known_optimum():
    wanted = NAME, "cc", EDGES
    return next(
        r["objective"] for r in library_answers() if (r["instance"], r["problem"], r["max_edges"]) == wanted
    )


def assert_proved(path):
    verdict = emdcc.audit(path, NAME)
    assert (verdict.valid, verdict.status, float(verdict.upper)) == (True, "optimal", approx(known_optimum()))


@pytest.fixture
def stopped(cli, monkeypatch):
    """The result of a run that has left a checkpoint, with parts and open nodes, in the working folder."""
    with monkeypatch.context() as patches:
        patches.setattr(task, "WORK_PER_SECOND", 4000)
        patches.setattr(certificate, "MAX_BYTES", 10_000)
        result = cli(LINE).json
    assert result["stats"]["certificate"]["open_nodes"] > 0 and emdcc.audit("proof.json").status == "feasible"
    return result


def test_short_runs_and_unreliable_workers_end_as_milp_does(tmp_path):
    tally, seeds = Counter(), (2, 9, 14, 21)
    assert [
        fault for seed in seeds for fault in check_resuming.certificate_faults_of(seed, tmp_path, tally)
    ] == []
    assert tally["proof_runs"] > len(seeds) and tally["lost"]


def test_the_same_command_resumes_and_solve_leaves_the_proof_alone(cli, stopped):
    assert cli(f"solve {NAME} -M {EDGES} --checkpoint saved --json").json["objective"] == approx(
        known_optimum()
    )
    idle = cli(f"{LINE} --time-limit 0").json
    assert (idle["bound"], idle["stats"]["certificate"]["steps"]) == (
        stopped["bound"],
        stopped["stats"]["certificate"]["steps"],
    )
    assert cli(LINE).json["status"] == "optimal"
    first = Path("proof.json").read_bytes()
    assert cli(LINE).json["stats"]["certificate"]["errands"] == 0 and Path("proof.json").read_bytes() == first
    assert_proved("proof.json")


def test_a_checkpoint_of_version_2_resumes(cli):
    shutil.copy(Path(__file__).parents[1] / "dispatch" / "version-2.checkpoint", "saved")
    assert cli(f"{LINE} --time-limit 0").json["stats"]["certificate"]["steps"] > 100
    assert "begun again" not in (cli(LINE).json["message"] or "")
    assert_proved("proof.json")


def test_local_processes_share_the_work_and_one_may_die(tmp_path, monkeypatch):
    work_here, advance, seen = writer.Writer.work_here, Coordinator.advance, []

    def wait_for_workers(own, *more):
        if not own.tasks:
            work_here(own, *more)

    def kill_one(own, pool, seconds_left):
        if pool.assigned and not seen:
            seen.append(own.workers.processes[0].child.kill())
        return advance(own, pool, seconds_left)

    monkeypatch.setattr(task, "WORK_PER_SECOND", 4000)
    monkeypatch.setattr(certificate, "TASKS_BEFORE_WORKERS", 0)
    monkeypatch.setattr(writer.Writer, "work_here", wait_for_workers)
    monkeypatch.setattr(Coordinator, "advance", kill_one)
    result = emdcc.certify(emdcc.read(NAME), tmp_path / "proof.json.gz", max_edges=EDGES, threads=2)
    assert seen and result.stats["certificate"]["errands"] > 3
    assert_proved(tmp_path / "proof.json.gz")


def test_a_large_file_is_audited_as_a_stream(cli, stopped, monkeypatch):
    text = Path("proof.json").read_bytes()
    whole, head = emdcc.audit("proof.json"), text.index(b'"tree"') + 1000
    for name, size in (("WHOLE_BYTES", head), ("MAX_BYTES", head), ("CHUNK_BYTES", 100)):
        monkeypatch.setattr(auditor, name, size)
    for data in (text, gzip.compress(text), b"\xef\xbb\xbf" + text.replace(b"\n", b"\r\n") + b"\r\n"):
        Path("other.json").write_bytes(data)
        assert emdcc.audit("other.json") == whole
    assert len(auditor.load("other.json")["tree"]) == len(json.loads(text)["tree"])
    last_step = text.rindex(b",\n")
    for data, status, words in (
        (text[:last_step], 2, "is cut short"),
        (gzip.compress(text)[:-20], 2, "damaged"),
        (text[:last_step] + b"\n]}", 1, "ends before it covers"),
        (text[:-3] + b'], "claim": [1]}', 2, "not valid JSON"),
        (json.dumps(json.loads(text)).encode(), 2, "as it was written"),
    ):
        Path("other.json").write_bytes(data)
        printed = cli("audit other.json")
        assert printed.status == status and words in printed.out + printed.err
