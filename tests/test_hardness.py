from itertools import combinations, combinations_with_replacement

import numpy as np
import pytest
from builders import ENGINES
from scipy.optimize import milp

import emdcc_opt as emdcc
from emdcc_opt.core.run import Stop
from emdcc_opt.generators.three_partition import seeded_numbers
from emdcc_opt.plotting import plot_packing
from emdcc_opt.plotting.figure import blank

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


@pytest.mark.parametrize("splits", [True, False])
@pytest.mark.parametrize("size", [5, 9, 20])
def test_hard_numbers_give_nothing_away(size, splits):
    instance = emdcc.generate("3-partition", size, 1, splits=splits, hard=True)
    numbers, share = instance.supply.mass.astype(int).tolist(), int(instance.demand.mass[0])
    triples = [triple for triple in combinations(numbers, 3) if sum(triple) == share]
    holds = np.array([[number in triple for triple in triples] for number in numbers], dtype=float)
    assert len(set(numbers)) == 3 * size and share < 4 * min(numbers) and 2 * max(numbers) < share
    assert holds.sum(axis=1).min() >= 2
    assert milp(np.zeros(len(triples)), integrality=1, constraints=(holds, 1, 1)).success == splits
    for modulus in range(2, 13):
        kinds = [
            t for t in combinations_with_replacement(range(modulus), 3) if (sum(t) - share) % modulus == 0
        ]
        uses = np.array([[kind.count(r) for kind in kinds] for r in range(modulus)])
        have = np.bincount(np.array(numbers) % modulus, minlength=modulus)
        assert milp(np.zeros(len(kinds)), integrality=1, constraints=(uses, have, have)).success


@pytest.mark.parametrize("ratio", [None, 3])
@pytest.mark.parametrize("numbers", [[6, 6, 6, 6, 7, 7, 7, 7, 8], [4, 4, 4, 6, 6, 6]])
def test_the_picture_shows_the_plans_of_the_text(numbers, ratio):
    shown = emdcc.hardness(numbers, ratio)
    exact = shown.result if ratio or shown.splits else shown.most_flow
    captions = [
        text.get_text() for text in plot_packing(shown, ax=blank()).texts if "ships" in text.get_text()
    ]
    drawn = [float(caption.split()[-3]) for caption in captions]
    assert drawn == pytest.approx([exact.flow, shown.heuristics["greedy"].flow], rel=1e-5)


def test_growth_is_timed_and_drawn(cli, tmp_path):
    rows = cli(f"hardness --sizes 3 --no --threads 1 --plot {tmp_path / 'growth.png'} --json").json["rows"]
    assert {row["method"]: row["decided"] for row in rows} == {"greedy": None, "exact": 3, "compact": 3}
    assert 0 < rows[0]["shipped"] < 1 and (tmp_path / "growth.png").stat().st_size


def test_the_growth_takes_a_users_method(cli, tmp_path):
    (tmp_path / "mine.py").write_text("def first(instance):\n    return [(0, 0, instance.supply.mass[0])]\n")
    rows = cli("hardness --sizes 2 --method mine.py:first --json --plot growth.png").json["rows"]
    masses = [emdcc.generate("3-partition", 2, seed).supply.mass for seed in range(3)]
    assert rows[-1]["shipped"] == pytest.approx(sorted(mass[0] / mass.sum() for mass in masses)[1])
    assert (rows[-1]["method"], rows[-1]["decided"]) == ("mine.py:first", 0)
