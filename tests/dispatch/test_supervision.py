"""A solve ends with its best plan, whatever keeps its method from ending."""

import os
import threading

import networkx as nx
import numpy as np
import pyomo.environ as pyo
import pytest

import emdcc_opt as emdcc
from emdcc_opt.bounds.cutting import CuttingPlanes
from emdcc_opt.bounds.program import Program
from emdcc_opt.bounds.separators import SeparatorCuts
from emdcc_opt.core import clock, run
from emdcc_opt.core.question import Question
from emdcc_opt.core.settings import Settings
from emdcc_opt.dispatch import exact
from emdcc_opt.heuristics import bridge
from emdcc_opt.heuristics.lp_plan import offer_bridged_plan
from emdcc_opt.milp.cuts import separators
from emdcc_opt.milp.engine import milp_engine
from emdcc_opt.transport import relax

LARGE = emdcc.generate("voronoi", 40, 1)
ASKED = {"problem": "ccc", "budget": 0.7, "max_edges": 55}


@pytest.fixture(autouse=True)
def ample_overtime(monkeypatch):
    """So that a busy machine still gets as far as the engine."""
    monkeypatch.setattr(clock, "SHORTEST_SECONDS", 3.0)
    emdcc.solve(LARGE, "emd")


def assert_keeps_the_plan(result, limit):
    assert (result.status, result.stats["stopped"], result.check.admissible) == ("feasible", limit, True)
    assert emdcc.solve(LARGE, method="greedy", **ASKED).objective <= result.objective < result.bound


def test_a_method_that_heeds_no_clock_is_left_behind(monkeypatch):
    released, threads = threading.Event(), set()
    monkeypatch.setattr(exact, "_close_the_gap", lambda run, *_: released.wait(120) and run.poll())
    result = emdcc.solve(
        LARGE, **ASKED, time_limit=1, progress=lambda _: threads.add(threading.current_thread())
    )
    released.set()
    assert_keeps_the_plan(result, "time limit")
    assert threads == {threading.current_thread()}


@pytest.mark.parametrize(
    "error", [MemoryError(), OSError(12, os.strerror(12)), RuntimeError("can't start new thread")]
)
def test_an_allocation_that_fails(monkeypatch, error):
    def fail(*_):
        raise error

    monkeypatch.setattr(exact, "_close_the_gap", fail)
    assert_keeps_the_plan(emdcc.solve(LARGE, **ASKED), "memory limit")


def test_memory_that_is_about_to_end(monkeypatch):
    released = threading.Event()

    def open_with_none_to_spare(own, *_):
        monkeypatch.setattr(run, "spare_memory", lambda: 0)
        assert released.wait(60)
        own.poll()

    monkeypatch.setattr(exact, "_close_the_gap", open_with_none_to_spare)
    result = emdcc.solve(LARGE, **ASKED)
    released.set()
    assert_keeps_the_plan(result, "memory limit")


def test_a_model_that_is_not_read_in_time(monkeypatch):
    model = emdcc.build_model(emdcc.read("fig2"))
    model.capped = pyo.Constraint(expr=model.flow[0, 0] <= 3)
    monkeypatch.setattr(clock.Clock, "is_overtime_up", True)
    result = emdcc.solve_model(model, time_limit=0)
    assert (result.status, result.bound, result.stats["stopped"]) == ("unknown", None, "time limit")


@pytest.mark.parametrize(
    "verb",
    [
        lambda: emdcc.compare(emdcc.read("fig2"), max_edges=4, time_limit=50),
        lambda: emdcc.solve(emdcc.read("fig2"), max_edges=4, verify=True, time_limit=50),
        lambda: emdcc.frontier(emdcc.read("fig2"), time_limit=50),
        lambda: emdcc.hardness([4, 5, 6, 4, 4, 7], time_limit=50),
    ],
)
def test_the_solves_of_a_verb_share_its_limit(monkeypatch, verb):
    clocks, start = [], clock.Clock.__init__
    monkeypatch.setattr(clock.Clock, "__init__", lambda own, given: start(own, given) or clocks.append(own))
    verb()
    limited = [own for own in clocks if own.settings != Settings()]  # the others only hold a plan
    assert len(limited) > 2 and len({own.last_moment for own in limited}) == 1


def dense_instance():
    rng = np.random.default_rng(1)
    sides = (emdcc.Side(rng.integers(1, 10, n), nx.gnp_random_graph(n, 0.3, seed=1).edges) for n in (30, 40))
    return emdcc.Instance(*sides, rng.integers(1, 100, (30, 40)))


@pytest.mark.parametrize(
    ("owner", "step", "work"),
    [
        (separators, "_separators", lambda own, lp: milp_engine(own, own.question, lp)),
        (bridge._Images, "_shortest_paths", offer_bridged_plan),
        (
            SeparatorCuts,
            "_cuts_of",
            lambda own, lp: cut_once(CuttingPlanes(Program(own.question, lp, 4), own)),
        ),
    ],
)
def test_long_loops_end_at_the_step_where_the_time_does(monkeypatch, owner, step, work):
    own, calls, real = run.Run(Question.of(dense_instance(), "cc")), [], getattr(owner, step)

    def last_step(*arguments):
        calls.append(own.abandon())
        return real(*arguments)

    monkeypatch.setattr(owner, step, last_step)
    with pytest.raises(run.Stop):
        work(own, relax(own.question))
    assert len(calls) == 1


def cut_once(planes):
    planes.solve()
    planes.cut()
