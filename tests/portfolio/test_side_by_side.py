"""The search beside the model, and the model alone while the search is compiled."""

import threading
from collections import Counter

import pytest
from builders import outcome, random_question, unaided

import emdcc_opt as emdcc
from emdcc_opt.core.settings import Settings
from emdcc_opt.dispatch.answer import answer
from emdcc_opt.io.library import library_answers, question_of
from emdcc_opt.jit.ahead import Code
from emdcc_opt.portfolio import scheduler, selection
from emdcc_opt.portfolio.components.annealing import Annealing, Neighbourhoods
from emdcc_opt.portfolio.components.model import Milp
from emdcc_opt.portfolio.components.regions import Regions
from emdcc_opt.portfolio.components.relaxations import Commodities, Images
from emdcc_opt.portfolio.components.search import TreeNeighbourhoods, TreeSearch
from emdcc_opt.search import engine, workers
from emdcc_opt.search.engine import Search


@pytest.fixture(autouse=True)
def small_questions_race(monkeypatch):
    monkeypatch.setattr(selection, "TINY_PAIRS", 0)
    monkeypatch.setattr(selection, "MILP_JOINS_AT", 0.0)
    before = threading.active_count()
    yield
    assert threading.active_count() <= before


@pytest.mark.parametrize("seed", range(10))
def test_either_may_win(monkeypatch, seed):
    instance, asked = random_question(seed)
    expected = outcome(unaided(instance, "search", **asked))
    assert outcome(emdcc.solve(instance, threads=2, **asked)) == expected
    monkeypatch.setattr(Code, "_is_loaded", lambda code: not code.wanted)
    cold = emdcc.solve(instance, **asked)
    assert (outcome(cold), cold.method in ("milp", "lp")) == (expected, True)


def test_the_model_wins_on_a_spare_thread(monkeypatch):
    monkeypatch.setattr(Search, "_explore", lambda *_: None)
    result = emdcc.solve(emdcc.read("fig2"), max_edges=4, threads=2)
    assert (result.method, result.status, result.objective) == ("milp", "optimal", 29)


@pytest.mark.parametrize("way", ["two threads", "while compiling", "one thread", "a tiny question"])
def test_the_search_survives_a_failure_of_the_model(monkeypatch, way):
    import highspy

    failures, explore, is_ready = [], Search._explore, Code._is_loaded
    monkeypatch.setattr(highspy.Highs, "run", lambda _: failures.append(1) or 1 / 0)

    def stalled_until_then(search, workers):
        explore(search, workers) if failures else search.run.spend(0.01)

    asked, value = {"max_edges": 4, "threads": 2}, 29
    if way == "two threads":
        monkeypatch.setattr(Search, "_explore", stalled_until_then)
    elif way == "while compiling":
        monkeypatch.setattr(
            Code, "_is_loaded", lambda code: bool(failures or not code.wanted) and is_ready(code)
        )
    elif way == "one thread":
        asked, value = {"problem": "ccc", "max_edges": 3, "budget": 12}, 11
        monkeypatch.setattr(Search, "_explore", stalled_until_then)
    else:
        monkeypatch.setattr(selection, "TINY_PAIRS", 20)
    result = emdcc.solve(emdcc.read("fig2"), **asked)
    assert (result.method, result.status, result.objective) == ("search", "optimal", value)
    assert "milp failed (HiGHS broke down" in result.message


def test_the_time_limit_ends_both():
    instance = emdcc.generate("voronoi", 30, 1, masses="uniform")
    assert emdcc.solve(instance, max_edges=54, threads=3, time_limit=1).stats["stopped"] == "time limit"


@pytest.mark.slow
@pytest.mark.parametrize("threads", [1, 3])
def test_with_every_component_in_the_shortest_turns_the_answers_are_the_librarys(monkeypatch, threads):
    kinds = [TreeSearch, Milp, TreeNeighbourhoods, Annealing, Neighbourhoods, Regions, Commodities, Images]

    def everything(traits):
        needs_prices = {Regions: True, Commodities: not traits.maximises, Images: traits.maximises}
        able = [
            kind for kind in kinds if kind not in needs_prices or (traits.has_prices and needs_prices[kind])
        ]
        return list(map(selection.Entry, able))

    monkeypatch.setattr(selection, "_for_exact", everything)
    for module, name, value in [
        (scheduler, "SHORTEST_TURN", 1e-4),
        (engine, "SLICE_SIZE", 3000),
        (engine, "NODES_UNCHALLENGED", 40),
        (engine, "NODES_ON_TRIAL", 60),
        (workers, "NODES_WORTH_SHARING", 2),
    ]:
        monkeypatch.setattr(module, name, value)
    worked = Counter()
    for record in library_answers():
        if record["verified"] and record["problem"] != "emd" and 4 <= max(record["shape"]) <= 12:
            result = answer(question_of(record), Settings(threads=threads, compile_first=True))
            assert (result.status, result.objective) == (record["status"], pytest.approx(record["objective"]))
            assert result.attained in (None, record["attained"])
            worked.update(name for name, own in result.stats.get("components", {}).items() if own["work"])
    assert all(worked[kind.name] > 5 for kind in kinds), worked
