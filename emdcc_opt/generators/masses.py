"""Masses as people bring them."""

from typing import get_args

import numpy as np

from ..errors import InputError
from ..values.choices import GeneratedMasses

KINDS = get_args(GeneratedMasses)
DECIMALS = 6
LEAST_SAMPLES, SAMPLES_PER_VERTEX = 200, 8


def as_kind(kind: str, supply: np.ndarray, demand: np.ndarray, rng: np.random.Generator) -> list[np.ndarray]:
    """`supply` sums to 1. Counts are samples from the masses, after one for each vertex."""
    if kind == "rounded":
        return [supply.round(DECIMALS), demand.round(DECIMALS)]
    if kind == "uniform":
        return [np.ones(len(supply)), np.full(len(demand), round(float(demand.sum()), 12))]
    if kind == "counts":
        samples = max(LEAST_SAMPLES, SAMPLES_PER_VERTEX * max(len(supply), len(demand)))
        if not len(demand) <= round(samples * demand.sum()) <= 10**15:
            raise InputError("demand_total is too far from 1 for counts; give a nearer one, or other masses")
        return [
            1 + rng.multinomial(round(samples * mass.sum()) - len(mass), mass / mass.sum())
            for mass in (supply, demand)
        ]
    return [supply, demand]
