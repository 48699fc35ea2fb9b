"""Draw the neighbourhoods of an epoch: where they lie, how large they are, and how they are cooled."""

from typing import NamedTuple

import numpy as np

from .neighbourhoods import AT_A_VIOLATION, CENTRE, COLD, FIRST_PENALTY, HOT, LAST_PENALTY, SIZE, STEPS

Range = tuple[float, float]

NO_NEIGHBOURHOODS = np.zeros((0, LAST_PENALTY + 1))
AT_VIOLATIONS, AT_LOSSES = 0.4, 0.7  # shares of the neighbourhoods
STERNER_AT_VIOLATIONS = 10  # times the last penalty


class Mix(NamedTuple):
    """Temperatures are in units of the plan's loss against the LP, for each vertex."""

    # Each neighbourhood draws these from their ranges, evenly on a log scale.
    supplies: Range
    steps_per_supply: Range
    hot: Range
    first_penalty: Range  # times the first temperature
    last_penalty: Range
    cooling: float  # the first temperature over the last
    # A cooling of everything goes from the first of these to the second.
    whole_temperature: Range
    whole_penalty: Range


FOR_FLOW = Mix((3, 24), (20, 200), (2, 20), (2.5, 10), (5, 20), 6, (7, 1), (12, 25))
FOR_COST = Mix((3, 30), (20, 200), (1, 15), (1.5, 6), (3, 15), 3, (25, 3), (70, 110))


def small_neighbourhoods(
    mix: Mix, steps: int, scale: float, losses: np.ndarray, heat: float, random: np.random.Generator
) -> np.ndarray:
    """A table of about so many steps. `losses` has what each supply loses, and `heat` is 0 unless there are violations."""
    count, n = 1 + int(steps / (mix.supplies[0] * mix.steps_per_supply[0])) // 8, len(losses)

    def drawn(low: float, high: float) -> np.ndarray:
        return low * (high / low) ** random.random(count)

    weights = np.full(n, 1 / n)
    if 0 < losses.sum() < np.inf:
        weights = (1 - AT_LOSSES) * weights + AT_LOSSES * losses / losses.sum()
    at_violation = (random.random(count) < AT_VIOLATIONS) & (heat > 0)
    table = np.zeros((count, LAST_PENALTY + 1))
    table[:, CENTRE] = np.where(at_violation, AT_A_VIOLATION, random.choice(n, count, p=weights))
    table[:, SIZE] = np.minimum(drawn(*mix.supplies).round(), n)
    table[:, STEPS] = table[:, SIZE] * drawn(*mix.steps_per_supply)
    table[:, HOT] = scale * drawn(*mix.hot) * np.where(at_violation, drawn(1, max(heat, 1)), 1)
    table[:, COLD] = table[:, HOT] / mix.cooling
    table[:, FIRST_PENALTY] = table[:, HOT] * drawn(*mix.first_penalty)
    table[:, LAST_PENALTY] = (
        table[:, HOT] * drawn(*mix.last_penalty) * np.where(at_violation, STERNER_AT_VIOLATIONS, 1)
    )
    return table[: 1 + np.searchsorted(table[:, STEPS].cumsum(), steps)]


def kick(mix: Mix, scale: float, random: np.random.Generator) -> np.ndarray:
    """One neighbourhood at a violation, which begins without penalties and so forgets how the images lay."""
    hot, size = scale * mix.hot[1], mix.supplies[1]
    last_penalty = hot * STERNER_AT_VIOLATIONS ** random.uniform(0.5, 2.5)
    return np.array(
        [[AT_A_VIOLATION, size, size * mix.steps_per_supply[1], hot, hot, hot / 10, last_penalty]]
    )


def whole_neighbourhood(mix: Mix, steps: int, scale: float, supplies: int, progress: float) -> np.ndarray:
    """A stretch of one cooling of everything, which has come this far from 0 to 1."""
    table = np.zeros((1, LAST_PENALTY + 1))
    table[0, SIZE], table[0, STEPS] = supplies, steps
    for columns, (first, last) in (
        ([HOT, COLD], mix.whole_temperature),
        ([FIRST_PENALTY, LAST_PENALTY], mix.whole_penalty),
    ):
        table[0, columns] = scale * first * (last / first) ** progress
    return table
