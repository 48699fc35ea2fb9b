"""Whether two networks agree. It rests on no solve that a time limit can cut short.

docs/studies/calibration.md shows how the constants were tested.
"""

from statistics import median
from typing import NamedTuple

from ..display.source import share_of_mass
from .direction import Direction
from .stretch import stretch_of

DOMINANT = 0.7  # of the population, in one minimum
COMPARABLE = 0.5  # of a side's transitions, by weight
MOST_LOST = 0.2  # of those, in either direction
LIKE_REWIRED = 0.5  # of the stretch when each minimum goes to its nearest


class Verdict(NamedTuple):
    word: str
    reason: str


def verdict_of(forward: Direction, backward: Direction) -> Verdict:
    both = forward, backward
    heaviest = [float(own.comparison.supply.mass.max()) for own in both]
    if min(heaviest) > DOMINANT:
        shares = " of A and ".join(map(share_of_mass, heaviest))
        return Verdict(
            "undecided", f"One minimum holds {shares} of B, so little population depends on the network."
        )
    if all(own.comparable is None for own in both):
        return Verdict("undecided", "No populated minimum has a transition that counts.")
    comparable = [1.0 if own.comparable is None else own.comparable for own in both]
    return _by_nearest(both) if max(comparable) < COMPARABLE else _by_lost(both, comparable)


def _by_lost(both: tuple[Direction, Direction], comparable: list[float]) -> Verdict:
    lost = [own.lost or 0.0 for own in both]
    lacks = (
        f"By weight, B lacks {lost[0]:.1%} of A's transitions between the minima that both have, "
        f"and A lacks {lost[1]:.1%} of B's."
    )
    if max(lost) > MOST_LOST:
        return Verdict("differ", f"{lacks} Up to {MOST_LOST:.0%} would count as agreement.")
    if min(comparable) < COMPARABLE:
        larger, smaller = "AB" if comparable[0] < comparable[1] else "BA"
        beyond = f"{1 - min(comparable):.0%} of {larger}'s transitions are at minima that {smaller} lacks"
        return Verdict("undecided", f"{lacks} But {beyond}.")
    by_chance = max(median(draw.lost or 0.0 for draw in own.rewired) for own in both)
    if by_chance > MOST_LOST:
        return Verdict("agree", f"{lacks} Rewiring at random would lose about {by_chance:.0%}.")
    return Verdict("undecided", f"{lacks} But rewiring at random would lose only about {by_chance:.0%}.")


def _by_nearest(both: tuple[Direction, Direction]) -> Verdict:
    few = "Most transitions of each are at a minimum that the other lacks"
    if all(map(_is_stretched, both)):
        far = "the nearest minima to their two ends lie over half as far apart as in a rewired network"
        return Verdict("differ", f"{few}, and {far}.")
    return Verdict("undecided", f"{few}, so they cannot be compared one by one.")


def _is_stretched(direction: Direction) -> bool:
    own, *rewired = (
        stretch_of(draw.comparison, by_nearest=True).steps or 0.0 for draw in [direction, *direction.rewired]
    )
    return own > LIKE_REWIRED * median(rewired) > 0
