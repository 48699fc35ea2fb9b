"""Find the most profitable connected images of each supply, at given prices. Compiled.

An image earns its flows' profits, with the least flow on every edge and the rest where it pays most. It pays for each
edge, and for each cut whose region holds it. Images are grown from their most profitable demand, so growing one never
raises what its flows could earn. That prunes the search.
"""

from typing import NamedTuple

import numpy as np

from ...jit.access import fields_of
from ...jit.decorators import entry, inlined, inner

FORBIDDEN, FREE, REQUIRED = range(3)
IMAGES_A_ROUND = 3  # for each supply


class Market(NamedTuple):
    """Tables have a row for each supply."""

    supply: np.ndarray
    capacity: np.ndarray
    least_flow: float
    around_start: np.ndarray  # the demand graph
    around: np.ndarray
    status: np.ndarray  # of each pair
    profit: np.ndarray  # for each unit of flow
    order: np.ndarray  # the demands, most profitable first
    edge_price: float
    region_start: np.ndarray  # of each supply's, in the next two
    is_outside: np.ndarray
    region_price: np.ndarray
    floor: np.ndarray  # only images that earn more are wanted


class Finds(NamedTuple):
    """A few images for each supply."""

    best: np.ndarray  # the most that one of them earns, or the floor
    ceiling: np.ndarray  # no image earns more; above `best` if the search was cut short
    earning: np.ndarray
    image: np.ndarray
    flows: np.ndarray

    @classmethod
    def none(cls, n: int, m: int) -> "Finds":
        shape = n, IMAGES_A_ROUND, m
        return cls(
            np.zeros(n), np.zeros(n), np.full(shape[:2], -np.inf), np.zeros(shape, bool), np.zeros(shape)
        )


class Stack(NamedTuple):
    """Room for the search. The first three are by demand, and the others by the size of the image."""

    is_member: np.ndarray
    is_seen: np.ndarray  # it is a candidate, or ruled out
    candidates: np.ndarray
    turn: np.ndarray  # the next candidate to add
    end: np.ndarray  # of the candidates
    by_edges: np.ndarray  # what the least flows earn, with those of all required edges
    missing: np.ndarray  # required edges
    holding: np.ndarray  # how many of `regions` hold the image
    regions: np.ndarray  # the supply's, with those first

    @classmethod
    def of(cls, market: Market) -> "Stack":
        m = market.status.shape[1]
        is_member, is_seen = np.zeros((2, m), bool)
        candidates, turn, end, missing, holding = np.zeros((5, m + 2), np.int64)
        regions = np.arange(len(market.region_price))
        return cls(is_member, is_seen, candidates, turn, end, np.zeros(m + 2), missing, holding, regions)


@entry
def price(given: Market, room: Stack, found: Finds, most_steps: int) -> int:
    """Each supply gets that many steps, past which images are no longer grown. Say how many were taken in all."""
    market, stack, finds = fields_of(given), fields_of(room), fields_of(found)
    all_steps = 0
    for i in range(len(market.supply)):
        stack.by_edges[0], stack.missing[0] = 0.0, 0
        stack.holding[0] = market.region_start[i + 1]
        for j in range(len(stack.is_seen)):
            stack.is_seen[j] = market.status[i, j] == FORBIDDEN
            if market.status[i, j] == REQUIRED:
                stack.by_edges[0] += _earning_of_edge(market, i, j)
                stack.missing[0] += 1
        finds.best[i] = finds.ceiling[i] = market.floor[i]
        steps = 0
        for rank in range(len(stack.is_seen)):
            status = market.status[i, market.order[i, rank]]
            if status != FORBIDDEN:
                steps += _grow_from(market, stack, finds, i, rank, most_steps - steps)
            if status == REQUIRED:
                break
        all_steps += steps
    return all_steps


