"""A search that is resumed or spread ends as a whole one does."""

import errno
import json
import math
import os
import shutil
import signal
import subprocess
import sys
import time
import tracemalloc
import zipfile
from collections import Counter
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from subprocess import PIPE
from types import SimpleNamespace

import check_resuming
import numpy as np
import pytest
from builders import ROOT, program
from pytest import approx

import emdcc_opt as emdcc
from emdcc_opt.certificates import certificate
from emdcc_opt.certificates.writer import Writer
from emdcc_opt.core import saved
from emdcc_opt.core.run import Stop
from emdcc_opt.dispatch.resuming import Checkpointer
from emdcc_opt.dispatch.verify import has_searched
from emdcc_opt.io.library import library_answers
from emdcc_opt.parallel import cluster, workers
from emdcc_opt.parallel.node_pool import NodePool, Waiting
from emdcc_opt.portfolio.components import spread
from emdcc_opt.search import storage
from emdcc_opt.search.engine import Search

NAME, EDGES = "sparse-12-1", 23
LINE = f"solve {NAME} -M {EDGES} --threads 1 --checkpoint saved"


def known_optimum():
    return next(r["objective"] for r in library_answers() if (r["instance"], r["max_edges"]) == (NAME, EDGES))


@pytest.fixture
def stopped(cli, monkeypatch):
    """A checkpoint with open nodes, in the working folder."""
    advance = Search._advance

    def stop_soon(search):
        if search.nodes > 100:
            raise Stop
        return advance(search)

    with monkeypatch.context() as patches:
        patches.setattr(Search, "_advance", stop_soon)
        assert cli(f"{LINE} --json").json["stats"]["checkpoint"]["open_nodes"] > 0
    return Path("saved")


@pytest.mark.slow
def test_short_runs_and_unreliable_workers_end_as_milp_does(tmp_path):
    tally = Counter()
    assert [fault for seed in range(1, 4) for fault in check_resuming.faults_of(seed, tmp_path, tally)] == []
    assert tally["open_nodes"] > 100 and tally["lost"] > 10


def test_the_same_command_resumes_and_then_answers_at_once(cli, stopped):
    before = cli(f"{LINE} --time-limit 0 --json").json
    assert before["status"] != "optimal" and before["stats"]["checkpoint"]["open_nodes"] > 0
    done, again = (cli(f"{LINE} --threads 2 --json").json for _ in range(2))
    assert (done["status"], done["objective"]) == ("optimal", approx(known_optimum()))
    assert (again["objective"], again["attained"]) == (done["objective"], done["attained"])
    assert again["stats"]["checkpoint"]["runs"] == 4 and "nodes" not in again["stats"]
    assert has_searched(emdcc.solve(emdcc.read(NAME), max_edges=EDGES, checkpoint=stopped))


@pytest.mark.parametrize("version", [1, 3])
def test_a_released_checkpoint_resumes(cli, version):
    shutil.copy(Path(__file__).with_name(f"version-{version}.checkpoint"), "saved")
    assert cli(f"{LINE} --time-limit 0 --json").json["stats"]["checkpoint"]["open_nodes"] > 0
    done = cli(f"{LINE} --json").json
    assert (done["status"], done["objective"]) == ("optimal", approx(known_optimum()))


def test_it_saves_as_it_goes(cli, monkeypatch):
    advance = Search._advance

    def die_soon(search):
        if search.nodes > 100:
            raise KeyboardInterrupt  # as a second Ctrl-C does, which leaves no time to save
        return advance(search)

    with monkeypatch.context() as patches:
        patches.setattr(saved.SaveTimer, "is_due", lambda _: True)
        patches.setattr(Search, "_advance", die_soon)
        assert cli(LINE).status == 130
    assert "nodes-0.npy" in zipfile.ZipFile("saved").namelist()
    assert cli(f"{LINE} --json").json["objective"] == approx(known_optimum())


