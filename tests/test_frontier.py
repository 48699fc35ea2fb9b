import re
import shlex
import signal
from itertools import cycle, pairwise

import numpy as np
import pytest
from builders import outcome, random_question
from pytest import approx

import emdcc_opt as emdcc
from emdcc_opt.bounds.bridges import Bridges
from emdcc_opt.core.question import Question
from emdcc_opt.core.run import Run
from emdcc_opt.core.signals import interrupted
from emdcc_opt.dispatch import answer, edge_sweep
from emdcc_opt.heuristics.annealing.priced import Aim, PricedSearch
from emdcc_opt.plotting import plot_frontier
from emdcc_opt.plotting.figure import blank
from emdcc_opt.transport import relax
from emdcc_opt.valuation.offer import offer_support


def test_cost_against_edges_gives_the_reports_table():
    curve = emdcc.frontier(emdcc.read("fig2"))
    assert [(r.parameters["max_edges"], r.objective) for r in curve.results] == [(3, 45), (4, 29), (5, 13)]
    assert (curve.fewest_edges, curve.fewest_edges_for_emd, curve.edges_to_add) == (3, 5, 1)


def test_reused_cuts_and_plans_change_no_value():
    instance = emdcc.read("sparse-6-1")
    results = emdcc.frontier(instance, method="milp").results
    assert len(results) > 1
    for result in results:
        assert result.objective == approx(
            emdcc.solve(instance, method="search", max_edges=result.parameters["max_edges"]).objective
        )


def test_one_run_gives_the_greedy_at_every_budget():
    instance = emdcc.read("voronoi-5-1")
    curve = emdcc.frontier(instance, "ccc", points=3, max_edges=9)
    for budget in (0.01, 0.3, 0.9, 50):
        separate = emdcc.solve(instance, "ccc", "greedy", budget=budget, max_edges=9)
        assert curve.greedy_plan(budget) == separate.plan
        assert np.interp(budget, *zip(*curve.greedy_curve)) == approx(separate.flow)
    for lp, greedy, best in zip(*[iter(curve.results)] * 3):
        assert best.status == "optimal"
        assert greedy.flow - 1e-9 <= best.objective <= lp.bound + 1e-9


@pytest.mark.parametrize("seed", range(12))
def test_every_row_and_landmark_is_that_of_a_solve_of_its_own(seed):
    instance, asked = random_question(seed)
    rules = {key: asked[key] for key in ("connectivity", "min_flow")}
    curve, rows = emdcc.frontier(instance, **rules), []
    for row in curve.results:
        rows.append(emdcc.solve(instance, max_edges=row.parameters["max_edges"], **rules))
        assert outcome(row) == outcome(rows[-1])
    if curve.fewest_edges is not None:
        assert emdcc.solve(instance, max_edges=curve.fewest_edges - 1, **rules).status == "infeasible"
        assert rows[-1].objective == approx(emdcc.solve(instance, **rules).objective)
        reaching = [
            row.parameters["max_edges"] for row in rows if row.objective == approx(curve.emd, rel=1e-9)
        ]
        assert curve.fewest_edges_for_emd == min(reaching, default=None)


@pytest.mark.parametrize("name", ["fig2", "sparse-6-1", "sparse-9-2", "path-8-1", "sparse-9-1-counts"])
def test_the_count_of_bridges_never_passes_the_fewest_edges_for_the_emd(name):
    run = Run(Question.of(emdcc.read(name)))
    relaxation = relax(run.question)
    bridges = Bridges(run, relaxation, relaxation.value * (1 + 1e-9))
    bridges.solve()
    fewer = emdcc.solve(run.question.instance, method="search", max_edges=bridges.fewest - 1)
    assert fewer.status == "infeasible" or fewer.objective > relaxation.value * (1 + 1e-9)
    if run.question.spanning_edges and relaxation.optimal_face(run.question).is_one_plan:
        enough = emdcc.solve(run.question.instance, method="search", max_edges=bridges.fewest)
        assert enough.objective == approx(relaxation.value, rel=1e-9)


