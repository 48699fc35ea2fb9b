"""Anneal one small neighbourhood of the supply graph at a time, and undo each that made things worse. Compiled.

On a large instance, one cooling of everything ends well in some places and badly in others. Here the gains add up.
"""

from typing import Any

from ...jit.access import fields_of
from ...jit.decorators import entry, inlined, inner
from .aims import suspect
from .cooling import copy_walk, penalties_due, recount, try_move
from .moves import OVERSPEND, charge_for_edges, random_below, value_of
from .violations import masses_allow, violations_at
from .walk import COST, EDGES, FLOW, FOCUSED, PENALTY, STAMP, SUSPECTS, TOGGLES, VIOLATIONS, Rules, Walk

STAGES = 16  # of one cooling

# The columns of a table of neighbourhoods.
CENTRE, SIZE, STEPS, HOT, COLD, FIRST_PENALTY, LAST_PENALTY = range(7)
AT_A_VIOLATION = -1  # as a centre
KEEP_ALL = 0.0  # as a penalty: no neighbourhood is undone


@entry
def anneal_neighbourhoods(
    given: Rules, current: Walk, spare: Walk, earlier: Walk, record: Walk, neighbourhoods: Any, penalty: float
) -> float:
    """Return the energy at the end, with this `penalty` for each violation. `record` gets each admissible plan that beats it.

    `spare` and `earlier` are room to undo a move and a neighbourhood.
    """
    rules, walk, saved = fields_of(given), fields_of(current), fields_of(spare)
    before, best = fields_of(earlier), fields_of(record)
    recount(rules, walk)
    energy = _energy(rules, walk, penalty)
    _record(rules, walk, best)
    copy_walk(walk, before)
    for k in range(len(neighbourhoods)):
        _focus_on(rules, walk, int(neighbourhoods[k, CENTRE]), int(neighbourhoods[k, SIZE]))
        if rules.penalises_blocked:
            copy_walk(walk, saved)
        for stage in range(STAGES):
            share = stage / (STAGES - 1)
            walk.reals[PENALTY] = _between(
                neighbourhoods[k, FIRST_PENALTY], neighbourhoods[k, LAST_PENALTY], share
            )
            temperature = _between(neighbourhoods[k, HOT], neighbourhoods[k, COLD], share)
            _stir(rules, walk, saved, temperature, int(neighbourhoods[k, STEPS]) // STAGES)
        is_better = penalty == KEEP_ALL or _energy(rules, walk, penalty) <= energy
        if is_better and (penalties_due(walk) or _can_flow(rules, walk)):
            energy = _energy(rules, walk, penalty)
            _record(rules, walk, best)
            copy_walk(walk, before)
        else:
            copy_walk(before, walk)
    return energy


@inlined
def _stir(rules: Rules, walk: Walk, saved: Walk, temperature: float, steps: int) -> None:
    for _ in range(steps):
        if try_move(rules, walk, saved, temperature) and walk.counts[VIOLATIONS]:
            # A pivot can break an image far outside the neighbourhood.
            for flipped in range(walk.counts[TOGGLES]):
                suspect(rules, walk, walk.toggles[flipped, 0])


@inlined
def _can_flow(rules: Rules, walk: Walk) -> bool:
    return rules.maximises or masses_allow(rules, walk)


@inner
def _record(rules: Rules, walk: Walk, best: Walk) -> None:
    is_admissible = penalties_due(walk) == 0 and walk.counts[EDGES] <= rules.max_edges
    if is_admissible and _true_value(rules, walk) < best.record_value[0] and _can_flow(rules, walk):
        best.record_value[0] = _true_value(rules, walk)
        copy_walk(walk, best)


@inlined
def _between(first: float, last: float, share: float) -> float:
    return first * (last / first) ** share


@inner
def _energy(rules: Rules, walk: Walk, penalty: float) -> float:
    walk.reals[PENALTY] = penalty
    value = value_of(rules, walk.reals[COST], walk.reals[FLOW])
    return value + penalties_due(walk) * penalty + charge_for_edges(rules, walk, walk.counts[EDGES])


@inlined
def _true_value(rules: Rules, walk: Walk) -> float:
    """Without prices. What is overspent has to come off the dearest edges."""
    if not rules.maximises:
        return walk.reals[COST]
    return OVERSPEND * max(0.0, walk.reals[COST] - rules.budget) - walk.reals[FLOW]


@inner
def _focus_on(rules: Rules, walk: Walk, centre: int, size: int) -> None:
    """The supplies nearest to `centre`."""
    n, counts, focus = len(walk.focus), walk.counts, walk.focus
    if centre == AT_A_VIOLATION:
        centre = random_below(walk, n)
        for _ in range(4 * n if counts[VIOLATIONS] else 0):
            if violations_at(rules, walk, centre):
                break
            centre = random_below(walk, n)
    counts[STAMP] += 1
    stamp, found, done = counts[STAMP], 1, 0
    focus[0], walk.mark[centre] = centre, stamp
    while done < found < size:
        i, done = focus[done], done + 1
        for position in range(rules.adjacent_start[i], rules.adjacent_start[i + 1]):
            found = _join(walk, rules.adjacent[position], found)
        for k in range(rules.competitors.shape[1]):
            found = _join(walk, rules.competitors[i, k], found)
    counts[FOCUSED] = min(found, size)
    for k in range(counts[SUSPECTS]):
        walk.is_suspect[walk.suspects[k]] = 0
    counts[SUSPECTS] = 0
    for k in range(counts[FOCUSED] if counts[VIOLATIONS] else 0):
        suspect(rules, walk, focus[k])


@inlined
def _join(walk: Walk, i: int, found: int) -> int:
    if walk.mark[i] == walk.counts[STAMP]:
        return found
    walk.focus[found], walk.mark[i] = i, walk.counts[STAMP]
    return found + 1
