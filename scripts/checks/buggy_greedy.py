"""A plain copy of the report's greedy for ccc, into which one bug at a time can be planted."""

from collections.abc import Iterable
from typing import Any

from emdcc_opt import Instance

BUGS = {
    "forgets the demand": "rejected",
    "forgets the supply": "rejected",
    "lets an image jump": "rejected",
    "ignores neighbours": "rejected",
    "touches any one neighbour": "rejected",
    "reaches two steps": "rejected",
    "reads edges one way": "rejected",
    "one edge too many": "rejected",
    "does not cut the last flow": "rejected",
    "divides by a cost": "crashed",
    "has no pair left": "crashed",
    "takes the sides as equal": "crashed",
    "gives up on a tie": "no plan",
    "rounds the last flow up": "rejected",
}
LIMITS: dict[str, dict[str, Any]] = {
    "one edge too many": {"max_edges": 2},
    "does not cut the last flow": {"budget": 10},
    "rounds the last flow up": {"budget": 10},
}


def greedy(
    instance: Instance, max_edges: int, budget: float, bug: str | None = None
) -> list[tuple[int, int, float]] | None:
    supply, demand, cost = (
        instance.supply.mass.tolist(),
        instance.demand.mass.tolist(),
        instance.cost.tolist(),
    )
    n, m = len(supply), len(supply if bug == "takes the sides as equal" else demand)
    images: list[set[int]] = [set() for _ in supply]
    plan: list[tuple[int, int, float]] = []

    def near(demands: Iterable[int]) -> set[int]:
        return set(demands).union(*(instance.demand.neighbours[j] for j in demands))

    def is_allowed(i: int, j: int) -> bool:
        if images[i]:
            reach = near(near(images[i])) if bug == "reaches two steps" else near(images[i])
            return j in reach or bug == "lets an image jump"
        neighbours = [k for k in instance.supply.neighbours[i] if k < i or bug != "reads edges one way"]
        touches = [j in near(images[k]) for k in neighbours if images[k]]
        if bug == "touches any one neighbour":
            return any(touches) or not touches
        return all(touches) or bug == "ignores neighbours"

    while len(plan) < max_edges + (bug == "one edge too many"):
        pairs = sorted(
            (cost[i][j], i, j)
            for i in range(n)
            for j in range(m)
            if supply[i] and demand[j] and j not in images[i] and is_allowed(i, j)
        )
        if not pairs and (bug != "has no pair left" or not any(supply) or not any(demand)):
            break
        if bug == "gives up on a tie" and len(plan) > 1 and len(pairs) > 1 and pairs[0][0] == pairs[1][0]:
            return None
        price, i, j = pairs[0]
        affordable = budget / price if price or bug == "divides by a cost" else float("inf")
        if bug == "rounds the last flow up" and price:
            affordable = -(-budget // price)
        amount = min(
            supply[i], demand[j], float("inf") if bug == "does not cut the last flow" else affordable
        )
        if amount <= 1e-12:
            break
        plan.append((i, j, amount))
        images[i].add(j)
        supply[i] -= amount * (bug != "forgets the supply")
        demand[j] -= amount * (bug != "forgets the demand")
        budget -= amount * price
        if budget <= 0 and price:
            break
    return plan
