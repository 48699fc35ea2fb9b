"""Our own branch and cut, on plain questions and on users' models."""

import io
import signal

import check_variants
import pyomo.environ as pyo
import pytest
from pytest import approx
from variants import model_of, read_lines

import emdcc_opt as emdcc
from emdcc_opt.core.run import Stop
from emdcc_opt.core.settings import Settings
from emdcc_opt.dispatch.answer import answer
from emdcc_opt.io.library import library_answers, question_of
from emdcc_opt.jit.either import CompiledOrPlain
from emdcc_opt.milp import schedule
from emdcc_opt.milp.tree import explore, lp, processor

CERTIFIED = [
    record
    for record in library_answers()
    if record["certified"]
    and record["family"] in ("sparse", "grid", "path")
    and 6 <= max(record["shape"]) <= 9
    and record["ties"] == "generic"
    and record["status"] == "optimal"
]


def known(name, problem):
    return next(r for r in library_answers() if (r["instance"], r["problem"]) == (name, problem))


def by_milp(record, **settings):
    return answer(question_of(record), Settings("milp", compile_first=True, **settings))


def model_for(record):
    limits = {key: record[key] for key in ("max_edges", "budget")}
    return emdcc.build_model(emdcc.read(record["instance"]), record["problem"], **limits)


@pytest.fixture(autouse=True, scope="module")
def compiled():
    by_milp(known("sparse-9-2", "cc"))


@pytest.mark.slow
@pytest.mark.parametrize("record", CERTIFIED[::2], ids=lambda r: f"{r['instance']}-{r['problem']}")
def test_unaided_it_finds_the_certified_optimum(record):
    result = by_milp(record, warm_start=False)
    assert (result.status, result.objective) == ("optimal", approx(record["objective"], rel=1e-6))
    assert record["attained"] in (None, result.attained)
    assert result.stats["lps"] and "failed_lps" not in result.stats


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_it_agrees_with_highs_on_invented_additions(seed):
    assert check_variants.larger_disagreements(seed) == []


@pytest.mark.parametrize("problem", ["cc", "ccc"])
def test_plain_python_takes_the_same_steps(monkeypatch, problem):
    record = known("sparse-6-2", problem)
    fast = by_milp(record, warm_start=False)
    monkeypatch.setattr(
        processor, "CompiledOrPlain", lambda run, what, code, _: CompiledOrPlain(run, what, code, None)
    )
    slow = by_milp(record, warm_start=False)
    assert slow.objective == approx(record["objective"]) and slow.stats["nodes"] == fast.stats["nodes"]


def test_it_still_proves_when_its_memory_is_full(monkeypatch):
    record = known("sparse-9-2", "cc")
    roomy = by_milp(record, warm_start=False)
    monkeypatch.setattr(explore, "MEMORY_BYTES", 4000)
    cramped = by_milp(record, warm_start=False)
    assert (cramped.status, cramped.objective) == ("optimal", approx(record["objective"]))
    assert cramped.stats["nodes"] != roomy.stats["nodes"]


def test_the_rounds_take_over_from_a_failed_lp(monkeypatch):
    def fail(*_):
        raise lp.LpFailed("planted")

    monkeypatch.setattr(lp.Lp, "solve", fail)
    record = known("sparse-6-2", "ccc")
    result = by_milp(record, warm_start=False, log=(log := io.StringIO()))
    assert (result.status, result.objective) == ("optimal", approx(record["objective"]))
    assert result.stats["failed_lps"] and result.stats["rounds"] and "planted" in log.getvalue()


def test_taking_turns_with_the_rounds_keeps_the_answer(monkeypatch):
    monkeypatch.setattr(schedule, "FIRST_WORK", 1e-3)
    record = known("sparse-9-2", "ccc")
    result = by_milp(record, warm_start=False)
    assert (result.status, result.objective) == ("optimal", approx(record["objective"]))
    assert result.stats["lps"] and result.stats["rounds"]


