"""Draw the patches of a leg: where they lie, how large they are, and how they are cooled."""

from typing import NamedTuple

import numpy as np

from .patches import AT_A_FAULT, CENTRE, COLD, FIRST_FINE, HOT, LAST_FINE, SIZE, STEPS

Range = tuple[float, float]

NO_PATCHES = np.zeros((0, LAST_FINE + 1))
AT_FAULTS, AT_LOSSES = 0.4, 0.7  # shares of the patches
STERNER_AT_FAULTS = 10  # times the last fine


class Mix(NamedTuple):
    """Temperatures are in units of the plan's loss against the LP, for each vertex."""

    # Each patch draws these from their ranges, evenly on a log scale.
    supplies: Range
    steps_per_supply: Range
    hot: Range
    first_fine: Range  # times the first temperature
    last_fine: Range
    cooling: float  # the first temperature over the last
    # A cooling of everything goes from the first of these to the second.
    whole_temperature: Range
    whole_fine: Range


FOR_FLOW = Mix((3, 24), (20, 200), (2, 20), (2.5, 10), (5, 20), 6, (7, 1), (12, 25))
FOR_COST = Mix((3, 30), (20, 200), (1, 15), (1.5, 6), (3, 15), 3, (25, 3), (70, 110))


def small_patches(
    mix: Mix, steps: int, scale: float, losses: np.ndarray, heat: float, random: np.random.Generator
) -> np.ndarray:
    """A table of about so many steps. `losses` has what each supply loses, and `heat` is 0 unless there are faults."""
    count, n = 1 + int(steps / (mix.supplies[0] * mix.steps_per_supply[0])) // 8, len(losses)

    def drawn(low: float, high: float) -> np.ndarray:
        return low * (high / low) ** random.random(count)

    weights = np.full(n, 1 / n)
    if 0 < losses.sum() < np.inf:
        weights = (1 - AT_LOSSES) * weights + AT_LOSSES * losses / losses.sum()
    at_fault = (random.random(count) < AT_FAULTS) & (heat > 0)
    table = np.zeros((count, LAST_FINE + 1))
    table[:, CENTRE] = np.where(at_fault, AT_A_FAULT, random.choice(n, count, p=weights))
    table[:, SIZE] = np.minimum(drawn(*mix.supplies).round(), n)
    table[:, STEPS] = table[:, SIZE] * drawn(*mix.steps_per_supply)
    table[:, HOT] = scale * drawn(*mix.hot) * np.where(at_fault, drawn(1, max(heat, 1)), 1)
    table[:, COLD] = table[:, HOT] / mix.cooling
    table[:, FIRST_FINE] = table[:, HOT] * drawn(*mix.first_fine)
    table[:, LAST_FINE] = table[:, HOT] * drawn(*mix.last_fine) * np.where(at_fault, STERNER_AT_FAULTS, 1)
    return table[: 1 + np.searchsorted(table[:, STEPS].cumsum(), steps)]


def kick(mix: Mix, scale: float, random: np.random.Generator) -> np.ndarray:
    """One patch at a fault, which begins without fines and so forgets how the images lay."""
    hot, size = scale * mix.hot[1], mix.supplies[1]
    last_fine = hot * STERNER_AT_FAULTS ** random.uniform(0.5, 2.5)
    return np.array([[AT_A_FAULT, size, size * mix.steps_per_supply[1], hot, hot, hot / 10, last_fine]])


def whole_patch(mix: Mix, steps: int, scale: float, supplies: int, progress: float) -> np.ndarray:
    """A stretch of one cooling of everything, which has come this far from 0 to 1."""
    table = np.zeros((1, LAST_FINE + 1))
    table[0, SIZE], table[0, STEPS] = supplies, steps
    for columns, (first, last) in (
        ([HOT, COLD], mix.whole_temperature),
        ([FIRST_FINE, LAST_FINE], mix.whole_fine),
    ):
        table[0, columns] = scale * first * (last / first) ** progress
    return table
