"""Prices on M and C. With them, an edge or some budget that one neighbourhood saves is there for any other."""

import numpy as np

from .walk import COST, EDGES, Rules, Walk

COST_STIFFNESS, STEP = 2.0, 0.3
FIRST_EDGE_PRICE, EDGE_PRICES = 0.05, (1e-3, 1e2)  # times the number of vertices


class Prices:
    def __init__(self, rules: Rules, lp_edges: int) -> None:
        self.rules, self.vertices = rules, len(rules.mass)
        self.trades_edges = rules.maximises or lp_edges != rules.max_edges
        self.edge, self.cost = FIRST_EDGE_PRICE / self.vertices, 1.0
        self.leeway = float(np.clip(self.vertices / 30, 6, 40))  # this many edges past M double the price

    def rules_for(self, walk: Walk) -> Rules:
        rules = self.rules
        if self.trades_edges and walk.counts[EDGES] > rules.max_edges - self.leeway:
            rules = rules._replace(edge_price=self.edge, edge_stiffness=self.edge / self.leeway)
        if np.isfinite(rules.budget):
            rules = rules._replace(cost_price=self.cost, cost_stiffness=COST_STIFFNESS)
        return rules

    def learn(self, walk: Walk) -> None:
        """Move toward the prices at which the limits are just met."""
        extra_edges = (walk.counts[EDGES] - self.rules.max_edges + 0.3) / self.leeway
        change = 1 + STEP * np.clip(extra_edges, -0.5, 0.5)
        self.edge = float(np.clip(self.edge * change * self.vertices, *EDGE_PRICES)) / self.vertices
        overspent = walk.reals[COST] - self.rules.budget
        self.cost = float(max(0.0, self.cost + STEP * COST_STIFFNESS * overspent))