@inner
def _grow_from(market: Market, stack: Stack, finds: Finds, i: int, rank: int, most_steps: int) -> int:
    """Each connected set is met once: a size takes its candidates in turn, and later turns leave the earlier out."""
    root = market.order[i, rank]
    stack.candidates[0], stack.is_seen[root], stack.turn[0], stack.end[0] = root, True, 0, 1
    size = steps = 0
    while size > 0 or stack.turn[0] == 0:
        if stack.turn[size] == stack.end[size]:
            size -= 1
            stack.is_member[stack.candidates[stack.turn[size] - 1]] = False
            for place in range(stack.end[size], stack.end[size + 1]):
                stack.is_seen[stack.candidates[place]] = False
            continue
        j = stack.candidates[stack.turn[size]]
        stack.turn[size] += 1
        steps += 1
        is_required = market.status[i, j] == REQUIRED
        by_edges = stack.by_edges[size] + (0.0 if is_required else _earning_of_edge(market, i, j))
        missing, left = stack.missing[size] - is_required, market.supply[i] - market.least_flow * (size + 1)
        stack.is_member[j] = True
        hope = by_edges + _earning_of_rest(market, stack, i, rank, left, True)
        is_hopeless = hope <= finds.best[i] or left < market.least_flow * missing
        if is_hopeless or (steps > most_steps and size > 0):
            stack.is_member[j] = False
            if not is_hopeless:
                finds.ceiling[i] = max(finds.ceiling[i], hope)
            continue
        size += 1
        stack.by_edges[size], stack.missing[size] = by_edges, missing
        owed = _narrow_regions(market, stack, i, size, j)
        if not missing and hope - owed > finds.best[i]:
            earning = by_edges + _earning_of_rest(market, stack, i, rank, left, False) - owed
            if earning > finds.best[i]:
                _keep(market, stack, finds, i, left, earning)
        _add_candidates(market, stack, size, j)
    return steps


@inlined
def _earning_of_edge(market: Market, i: int, j: int) -> float:
    return market.least_flow * market.profit[i, j] - market.edge_price


@inlined
def _earning_of_rest(market: Market, stack: Stack, i: int, rank: int, left: float, may_grow: bool) -> float:
    """Of the mass that is `left`, within the image, or in any that grows from it."""
    earning = 0.0
    for place in range(rank, len(stack.is_member)):
        j = market.order[i, place]
        if left <= 0 or market.profit[i, j] <= 0:
            break
        if stack.is_member[j] or (may_grow and market.status[i, j] != FORBIDDEN):
            amount = min(left, market.capacity[i, j] - market.least_flow * stack.is_member[j])
            earning, left = earning + amount * market.profit[i, j], left - amount
    return earning


@inlined
def _narrow_regions(market: Market, stack: Stack, i: int, size: int, j: int) -> float:
    """To those that also hold `j`. Say what they cost."""
    end, owed = market.region_start[i], 0.0
    for place in range(market.region_start[i], stack.holding[size - 1]):
        region = stack.regions[place]
        if not market.is_outside[region, j]:
            stack.regions[place], stack.regions[end] = stack.regions[end], region
            end, owed = end + 1, owed + market.region_price[region]
    stack.holding[size] = end
    return owed


@inlined
def _add_candidates(market: Market, stack: Stack, size: int, j: int) -> None:
    end = stack.end[size - 1]
    for place in range(market.around_start[j], market.around_start[j + 1]):
        k = market.around[place]
        if not stack.is_seen[k]:
            stack.candidates[end], stack.is_seen[k] = k, True
            end += 1
    stack.turn[size], stack.end[size] = stack.turn[size - 1], end


@inner
def _keep(market: Market, stack: Stack, finds: Finds, i: int, left: float, earning: float) -> None:
    """In place of the worst so far."""
    worst = 0
    for place in range(finds.earning.shape[1]):
        if finds.earning[i, place] < finds.earning[i, worst]:
            worst = place
    finds.earning[i, worst] = finds.best[i] = earning
    finds.ceiling[i] = max(finds.ceiling[i], earning)
    for rank in range(len(stack.is_member)):
        j = market.order[i, rank]
        finds.image[i, worst, j], more = stack.is_member[j], 0.0
        if stack.is_member[j] and market.profit[i, j] > 0:
            more = min(left, market.capacity[i, j] - market.least_flow)
        finds.flows[i, worst, j], left = market.least_flow * stack.is_member[j] + more, left - more
