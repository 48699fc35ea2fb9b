import pytest
from builders import ENGINES

import emdcc_opt as emdcc
from emdcc_opt.core.run import Stop
from emdcc_opt.generators.three_partition import seeded_numbers

LEAKY = [118781157, 135095585, 76302056, 82713472, 88458055, 135862841, 88602359, 81423688, 92760787]


@pytest.mark.parametrize("method", ENGINES)
def test_flow_does_not_leak_through_a_binary(method):
    from emdcc_opt.generators.reductions import reduction

    assert emdcc.solve(reduction(LEAKY), method=method).status == "infeasible"


@pytest.mark.parametrize("splits", [True, False])
@pytest.mark.parametrize("ratio", [None, 10])
def test_the_theorems(splits, ratio):
    numbers = seeded_numbers(3, splits, 1)
    shown, whole = emdcc.hardness(numbers, ratio), sum(numbers)
    assert (shown.splits, shown.confirmed, shown.ships_everything) == (splits, True, splits)
    if splits:
        assert sorted(x for group in shown.partition for x in group) == sorted(numbers)
        assert {sum(group) for group in shown.partition} == {whole // 3}
    if ratio:
        cheap = whole + whole // 3
        assert shown.result.objective == cheap if splits else shown.result.objective > ratio * cheap


@pytest.mark.parametrize(("splits", "status"), [(True, "optimal"), (False, "infeasible")])
def test_symmetry_breaking_keeps_the_answer(splits, status):
    assert emdcc.solve(emdcc.generate("3-partition", 6, 2, splits=splits), method="milp").status == status


@pytest.mark.parametrize("ratio", [None, 1.0001, 2, 1e9])
@pytest.mark.parametrize("base", [33333300, 999999999900])
@pytest.mark.parametrize(
    ("rest", "splits"), [((22, 46, 47, 35, 31, 19), True), ((22, 46, 48, 35, 32, 19), False)]
)
def test_numbers_that_differ_by_less_than_a_solvers_tolerance(ratio, base, rest, splits):
    shown = emdcc.hardness([base + k for k in rest], ratio)
    assert (shown.splits, shown.ships_everything, shown.confirmed) == (splits, splits, True)


def test_the_direct_search_answers_when_the_reduction_runs_out_of_time(cli, monkeypatch):
    def out_of_time(*_):
        raise Stop

    monkeypatch.setattr("emdcc_opt.dispatch.answer.run_exact", out_of_time)
    shown = emdcc.hardness([4, 4, 4, 5, 6, 7])
    assert (shown.partition, shown.direct_only, shown.confirmed) == ([[4, 4, 7], [4, 5, 6]], True, False)
    assert "the direct search's alone" in cli("hardness 4 4 4 5 6 7").out
