"""Offer a walk's plan to a run: with the best flows on its edges, or with its own if that would take too long."""

import numpy as np

from ...core.run import Run
from ...plan import plan_of
from ...valuation.offer import EXACT_VERTICES, offer_plan, offer_support
from ...valuation.residual import Flows
from ...valuation.witness import witness
from .trees import flows_of, ghosts_of, refresh
from .walk import Rules, Walk


def offer_walk(run: Run, rules: Rules, walk: Walk) -> None:
    refresh(rules, walk)
    flows = {**flows_of(walk), **dict.fromkeys(sorted(ghosts_of(walk)), 0.0)}
    if len(rules.mass) <= EXACT_VERTICES and run.remaining:
        offer_support(run, flows)
    elif flows:
        _offer_as_found(run, np.array(list(flows)), np.array(list(flows.values())) * rules.flow_unit)


def _offer_as_found(run: Run, pairs: np.ndarray, flows: np.ndarray) -> None:
    """`pairs` has a row for each edge, and a ghost has a flow of 0."""
    question, n = run.question, run.question.shape[0]
    if question.masses.rational:
        flows = question.masses.reals([round(flow / question.masses.unit) for flow in flows.tolist()])
    prices = question.cost[tuple(pairs.T)]
    if question.budget:  # take what is overspent off the dearest edges
        order = np.argsort(prices)
        spent_before = np.cumsum((prices * flows)[order]) - (prices * flows)[order]
        affordable = (question.budget - spent_before) / np.maximum(prices[order], 1e-300)
        flows[order] = np.clip(affordable, 0, flows[order])
    mass = np.concatenate([question.supply, question.demand])
    left = mass - np.bincount((pairs + np.array([0, n])).ravel(), np.repeat(flows, 2), len(mass))
    support = [(i, j) for i, j in pairs.tolist()]
    amount = {pair: flow for pair, flow in zip(support, flows.tolist()) if flow > 0}
    found, limit = Flows(amount, np.where(left > 1e-9 * mass, left, 0.0)), plan_of(amount)
    value = question.value_of(limit)
    offer_plan(run, witness(question, found, support), value if len(amount) < len(support) else None)
