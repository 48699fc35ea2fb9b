"""Building blocks for heuristics: which pairs may be added or removed, the best flows on them, and the LP's prices."""

import copy
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from .check import judge
from .core.any_plan import as_plan
from .core.question import Question
from .dispatch.asking import question_for
from .errors import InputError, brief
from .instance import Instance
from .numerics.graphs import flood
from .plan import IndexedPlan, Plan, support_of
from .transport import relax
from .transport.on_support import best_plan_on
from .values.choices import Budget, Connectivity, Problem

__all__ = ["Prices", "Support", "best_flows", "lp_prices"]


class Support:
    """A set of (supply index, demand index) pairs that always keeps the images connected, and keeps within M.

    It has a length, and works with `in` and `for`. A test looks only at the images of the supply and of its
    neighbours. With "full", it also looks past the neighbours that ship nothing.

    Args:
        instance: The two graphs and the costs.
        pairs: Those to begin with, or a plan.
        connectivity: "pairwise" or "full", as in `solve`.
        max_edges: M. By default the instance's own, or no limit.

    Raises:
        InputError: An argument is wrong, or the pairs break those rules.

    Example:
        >>> import emdcc_opt as emdcc
        >>> from emdcc_opt.toolkit import Support
        >>> support = Support(emdcc.read("fig2"), [(0, 0)])
        >>> support.can_add(0, 1), support.can_add(0, 2)
        (True, False)
    """

    def __init__(
        self,
        instance: Instance,
        pairs: Iterable[Any] = (),
        *,
        connectivity: Connectivity = "pairwise",
        max_edges: int | None = None,
    ) -> None:
        question = Question.of(instance, "ccc", max_edges, None, connectivity)
        self._usable, self._most, self._is_full = question.usable, question.edge_limit, connectivity == "full"
        self._near_supply, self._near_demand = instance.supply.neighbours, instance.demand.neighbours
        self._images: list[set[int]] = [set() for _ in range(len(instance.supply))]
        self._borders: dict[int, set[int]] = {}  # kept until a supply starts or stops shipping
        plan = _with_unit_flows(pairs, instance)
        for i, j, _ in plan:
            if not self._usable[i, j]:
                raise InputError(f"the pair ({i}, {j}) is forbidden, or one end has no mass; drop it")
            self._images[i].add(j)
        self._count = len(plan)
        if self._count > self._most:
            raise InputError(f"there are {self._count} pairs, but max_edges is {self._most}; drop some")
        if self._count and not getattr(report := judge(question, plan), connectivity):
            who = " and ".join(map(str, report.broken[0]))
            raise InputError(f"the image of supply {who} is not connected; begin with pairs that keep it so")

    def can_add(self, supply: int, demand: int) -> bool:
        """Whether this pair is new, is allowed, fits within M and leaves every image connected.

        Args:
            supply: A supply's index.
            demand: A demand's index.
        """
        image = self._image(supply, demand)
        if self._count >= self._most or demand in image or not self._usable[supply, demand]:
            return False
        if image:
            return not image.isdisjoint(self._near_demand[demand])
        return all(self._is_next_to(demand, other) for other in self._images_around(supply))

    def can_remove(self, supply: int, demand: int) -> bool:
        """Whether this pair is there, and every image stays connected without it.

        Args:
            supply: A supply's index.
            demand: A demand's index.
        """
        image = self._image(supply, demand)
        if demand not in image:
            return False
        if len(image) == 1:
            around = self._images_around(supply) if self._is_full else []
            return all(self._touch(one, other) for one, other in combinations(around, 2))
        rest = image - {demand}
        links = rest & self._near_demand[demand]
        if len(links) > 1 and len(flood([links.pop()], self._near_demand, rest)) < len(rest):
            return False
        leaning = (other for other in self._images_around(supply) if self._is_next_to(demand, other))
        return all(self._touch(rest, other) for other in leaning)

    def add(self, supply: int, demand: int) -> None:
        """Add a pair. It is an `InputError` unless `can_add` allows it.

        Args:
            supply: A supply's index.
            demand: A demand's index.
        """
        if not self.can_add(supply, demand):
            raise InputError(f"the pair ({supply}, {demand}) cannot be added; ask can_add first")
        if not self._images[supply]:
            self._borders = {}
        self._images[supply].add(int(demand))
        self._count += 1

    def remove(self, supply: int, demand: int) -> None:
        """Remove a pair. It is an `InputError` unless `can_remove` allows it.

        Args:
            supply: A supply's index.
            demand: A demand's index.
        """
        if not self.can_remove(supply, demand):
            raise InputError(f"the pair ({supply}, {demand}) cannot be removed; ask can_remove first")
        self._images[supply].remove(demand)
        if not self._images[supply]:
            self._borders = {}
        self._count -= 1

    def image(self, supply: int) -> frozenset[int]:
        """The demands that this supply is paired with.

        Args:
            supply: Its index.
        """
        return frozenset(self._image(supply, 0))

    def copy(self) -> "Support":
        """One that changes on its own."""
        twin = copy.copy(self)
        twin._images = [set(image) for image in self._images]
        return twin

    def __iter__(self) -> Iterator[tuple[int, int]]:
        return iter([(i, j) for i, image in enumerate(self._images) for j in sorted(image)])

    def __len__(self) -> int:
        return self._count

    def __contains__(self, pair: tuple[int, int]) -> bool:
        return pair[1] in self._image(*pair)

    def __repr__(self) -> str:
        return f"<Support of {self._count} pairs>"

    def _image(self, supply: int, demand: int) -> set[int]:
        try:
            if 0 <= demand < len(self._near_demand) and supply >= 0:
                return self._images[supply]
        except (IndexError, TypeError):
            pass
        raise InputError(
            f"({brief(supply)}, {brief(demand)}) is no pair of this instance; give indices from 0"
        )

    def _images_around(self, supply: int) -> list[set[int]]:
        """Of the supplies that ship, and whose image must touch this one's."""
        if not self._is_full:
            return [self._images[other] for other in self._near_supply[supply] if self._images[other]]
        if not self._images[supply]:
            return [self._images[other] for other in self._border(supply)]
        around: set[int] = set()
        for other in self._near_supply[supply]:
            around.update([other] if self._images[other] else self._border(other))
        return [self._images[other] for other in around - {supply}]

    def _border(self, idle: int) -> set[int]:
        """The supplies that ship, next to the connected piece of idle ones that holds this one."""
        if idle not in self._borders:
            piece, border, waiting = {idle}, set(), [idle]
            while waiting:
                for other in self._near_supply[waiting.pop()] - piece:
                    if self._images[other]:
                        border.add(other)
                    else:
                        piece.add(other)
                        waiting.append(other)
            self._borders.update(dict.fromkeys(piece, border))
        return self._borders[idle]

    def _is_next_to(self, demand: int, image: set[int]) -> bool:
        return demand in image or not image.isdisjoint(self._near_demand[demand])

    def _touch(self, image: set[int], other: set[int]) -> bool:
        return not image.isdisjoint(other) or any(not other.isdisjoint(self._near_demand[j]) for j in image)