@pytest.mark.parametrize(("takes", "next_begins"), [(1, 40), (8, 40), (50, 250)])
def test_slow_saves_leave_time_to_work(monkeypatch, takes, next_begins):
    clock = SimpleNamespace(now=0, perf_counter=lambda: clock.now)
    monkeypatch.setattr(saved, "time", clock)
    with (timer := saved.SaveTimer()).saving():
        clock.now = takes
    assert timer.due == next_begins


def test_resuming_a_full_memory_again_and_again_takes_no_more_of_it(monkeypatch, tmp_path):
    advance, counts = Search._advance, set()

    def stop_soon(search):
        counts.add(len(search.trees[0].workers))
        if search.nodes > 100:
            raise Stop
        return advance(search)

    monkeypatch.setattr(Search, "_advance", stop_soon)
    monkeypatch.setattr(storage, "MEMORY_BYTES", 55_000)
    asked = {"max_edges": "tree", "method": "search", "checkpoint": tmp_path / "saved"}
    runs = [emdcc.solve(emdcc.read(NAME), **asked) for _ in range(4)]
    assert counts == {1} and all(run.stats["checkpoint"]["open_nodes"] for run in runs)


def test_packed_nodes_hold_only_their_packed_size():
    nodes = np.zeros(1000, saved.node_type((60, 60)))
    tracemalloc.start()
    try:
        packed = saved.PackedNodes.of(nodes.dtype, [nodes.copy] * 10)
        held = tracemalloc.get_traced_memory()[0]
    finally:
        tracemalloc.stop()
    assert held < nodes.nbytes and sum(map(len, packed.unpacked())) == packed.count == 10_000


def test_a_crowded_pool_assigns_its_poor_nodes_and_still_counts_them():
    pool = NodePool(most_size=965)
    for bound in range(100):
        pool.add(Waiting(bound, 0, None, size=10))
    lost = pool.assign(1, 10.0)
    assert [node.bound for node in lost.nodes] == [96, 97, 98, 99]
    assert (len(pool), pool.size, pool.lowest_bound()) == (100, 1000, 0)
    pool.write_off(lost.number)
    pool.settle(pool.assign(1, 10.0).number, 1.0, were_too_many=True)
    assert [node.bound for node in pool.assign(1, 10.0).nodes] == [0, 1, 2]
    pool.drop_waiting()
    assert (len(pool), pool.size) == (3, 30)


def test_an_unused_scheduler_is_said(monkeypatch):
    monkeypatch.setattr(cluster, "connected", nullcontext)
    monkeypatch.setattr("emdcc_opt.portfolio.selection.is_symmetric", lambda _: True)
    result = emdcc.solve(emdcc.read("sparse-6-1"), max_edges="tree", scheduler="here")
    assert result.status == "optimal" and "did not use the scheduler" in result.message


def test_without_memory_to_pack_the_earlier_search_is_kept(cli, stopped, monkeypatch):
    def refuse(*_):
        raise RuntimeError("can't start new thread")

    def stop(_):
        raise Stop

    monkeypatch.setattr(saved, "ThreadPoolExecutor", refuse)
    monkeypatch.setattr(Search, "_advance", stop)
    printed = cli(f"{LINE} --json")
    assert printed.json["stats"]["checkpoint"]["open_nodes"] > 0 and "earlier state" in printed.err


@pytest.mark.parametrize(
    "error, cause",
    [
        (MemoryError("Unable to allocate 2 GiB"), "out of memory"),
        (ImportError("failed to map segment from shared object"), "out of memory"),
        (OSError(errno.ENOSPC, "No space left on device"), "No space left on device"),
    ],
)
def test_a_save_that_fails_keeps_the_answer_and_the_earlier_file(cli, stopped, monkeypatch, error, cause):
    def refuse(*_, **__):
        raise error

    before = stopped.read_bytes()
    monkeypatch.setattr(np.lib.format, "write_array", refuse)
    result = cli(f"{LINE} --json").json
    assert result["status"] == "optimal" and stopped.read_bytes() == before
    assert "the checkpoint was not saved" in result["message"] and cause in result["message"]


def rewritten(path, change):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    members["header.json"] = json.dumps(json.loads(members["header.json"]) | change, indent=1).encode()
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data)


