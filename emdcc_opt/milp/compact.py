"""Pairwise connectivity stated up front, as a textbook would. This is the baseline: leave it untuned."""

import pyomo.environ as pyo

from ..core.question import Question
from ..core.run import Run
from .model import Transport


def textbook_model(question: Question, scaled: bool = True, run: Run | None = None) -> Transport:
    transport = Transport(question, scaled, poll=run.poll if run else lambda: None)
    if question.problem != "emd":
        add_connected_images(transport)
        add_touching_images(transport)
    return transport


def add_connected_images(transport: Transport) -> None:
    """Each image has one root, from which a single commodity reaches all of it without leaving it."""
    model, active, demand = transport.model, transport.active, transport.question.instance.demand
    model.root = pyo.Var(model.pairs, within=pyo.Binary)
    model.signal = pyo.Var(pyo.Any, within=pyo.NonNegativeReals, dense=False)
    rows = transport.rows("connected_image")
    for i, targets in enumerate(transport.targets):
        transport.poll()
        if len(targets) < 2:
            continue
        size = len(targets)
        rows.add(pyo.quicksum(model.root[i, j] for j in targets) <= 1)
        for j in targets:
            around = [k for k in sorted(demand.neighbours[j]) if (i, k) in active]
            arriving = pyo.quicksum(model.signal[i, k, j] - model.signal[i, j, k] for k in around)
            rows.add(model.root[i, j] <= active[i, j])
            rows.add(arriving + size * model.root[i, j] >= active[i, j])
            for k in around:
                rows.add(model.signal[i, j, k] <= (size - 1) * active[i, j])
                rows.add(model.signal[i, j, k] <= (size - 1) * active[i, k])


def add_touching_images(transport: Transport) -> None:
    """If both ends of an edge ship, the image of one holds a contact that is in or next to the other's."""
    model, active, question = transport.model, transport.active, transport.question
    around = question.instance.demand.neighbours
    model.contact = pyo.Var(pyo.Any, bounds=(0, 1), dense=False)
    rows = transport.rows("touching_images")
    for i, l in question.instance.supply.edges.tolist():
        transport.poll()
        if transport.targets[i] and transport.targets[l]:
            for j in transport.targets[i]:
                rows.add(model.contact[i, l, j] <= active[i, j])
                rows.add(
                    model.contact[i, l, j] <= pyo.quicksum(transport.edges([l], [j, *sorted(around[j])]))
                )
            contacts = pyo.quicksum(model.contact[i, l, j] for j in transport.targets[i])
            rows.add(contacts >= transport.ships(i) + transport.ships(l) - 1)