def best_flows(
    instance: Instance,
    pairs: Iterable[Any],
    problem: Problem = "cc",
    *,
    budget: Budget = None,
    min_flow: float = 0.0,
) -> Plan | None:
    """Find the best plan that uses exactly these pairs. Connectivity and M are not looked at.

    A pair that would best carry nothing gets a trace of flow, since it may be what connects an image. That moves
    the value by less than a millionth.

    Args:
        instance: The two graphs and the costs.
        pairs: A `Support`, pairs of indices, or a plan.
        problem: "cc" or "emd" for the least cost of shipping everything, or "ccc" for the most flow.
        budget: C, for "ccc": a number, or "emd". By default the instance's own, or no limit.
        min_flow: The least flow on each pair.

    Returns:
        A `Plan`, or None if no flows on all of these pairs obey the masses, the budget and the least flow.

    Raises:
        InputError: An argument is wrong.

    Example:
        >>> import emdcc_opt as emdcc
        >>> from emdcc_opt.toolkit import best_flows
        >>> list(best_flows(emdcc.read("fig2"), [(0, 0), (0, 1)], "ccc"))
        [(0, 0, 4.0), (0, 1, 3.0)]
    """
    question = question_for(instance, problem, None, budget, min_flow=min_flow, ties="exact")
    return best_plan_on(question, support_of(_with_unit_flows(pairs, instance)))


@dataclass(frozen=True)
class Prices:
    """The optimum of the transport LP, which ignores the graphs and M, with its dual prices.

    Attributes:
        bound: A value that no plan beats.
        plan: An optimal plan of the LP.
        supply: The price u of each supply.
        demand: The price v of each demand.
        rate: 1, or for "ccc" the cost of the last unit that is shipped. It is infinite if the budget does not bind.
        reduced_costs: The n × m matrix (cost − u − v) / rate. Any plan is worse than `bound` by at least the sum of
            its flows times these.

    Example:
        >>> import emdcc_opt as emdcc
        >>> from emdcc_opt.toolkit import lp_prices
        >>> lp_prices(emdcc.read("fig2")).reduced_costs.shape
        (3, 3)
    """

    bound: float
    plan: Plan
    supply: np.ndarray
    demand: np.ndarray
    rate: float
    reduced_costs: np.ndarray


def lp_prices(instance: Instance, problem: Problem = "cc", *, budget: Budget = None) -> Prices | None:
    """Solve the transport LP. Pairs of small reduced cost are the ones worth trying.

    Args:
        instance: The two graphs and the costs.
        problem: "cc" or "emd" for the least cost of shipping everything, or "ccc" for the most flow.
        budget: C, for "ccc": a number, or "emd". By default the instance's own, or no limit.

    Returns:
        The `Prices`, or None if forbidden pairs leave no way to ship everything.

    Raises:
        InputError: An argument is wrong.

    Example:
        >>> import emdcc_opt as emdcc
        >>> from emdcc_opt.toolkit import lp_prices
        >>> lp_prices(emdcc.read("fig2")).bound
        13.0
    """
    question = question_for(instance, problem, None, budget, ties="exact")
    if (lp := relax(question)) is None:
        return None
    reduced = np.full(question.shape, np.inf)
    np.divide(np.maximum(lp.reduced_costs(question), 0.0), lp.rate, out=reduced, where=question.usable)
    return Prices(lp.bound, lp.plan, lp.u, lp.v, lp.rate, reduced)


def _with_unit_flows(pairs: Iterable[Any], instance: Instance) -> Plan:
    try:
        rows = IndexedPlan((i, j, 1.0) for i, j, *_ in pairs)
    except (TypeError, ValueError):
        raise InputError(f"pairs is {brief(pairs)}; give pairs of a supply's and a demand's index") from None
    return as_plan(rows, instance, "pairs")
