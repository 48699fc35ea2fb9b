"""Add to the LP the cuts that a node's solution violates. They hold in the whole tree."""

import numpy as np

from ..cuts import Cut, violated_cuts
from ..cuts.exits import exit_cuts
from ..program import Row
from .branching import Node
from .lp import NO_VERTEX
from .node.desk import NOTHING
from .sight import Onlooker, Sight

LEVELS = (0.01, 0.3, 0.7)  # connectivity is tested on the pairs whose z is above each of these
EXITS_A_ROUND = 15
VIOLATION = 1e-3  # of a scaled row


def cut_at(onlooker: Onlooker, node: Node, sight: Sight | None, rounds: int) -> Sight | None:
    """The node after some rounds of cuts. Cuts that are slack at the end leave the LP, and stay in the model."""
    lp, edition = onlooker.lp, onlooker.lp.edition
    if sight and not onlooker.form.is_priced:
        _note_cuts_at(onlooker, sight)
        return sight
    for _ in range(rounds):
        if not sight or not (rows := _violated_rows(onlooker, sight)):
            break
        lp.add_rows(rows)
        onlooker.renew()
        sight = onlooker.look_at(node, NO_VERTEX, None)
    if not sight or lp.edition == edition:
        return sight
    lp.drop_slack_cuts(sight.vertex)
    onlooker.renew()
    return onlooker.look_at(node, NO_VERTEX, None)


def _note_cuts_at(onlooker: Onlooker, sight: Sight) -> None:
    """Where the LP has no edges, branching enforces these. They still serve the rounds, and a user's own loop."""
    form = onlooker.form
    support = np.argwhere(sight.vertex.values[: onlooker.lp.pairs].reshape(form.n, form.m) > NOTHING)
    onlooker.referee.note_cuts(violated_cuts(form.question, [(i, j) for i, j in support.tolist()]))


def _violated_rows(onlooker: Onlooker, sight: Sight) -> list[Row]:
    form, referee = onlooker.form, onlooker.referee
    values = onlooker.lp.to_model @ sight.vertex.values
    flow, edge = form.by_pair(values[form.flows]) * form.unit, form.by_pair(values[form.edges])
    cuts: list[Cut] = [*exit_cuts(form.question, flow, edge, EXITS_A_ROUND)]
    for level in LEVELS:
        cuts += violated_cuts(form.question, [(i, j) for i, j in np.argwhere(edge > level).tolist()])
    rows = referee.rows_for(referee.note_cuts(dict.fromkeys(cuts)))
    sums = form.matrix(rows) @ values
    return [
        row
        for row, total in zip(rows, sums)
        if row.columns and max(total - row.upper, row.lower - total) > VIOLATION
    ]