@pytest.mark.parametrize("name", ["sparse-9-2", "sparse-9-1-counts", "sparse-9-total0.95-1"])
def test_the_priced_search_finds_plans_near_the_proved_ones(name):
    run, values = Run(Question.of(emdcc.read(name))), {}

    def offer(support):
        trial = Run(run.question)
        if offer_support(trial, support):
            values[len(support)] = trial.best.value
        return bool(trial.best)

    PricedSearch(run, relax(run.question), 16, Aim(cycle([19, 21]).__next__, 2, offer)).solve()
    for edges in (19, 21):
        best = emdcc.solve(run.question.instance, max_edges=edges).objective
        assert (
            best * (1 - 1e-9)
            <= min(value for count, value in values.items() if count <= edges)
            <= 1.02 * best
        )


def test_a_curve_that_is_cut_short_is_still_whole_and_in_order(monkeypatch):
    """It is stopped after a few coolings, on graphs where no turn proves anything."""
    instance, step = emdcc.generate("sparse", 34, 1), PricedSearch.step

    def stop_soon(search, *arguments):
        step(search, *arguments)
        if search.begun > 6 and not interrupted():
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(PricedSearch, "step", stop_soon)
    monkeypatch.setattr(edge_sweep, "UNLIMITED_FIRST_TURN", 0.5)
    curve = emdcc.frontier(instance)
    rows, (least, known) = curve.results, curve.fewest_edges_range
    assert [row.parameters["max_edges"] for row in rows] == list(range(least, least + len(rows)))
    planned = rows[known - least :]
    assert len(planned) > 10 and planned[-1].objective == approx(curve.emd) and curve.fewest_edges is None
    for row in planned:
        assert emdcc.check(instance, row, max_edges=row.parameters["max_edges"]).admissible
    for values in ([row.objective for row in planned], [row.bound for row in rows]):
        assert all(earlier >= later * (1 - 1e-6) for earlier, later in pairwise(values))
    assert f"between {least} and {known}" in curve.summary() and "Ctrl-C" in rows[0].message
    labels = plot_frontier(curve, ax=blank()).get_legend_handles_labels()[1]
    assert {"the optimum lies here", "no plan known, and none ruled out"} <= set(labels)


def test_an_engine_that_ends_without_a_proof_is_not_asked_again(monkeypatch):
    monkeypatch.setattr("emdcc_opt.portfolio.portfolio.Portfolio.solve", lambda *_: None)
    curve = emdcc.frontier(emdcc.read("fig2"))
    assert [row.status == "optimal" for row in curve.results] == [False, False, True]
    assert not any("stopped" in row.stats for row in curve.results)


def test_no_time_at_all_still_gives_the_easy_end():
    curve = emdcc.frontier(emdcc.read("sparse-12-1"), time_limit=0)
    assert curve.results[-1].objective == approx(curve.emd) and curve.fewest_edges is None


def test_the_summary_of_the_reports_example():
    assert emdcc.frontier(emdcc.read("fig2")).summary().split("\n") == [
        "The EMD, which ignores the graphs: 13, with 4 edges",
        "Fewest edges that reach the EMD: 5 (1 more than the LP plan)",
        "Fewest edges that admit a plan: 3",
        f"Price of connectivity: {45 / 13 - 1:.2%} above the EMD with 3 edges; within 10% from 5",
    ]


def test_pieces_are_named_with_the_next_question(cli):
    sides = emdcc.Side([5, 2, 3], [(0, 1)], labels=list("abc")), emdcc.Side([6, 4], labels=list("xy"))
    emdcc.write(emdcc.Instance(*sides, [[1, 2], [2, 1], [3, 1]]), "in pieces.json")
    for verb in ("solve", "frontier", "compare"):
        printed = cli(verb, "in pieces.json").out
        assert "Supply pieces: 7 (vertex 'a' and 1 more), 3 (vertex 'c')" in printed
        assert "Demand pieces: 6 (vertex 'x'), 4 (vertex 'y')" in printed
    (command,) = re.findall(r"emdcc (solve .*?)  ", printed)
    assert cli("", *shlex.split(command), "--json").json["objective"] == 9


def test_the_flow_never_falls_as_the_budget_rises(monkeypatch):
    instance, solve = emdcc.read("sparse-6-1"), answer.run_exact
    top = emdcc.solve(instance, "emd").objective
    monkeypatch.setattr(answer, "run_exact", lambda run: run.question.budget < top and solve(run))
    half, whole = emdcc.frontier(instance, "ccc", points=2, max_edges=9, budget=top).results[2::3]
    assert whole.objective >= half.flow > 0