def test_another_question_or_a_damaged_file_is_refused_and_left_alone(cli, stopped):
    whole = stopped.read_bytes()
    middle = len(whole) // 2
    for spoil, line, words in (
        (lambda: None, f"{LINE} -M 24", "its max_edges is 23, and not 24"),
        (lambda: None, LINE.replace(NAME, "sparse-12-2"), f"another instance, '{NAME}'"),
        (lambda: None, f"{LINE} -o saved", "both the output and the checkpoint"),
        (lambda: None, f"{LINE} --method repair", "does not go with method repair"),
        (lambda: stopped.write_bytes(whole[:middle]), LINE, "damaged"),
        (lambda: stopped.write_bytes(whole[:middle] + b"\1\2\3" + whole[middle + 3 :]), LINE, "damaged"),
        (lambda: rewritten(stopped, {"infeasible": True}), LINE, "damaged"),
        (lambda: rewritten(stopped, {"version": 4}), LINE, "version 4 is newer"),
    ):
        stopped.write_bytes(whole)
        spoil()
        before, printed = stopped.read_bytes(), cli(line)
        assert (printed.status, stopped.read_bytes()) == (2, before) and words in printed.err


@pytest.mark.parametrize("name", ["fig2.json", "arrays.npz"])
def test_nobody_is_told_to_delete_a_file_that_is_no_checkpoint(cli, name):
    emdcc.write(emdcc.read("fig2"), "fig2.json")
    np.savez("arrays.npz", np.ones(3))
    printed = cli(f"solve fig2.json --checkpoint {name}")
    assert printed.status == 2 and "is no checkpoint" in printed.err and "delete" not in printed.err


@pytest.mark.parametrize(("flags", "words"), [("", "damaged"), ("-M 24", "another question")])
def test_a_checkpoint_is_refused_before_it_is_unpacked(cli, stopped, flags, words):
    with (
        zipfile.ZipFile(stopped, "a", zipfile.ZIP_DEFLATED) as archive,
        archive.open("nodes-99.npy", "w") as member,
    ):
        np.save(member, np.zeros(10**8, np.uint8))
    tracemalloc.start()
    printed = cli(f"{LINE} {flags}")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert words in printed.err and peak < 2 * 10**7


def test_a_second_job_is_refused_until_the_first_is_killed(cli, stopped):
    holding = "from emdcc_opt.io.lock import held\nwith held('saved'):\n    print(flush=True)\n    input()"
    Path("link").symlink_to(stopped)
    with subprocess.Popen([sys.executable, "-c", holding], stdin=PIPE, stdout=PIPE) as first:
        first.stdout.readline()
        refused = [cli(LINE), cli(f"certify {NAME} -M {EDGES} -o proof.json --checkpoint link")]
        first.kill()
    assert all(printed.status == 2 and "in use by another job" in printed.err for printed in refused)
    assert cli(f"{LINE} --json").json["status"] == "optimal"
    assert sorted(os.listdir()) == ["link", "saved"]


def test_a_solve_holds_its_checkpoint_to_the_end(cli, monkeypatch):
    second = []
    monkeypatch.setattr(Checkpointer, "finish", lambda *_: second.append(cli(LINE).status))
    emdcc.solve(emdcc.read("fig2"), checkpoint="saved")
    assert second == [2]


def slurm_job(instance, seconds):
    """The manual's script, with an `scontrol` that leaves a trace."""
    manual = (ROOT / "docs" / "long-proofs.md").read_text()
    script = "#!/bin/bash" + manual.partition("#!/bin/bash")[2].partition("\n\n")[0]
    emdcc.write(instance, "hard.json")
    script = "scontrol() { touch requeued; }\n" + script.replace("3400", f"{seconds} --log")
    path = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
    return subprocess.Popen(
        [program("bash"), "-c", script], env={**os.environ, "PATH": path}, stderr=PIPE, start_new_session=True
    )


def test_the_slurm_script_ends_where_nothing_can_be_resumed(cli):
    slurm_job(emdcc.generate("voronoi", 250, 1), 2).communicate()
    assert "will repeat this work" in json.loads(Path("answer.json").read_text())["message"]
    assert not Path("requeued").exists()


