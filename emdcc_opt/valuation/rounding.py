"""Forget the flows and leftovers that exist only because two measured sums fit not quite exactly."""

from ..numerics.graphs import bipartite, pieces
from ..numerics.masses import VISIBLE, Masses
from ..plan import Pair
from .network import Amount


def drop_rounding(
    masses: Masses, mass: list[int], total: int, amounts: dict[Pair, Amount], left: list[Amount]
) -> None:
    """Change `amounts` and `left` in place. They are in the unit of `mass`, and so is the full flow `total`."""
    n = masses.shape[0]

    def is_slight(amount: Amount, weight: int, lightest_end: int) -> bool:
        return masses.negligible(amount, weight) and amount * VISIBLE < lightest_end

    suspects = {
        (i, j) for (i, j), flow in amounts.items() if is_slight(flow, total, min(mass[i], mass[n + j]))
    }
    weight_around = [0] * len(mass)  # for each node, the mass whose rounding could reach it
    for piece in pieces(range(len(mass)), bipartite(masses.shape, amounts.keys() - suspects)):
        supplied = sum(mass[node] for node in piece if node < n)
        demanded = sum(mass[node] for node in piece if node >= n)
        weight = min(supplied, demanded)
        for node in piece:
            if is_slight(left[node], weight, mass[node]):
                left[node] = 0
        is_fit = not any(left[node] for node in piece)
        for node in piece:
            weight_around[node] = weight if is_fit else total
    for i, j in suspects:
        if masses.negligible(amounts[i, j], min(weight_around[i], weight_around[n + j])):
            del amounts[i, j]
