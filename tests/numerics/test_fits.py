import math
from itertools import combinations

import pytest
from builders import measured

from emdcc_opt.numerics.fits import any_set_fits, few_masses_fit


def subset_sums(masses):
    return [math.fsum(some) for size in range(len(masses) + 1) for some in combinations(masses, size)]


@pytest.mark.parametrize("seed", range(40))
def test_meeting_in_the_middle_agrees_with_listing_every_set(seed):
    x, y = measured(2 + seed % 5, seed), measured(4, seed + 100)
    close = [abs(a - b) <= 1e-3 for a in subset_sums(x) for b in subset_sums(y)]
    assert any_set_fits(x, y, 1e-12, 1e-3) == any(close[1:-1])


def test_among_many_masses_a_small_fit_is_found_and_none_is_made_up():
    x, y = measured(60, 1), measured(60, 2)
    assert not few_masses_fit(x, y, 1e-12, 0.0)
    y[7] = x[3] + x[40]
    assert few_masses_fit(x, y, 1e-12, 0.0)