@pytest.mark.parametrize("problem", ["cc", "ccc"])
def test_its_cuts_are_in_the_model_and_spare_the_optimum(problem):
    record = known("sparse-9-2", problem)
    model = model_for(record)
    model.idle = pyo.Constraint(expr=model.flow[0, 0] <= 10)
    result = emdcc.solve_model(model)
    assert (result.method, result.objective) == ("milp", approx(record["objective"])) and len(model.cuts)
    assert min(cut.slack() for cut in model.cuts.values()) >= -1e-9
    assert emdcc.solve_model(model).objective == approx(record["objective"])


def test_closed_pairs_make_a_plain_question_and_leave_no_trace():
    record = known("sparse-9-2", "cc")
    instance, model = emdcc.read("sparse-9-2"), model_for(record)
    (i, j, _), (k, l, _), *_ = record["plan"]
    model.edge[i, j].fix(0)
    model.dry = pyo.Constraint(expr=-2 * model.flow[k, l] >= 0)
    cost = instance.cost.copy()
    cost[i, j] = cost[k, l] = float("inf")
    forbidden = emdcc.solve(
        emdcc.Instance(instance.supply, instance.demand, cost), "cc", "milp", max_edges=17
    )
    closed = emdcc.solve_model(model)
    assert closed.objective == approx(forbidden.objective) and closed.objective > record["objective"]
    assert (
        closed.attained
        and closed.instance.metric == instance.metric
        and closed.stats["variant"]["constraints"] == 2
    )
    model.edge[i, j].unfix()
    model.dry.deactivate()
    assert emdcc.solve_model(model).objective == approx(record["objective"]) and len(model.cuts)


def test_the_plain_bound_is_used_only_under_the_plain_objective(monkeypatch):
    monkeypatch.setattr("emdcc_opt.dispatch.warm_start.PAIRS_FOR_HELP_AT_ONCE", 1)
    record = known("sparse-9-2", "cc")
    model = model_for(record)
    model.idle = pyo.Constraint(expr=model.flow[0, 0] <= 10)
    assert emdcc.solve_model(model).stats["plain_bound"] == approx(record["objective"])
    model.objective.expr = model.objective.expr / 2
    halved = emdcc.solve_model(model)
    assert halved.objective == approx(record["objective"] / 2) and "plain_bound" not in halved.stats


@pytest.mark.parametrize("kind", ["cap", "closed", "quota"])
def test_the_variants_with_an_independent_optimum(shared, kind):
    folder = shared / "cases" / "variants"
    line = next(line for line in read_lines(folder) if line["kind"] == kind and "optimum" in line)
    result = emdcc.solve_model(model_of(emdcc.read(folder / f"{line['instance']}.json"), line))
    assert (result.status, result.objective) == ("optimal", approx(float(line["optimum"]), rel=1e-6))


def test_a_stop_in_the_tree_keeps_the_plan_and_a_true_bound():
    record, seen = known("sparse-16-1", "cc"), []
    model = model_for(record)
    model.objective.expr = 2 * model.objective.expr

    def stop_with_a_plan(progress):
        seen.append(progress)
        if progress.incumbent is not None and progress.stats.get("lps"):
            signal.raise_signal(signal.SIGINT)

    result = emdcc.solve_model(model, progress=stop_with_a_plan, start=emdcc.Plan(*zip(*record["plan"])))
    assert (result.status, result.stats["stopped"]) == ("feasible", "interrupt")
    assert result.bound <= 2 * record["objective"] == approx(pyo.value(model.objective))


def test_a_large_model_has_a_warm_start_before_its_first_node(monkeypatch):
    def stop(self):
        raise Stop

    monkeypatch.setattr(explore.Exploration, "dive", stop)
    model = model_for(record := known("voronoi-30-2", "ccc"))
    i, j, flow = max(record["plan"], key=lambda edge: edge[2])
    model.cap = pyo.Constraint(expr=model.flow[i, j] <= flow / 2)
    result = emdcc.solve_model(model, time_limit=10)
    assert 0.5 * record["objective"] < result.objective <= record["objective"] * (1 + 1e-6)