def test_the_slurm_script_requeues_an_open_search(stopped):
    stopped.rename("hard.checkpoint")
    slurm_job(emdcc.read(NAME), 0).communicate()
    assert Path("requeued").exists()


def test_the_slurm_script_outlives_the_save(cli):
    with slurm_job(emdcc.generate("voronoi", 250, 1), 100) as job:
        assert any(b"incumbent" in line for line in job.stderr)
        os.killpg(job.pid, signal.SIGTERM)
        assert job.wait() == 0
        assert "SIGTERM" in Path("answer.json").read_text()


@pytest.fixture
def local_cluster(monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(spread, "LOCAL_WORK", 1e-3)
    here = {"host": "127.0.0.1", "protocol": "tcp", "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    return partial(distributed.LocalCluster, threads_per_worker=1, dashboard_address=None, **here)


def test_a_paused_worker_does_not_hold_up_the_search(local_cluster, monkeypatch):
    monkeypatch.setattr(workers, "PATIENCE_SECONDS", 0.1)
    with local_cluster(n_workers=1, processes=False) as ours, ours.get_client() as client:
        (worker,) = ours.workers.values()
        worker.memory_manager.memory_limit = 1  # as if the memory were full
        while any(state.status.name != "paused" for state in ours.scheduler.workers.values()):
            time.sleep(0.05)
        result = emdcc.solve(emdcc.read(NAME), max_edges=EDGES, scheduler=client, time_limit=120)
    assert (result.status, result.objective) == ("optimal", approx(known_optimum()))
    assert result.stats["lost_errands"] > 0


def test_an_adaptive_cluster_is_asked_for_its_first_worker(local_cluster):
    with local_cluster(n_workers=0, processes=False) as ours, ours.get_client() as client:
        ours.adapt(minimum=0, maximum=1, interval="100ms")
        hired = workers.ClusterWorkers(client, abs)
        client.wait_for_workers(1, timeout=60)
        hired.roll_call.result()
        hired.counted = -math.inf
        assert hired.count() == 1


def test_tls_without_certificates_gets_one_line(cli):
    pytest.importorskip("distributed")
    printed = cli("solve fig2 --scheduler tls://127.0.0.1:1")
    assert (printed.status, printed.err.count("\n")) == (2, 1) and "certificates" in printed.err


@pytest.mark.slow
def test_a_real_cluster_loses_a_worker_and_refuses_another_release(local_cluster, monkeypatch, tmp_path):
    receive, victims = workers.ClusterWorkers.receive, []

    def kill_a_worker(own, seconds):
        if victims:
            os.kill(victims.pop(), signal.SIGKILL)
        return receive(own, seconds)

    monkeypatch.setattr(workers.ClusterWorkers, "receive", kill_a_worker)
    monkeypatch.setattr(workers, "PATIENCE_SECONDS", 600)
    with local_cluster(n_workers=2) as ours, ours.get_client() as client:
        victims.append(min(client.run(os.getpid).values()))
        result = emdcc.solve(emdcc.read(NAME), max_edges=EDGES, scheduler=client)
        assert (result.status, result.objective) == ("optimal", approx(known_optimum()))
        assert result.stats["errands"] > 1 and not victims
        monkeypatch.setattr(certificate, "TASKS_BEFORE_WORKERS", 0)
        monkeypatch.setattr(Writer, "work_here", None)
        proved = emdcc.certify(emdcc.read("fig2"), tmp_path / "proof.json", max_edges=4, scheduler=client)
        assert (proved.bound, proved.stats["certificate"]["audited"]) == (29, True)
        monkeypatch.setattr(cluster, "__version__", "0.0.1")
        with pytest.raises(emdcc.InputError, match="another release"):
            emdcc.solve(emdcc.read(NAME), max_edges=EDGES, scheduler=ours.scheduler_address)
        with pytest.raises(emdcc.InputError, match="another release"):
            emdcc.bench("fig2", ["greedy"], scheduler=ours.scheduler_address)
