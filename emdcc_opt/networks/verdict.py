"""Whether two networks agree. It rests on no solve that a time limit can cut short.

docs/studies/calibration.md shows how the constants were tested.
"""

from statistics import median
from typing import NamedTuple

from ..display.source import share_of_mass
from .direction import Direction, span

DOMINANT = 0.7  # of the population, in one minimum
COMPARABLE = 0.5  # of a side's transitions, by weight
MOST_LOST = 0.2  # of those, in either direction
LIKE_REWIRED = 0.5  # of the stretch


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
        return Verdict("undecided", "No transition joins two populated minima.")
    if max(own.comparable or 0.0 for own in both) < COMPARABLE:
        return _by_stretch(both)
    lost = [own.lost or 0.0 for own in both]
    lacks = (
        f"By weight, B lacks {share_of_mass(lost[0])} of A's transitions between the minima that both have, "
        f"and A lacks {share_of_mass(lost[1])} of B's."
    )
    if max(lost) > MOST_LOST:
        return Verdict("differ", f"{lacks} Up to {MOST_LOST:.0%} would count as agreement.")
    by_chance = max(median(draw.lost or 0.0 for draw in own.rewired) for own in both)
    if by_chance > MOST_LOST:
        return Verdict("agree", f"{lacks} Rewiring at random would lose about {by_chance:.0%}.")
    return Verdict("undecided", f"{lacks} But rewiring at random would lose only about {by_chance:.0%}.")


def _by_stretch(both: tuple[Direction, Direction]) -> Verdict:
    few = "Most transitions of each lead to a minimum that the other lacks"
    if all(map(_is_stretched, both)):
        return Verdict("differ", f"{few}, and the stretch is over half of what rewiring at random gives.")
    return Verdict(
        "undecided", f"{few}, so they cannot be compared one by one, and the stretch shows no difference."
    )


def _is_stretched(direction: Direction) -> bool:
    """Past what noise explains, where that is known."""
    rewired = [draw.stretch for draw in direction.rewired if draw.stretch is not None]
    if direction.stretch is None or not rewired or not median(rewired):
        return False
    by_noise = span(draw.stretch for draw in direction.noisy) or [0.0]
    return direction.stretch > max(LIKE_REWIRED * median(rewired), by_noise[-1])
