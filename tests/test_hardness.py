import pytest
from builders import ENGINES

import emdcc_opt as emdcc
from emdcc_opt.three_partition import seeded_numbers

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
