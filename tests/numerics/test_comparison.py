import math

import numpy as np
import pandas as pd
from pytest import approx

from emdcc_opt.numerics.comparison import holm, margin_of_mean, paired_test, primal_gap, primal_integral
from emdcc_opt.numerics.gap_tables import pairwise, summarise


def test_the_primal_gap_and_its_integral():
    assert [primal_gap(*two) for two in ((0, 0), (8, 10), (10, 8), (-1, 1), (math.nan, 1), (3, 0))] == [
        0,
        0.2,
        0.2,
        1,
        1,
        1,
    ]
    assert primal_integral([[1, 20], [3, 12.5], [11, 10]], 10, 10) == approx(1 + 2 * 0.5 + 7 * 0.2)
    assert primal_integral([], 10, 4) == 4


def test_the_statistics_against_textbook_values():
    assert margin_of_mean([1, 2, 3, 4, 5]) == approx(2.776 * math.sqrt(2.5 / 5), rel=1e-3)
    assert math.isnan(margin_of_mean([1, math.nan]))
    assert paired_test(np.zeros(7), np.arange(7) / 10) == (6, 1, 0, approx(2 / 2**6))
    assert paired_test(np.ones(3), np.ones(3)) == (0, 3, 0, 1)
    assert holm([0.01, 0.04, 0.03, 0.005]).tolist() == approx([0.03, 0.06, 0.06, 0.02])


def rows_with(seeds):
    runs = [
        {"question": question, "method": method, "seed": seed, "objective": 10 - loss * question}
        for question in (1, 2, 3)
        for method, loss in (("good", 0), ("poor", 1))
        for seed in range(seeds)
    ]
    rows = pd.DataFrame(runs).assign(
        best_known=10.0, reference_status="optimal", is_reference=False, seconds=1.0
    )
    gap = 1 - rows["objective"] / 10
    return rows.assign(gap=gap, gap_at_least=gap, primal_integral=gap)


def test_more_seeds_are_not_more_questions():
    for rows in (rows_with(1), rows_with(30)):
        assert pairwise(rows).to_numpy().tolist() == [["good", "poor", 3, 0, 0, approx(2 / 2**3)]]
        poor = summarise(rows, ["method"]).iloc[1]
        assert (poor.questions, poor.mean_at_most) == (3, approx(0.2))
        assert poor.margin_at_most == approx(4.303 * 0.1 / math.sqrt(3), rel=1e-3)
