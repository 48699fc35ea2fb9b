"""The prices of the plain transport LP. They bound every node, even where the tree has had no time."""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from ..core.question import Question
from ..transport import relax
from .node import Step

DIGITS = 15  # of the smallest price


def root_prices(question: Question, poll: Callable[[], None]) -> Step | None:
    if not question.masses.total or not (lp := relax(question, poll)):
        return None
    (n, m), surplus = question.shape, question.masses.surplus
    if not question.maximises:
        # Some vertex of the heavier side has mass to spare, and so a price of 0.
        shift = lp.u[question.supply > 0].max() if surplus > 0 else -lp.v[question.demand > 0].max()
        prices = [*np.where(question.demand > 0, lp.v + shift, 0.0), 0.0]
    elif 0 < lp.rate < math.inf:
        prices = [*(-lp.idle_price[n:] / lp.rate), 1 / lp.rate]
    else:
        prices = [-float(surplus > 0)] * m + [0.0]
    if not np.isfinite(prices).all():
        return None
    least = min((abs(price) for price in prices if price), default=1.0)
    scale = 10 ** max(0, DIGITS - math.floor(math.log10(least)))
    whole = [round(Fraction(price) * scale) for price in prices]
    common = math.gcd(scale, *whole)
    return "bound", scale // common, [price // common for price in whole[:-1]], whole[-1] // common, 0
