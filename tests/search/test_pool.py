import gc
import weakref

import pytest
from builders import outcome, unaided
from pytest import approx

import emdcc_opt as emdcc
from emdcc_opt.core.question import Question
from emdcc_opt.core.settings import Settings
from emdcc_opt.dispatch.answer import answer
from emdcc_opt.io.library import library_answers, question_of
from emdcc_opt.search import engine, storage, workers


def test_the_search_still_proves_when_its_memory_is_full(monkeypatch):
    instance = emdcc.read("sparse-12-2")
    roomy = unaided(instance, "search", max_edges=23)
    monkeypatch.setattr(storage, "MEMORY_BYTES", 60_000)
    cramped = unaided(instance, "search", max_edges=23)
    assert outcome(cramped) == ("optimal", roomy.objective, roomy.attained)
    assert cramped.stats["nodes"] != roomy.stats["nodes"]


@pytest.mark.parametrize("threads", [1, 2, 3])
def test_workers_and_a_challenger_lose_no_node(monkeypatch, threads):
    for module, name, value in [
        (engine, "NODES_UNCHALLENGED", 40),
        (engine, "NODES_ON_TRIAL", 60),
        (engine, "SLICE_SIZE", 1000),
        (workers, "NODES_WORTH_SHARING", 2),
    ]:
        monkeypatch.setattr(module, name, value)
    twins, twin = [], workers.Worker.twin
    monkeypatch.setattr(workers.Worker, "twin", lambda worker: twins.append(worker) or twin(worker))
    records = [
        r
        for r in library_answers()
        if r["verified"] and r["family"] in ("sparse", "voronoi") and 9 <= max(r["shape"]) <= 12
    ]
    for record in records:
        result = answer(question_of(record), Settings("search", threads=threads, warm_start=False))
        assert (result.status, result.objective) == (record["status"], approx(record["objective"]))
    assert len(records) > 10 and bool(twins) == (threads > 1)


def test_one_thread_repeats():
    first, second = (emdcc.solve(emdcc.read("sparse-12-2"), max_edges=23) for _ in range(2))
    assert (first.plan, first.stats["nodes"]) == (second.plan, second.stats["nodes"])


def test_memory_is_taken_as_needed_and_a_shortage_is_said(monkeypatch):
    instance, sizes, resize = emdcc.read("sparse-12-2"), [], storage.Storage._resize
    monkeypatch.setattr(
        storage.Storage,
        "_resize",
        lambda own, slots: sizes.append(slots * own.slot_bytes) or resize(own, slots),
    )
    roomy = unaided(instance, "search", max_edges=23)
    assert max(sizes) < 2**23 and roomy.message is None
    monkeypatch.setattr(storage, "UNASKED_BYTES", 0)
    monkeypatch.setattr(storage, "spare_memory", lambda: storage.COMFORTABLE_BYTES - 1)
    cramped = unaided(instance, "search", max_edges=23)
    assert outcome(cramped) == outcome(roomy) and "memory ran short" in cramped.message
    monkeypatch.setattr(storage, "spare_memory", lambda: 0)
    starved = unaided(instance, "search", max_edges=23)
    assert starved.stats["stopped"] == "memory limit" and starved.bound <= roomy.objective


@pytest.mark.parametrize("time_limit", [None, 5])
def test_the_open_nodes_are_freed_when_a_solve_ends(monkeypatch, time_limit):
    stores, begin = [], storage.Storage.__init__

    def remember(self, state):
        begin(self, state)
        stores.append(weakref.ref(self))

    monkeypatch.setattr(storage.Storage, "__init__", remember)
    question = Question.of(emdcc.read("sparse-9-1"), "cc", 17)
    gc.disable()
    try:
        answer(question, Settings("search", time_limit=time_limit, compile_first=True))
        assert stores and stores[0]() is None
    finally:
        gc.enable()
