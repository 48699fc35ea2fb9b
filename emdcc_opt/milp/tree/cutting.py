"""Add to the LP the cuts that a node's solution violates. They hold in the whole tree."""

import numpy as np

from ..cuts import Cut, violated_cuts
from ..cuts.exits import exit_cuts
from ..program import Row
from .branching import Node
from .lp import NO_VERTEX
from .node.workspace import NOTHING
from .processor import NodeProcessor, NodeResult

LEVELS = (0.01, 0.3, 0.7)  # connectivity is tested on the pairs whose z is above each of these
EXITS_A_ROUND = 15
VIOLATION = 1e-3  # of a scaled row


def cut_at(processor: NodeProcessor, node: Node, result: NodeResult | None, rounds: int) -> NodeResult | None:
    """The node after some rounds of cuts. Cuts that are slack at the end leave the LP, and stay in the model."""
    lp, edition = processor.lp, processor.lp.edition
    if result and not processor.form.is_priced:
        _note_cuts_at(processor, result)
        return result
    for _ in range(rounds):
        if not result or not (rows := _violated_rows(processor, result)):
            break
        lp.add_rows(rows)
        processor.renew()
        result = processor.look_at(node, NO_VERTEX, None)
    if not result or lp.edition == edition:
        return result
    lp.drop_slack_cuts(result.vertex)
    processor.renew()
    return processor.look_at(node, NO_VERTEX, None)


def _note_cuts_at(processor: NodeProcessor, result: NodeResult) -> None:
    """Where the LP has no edges, branching enforces these. They still serve the rounds, and a user's own loop."""
    form = processor.form
    support = np.argwhere(result.vertex.values[: processor.lp.pairs].reshape(form.n, form.m) > NOTHING)
    processor.handler.note_cuts(violated_cuts(form.question, [(i, j) for i, j in support.tolist()]))


def _violated_rows(processor: NodeProcessor, result: NodeResult) -> list[Row]:
    form, handler = processor.form, processor.handler
    values = processor.lp.to_model @ result.vertex.values
    flow, edge = form.by_pair(values[form.flows]) * form.unit, form.by_pair(values[form.edges])
    cuts: list[Cut] = [*exit_cuts(form.question, flow, edge, EXITS_A_ROUND)]
    for level in LEVELS:
        cuts += violated_cuts(form.question, [(i, j) for i, j in np.argwhere(edge > level).tolist()])
    rows = handler.rows_for(handler.note_cuts(dict.fromkeys(cuts)))
    sums = form.matrix(rows) @ values
    return [
        row
        for row, total in zip(rows, sums)
        if row.columns and max(total - row.upper, row.lower - total) > VIOLATION
    ]
