import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import emdcc_opt as emdcc
from emdcc_opt.plotting import plot_gap_over_time, plot_gap_profile, plot_gaps_by_size, plot_time_profile
from emdcc_opt.plotting.figure import blank

HISTORIES = {
    ("quick", 1): [[0.01, 50]],
    ("steady", 1): [[0.1, 40], [1, 80]],
    ("steady", 2): [[0.1, 60], [2, 70]],
}


@pytest.fixture
def rows(tmp_path):
    """The optimum is 100, and no method comes near it. They are as a file gives them back."""
    runs = [
        {"method": method, "seed": seed, "objective": history[-1][1], "history": json.dumps(history)}
        for (method, seed), history in HISTORIES.items()
    ]
    table = pd.DataFrame(runs).assign(question="q", size=5, best_known=100.0, time_limit=10.0, seconds=10.0)
    gap = 1 - table["objective"] / 100
    table = table.assign(
        gap=gap, gap_at_least=gap, primal_integral=1.0, reference_status="optimal", is_reference=False
    )
    table.to_csv(tmp_path / "results.csv")
    return pd.read_csv(tmp_path / "results.csv")


def heights(ax, line, places):
    x, y = ax.lines[line].get_data()
    return np.asarray(y)[np.searchsorted(x, places, side="right") - 1].tolist()


def test_gap_against_time_is_the_mean_over_seeds(rows):
    ax = plot_gap_over_time(rows, ax=blank())
    assert heights(ax, 0, [0.008, 0.02, 9]) == approx([100, 50, 50])
    assert heights(ax, 1, [0.05, 0.5, 1.5, 9]) == approx([100, 50, 30, 25])


def test_the_profiles_rise_however_poor_the_plans_are(rows):
    times, gaps = plot_time_profile(rows, ax=blank()), plot_gap_profile(rows, ax=blank())
    assert heights(times, 0, [0.008, 9]) == approx([0, 0.5])
    assert heights(times, 1, [0.05, 0.5, 9]) == approx([0, 0.25, (1 + 0.75) / 2])
    assert heights(gaps, 1, [10, 25, 35]) == approx([0, 0.5, 1])


@pytest.mark.parametrize("plot", [plot_gap_over_time, plot_time_profile, plot_gap_profile, plot_gaps_by_size])
def test_each_chart_says_a_contradiction_first_and_refuses_other_tables(rows, plot):
    doubted = rows.assign(question="r", reference_status="contradicted", gap=np.nan)
    assert plot(pd.concat([rows, doubted]), ax=blank()).get_title().startswith("A plan contradicts")
    for wrong in (None, rows[["method"]], rows[:0]):
        with pytest.raises(emdcc.InputError):
            plot(wrong, ax=blank())
