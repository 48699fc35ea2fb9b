"""One pair of landscapes: its two directions, at the cut-off that was asked for and at some others."""

from functools import cache, cached_property, partial
from typing import Any

import numpy as np

from ..landscapes.barriers import barriers_of, cut_offs_among, is_under
from .changes import minima_of, transitions_of
from .comparison import Comparison
from .direction import ROUGH, TOLERANCE, Direction
from .findings import Contrast
from .graph import Graph
from .network import Network
from .reading import Sides
from .unmatched import MostFlow
from .verdict import verdict_of

LEAST_FLOW = 0.1  # of the mean mass of the populated minima, on the side that has more
CUT_OFFS = 4

Both = tuple[Direction, Direction]


class Study:
    def __init__(self, sides: Sides, min_flow: float | None, max_barrier: float | None, seed: int) -> None:
        self.sides, self.max_barrier = sides, max_barrier
        self.graphs, first, second = sides.graphs, sides.instance.supply, sides.instance.demand
        self.networks = [Network.of(own.mass, wide.edges) for own, wide in zip((first, second), self.graphs)]
        populated = max(int(own.is_populated.sum()) for own in self.networks)
        self.min_flow = LEAST_FLOW / populated if min_flow is None else min_flow
        labels = [np.array([str(side.label(k)) for k in range(len(side))]) for side in (first, second)]
        forward = Comparison.of(
            self.networks[0], self.networks[1], sides.instance.cost, labels[0][:, None] == labels[1]
        )
        self._uncut = [
            Direction.of(comparison, self.min_flow, cache(partial(self._own_costs, side)), seed)
            for side, comparison in enumerate((forward, forward.reversed()))
        ]
        self.forward, self.backward = self._under(max_barrier, TOLERANCE)

    def _own_costs(self, side: int) -> np.ndarray | None:
        return self.sides.own_costs(side, np.flatnonzero(self.networks[side].is_populated))

    def _under(self, max_barrier: float | None, tolerance: float) -> Both:
        graphs = [own.graph for own in self.networks]
        if max_barrier is not None:
            graphs = [
                Graph(own.size, side.edges[is_under(side, max_barrier, name)])
                for own, side, name in zip(graphs, self.graphs, self.sides.names)
            ]
        forward, backward = self._uncut
        first, second = graphs
        return forward.with_graphs(first, second, tolerance), backward.with_graphs(second, first, tolerance)

    @cached_property
    def by_cut_off(self) -> dict[float | None, Both]:
        """From the lowest to none. It is empty without barriers."""
        counted = []
        for side, network in zip(self.graphs, self.networks):
            if (barriers := barriers_of(side)) is None:
                return {}
            is_populated = np.pad(network.is_populated, (0, len(side) - len(network)))
            counted += barriers[is_populated[side.edges].all(axis=1)].tolist()
        asked = [] if self.max_barrier is None else [self.max_barrier]
        cut_offs = sorted({*asked, *cut_offs_among(np.array(counted), CUT_OFFS)})
        return {
            value: (self.forward, self.backward) if value == self.max_barrier else self._under(value, ROUGH)
            for value in [*cut_offs, None]
        }

    @property
    def solves(self) -> list[MostFlow]:
        return [*self.forward.unmatched, *self.backward.unmatched]

    @property
    def further_solves(self) -> list[MostFlow]:
        """Those of the controls and the other cut-offs."""
        by_cut_off = [own.unmatched.connected for both in self.by_cut_off.values() for own in both]
        return [*self.forward.solves_of_controls, *self.backward.solves_of_controls, *by_cut_off]

    def findings(self, stopped: str | None = None) -> Contrast:
        forward, backward = self.forward, self.backward
        comparisons, (word, reason) = (forward.comparison, backward.comparison), verdict_of(forward, backward)
        return Contrast(
            names=self.sides.names,
            emd=forward.comparison.emd,
            whole_emd=self.sides.whole_emd,
            verdict=word,
            reason=reason,
            forward=forward.figures_and_controls(),
            backward=backward.figures_and_controls(),
            parameters={"min_flow": self.min_flow, "max_barrier": self.max_barrier, "seed": forward.seed},
            set_aside=[self._set_aside(side) for side in (0, 1)],
            minima=minima_of(*comparisons, *self.graphs),
            transitions=transitions_of(*comparisons, *self.graphs),
            cut_offs=[_cut_off(value, both) for value, both in self.by_cut_off.items()],
            stopped=stopped,
            _instance=self.sides.instance,
            _graphs=self.graphs,
            _comparisons=comparisons,
        )

    def _set_aside(self, side: int) -> dict[str, Any]:
        network, (unread, share) = self.networks[side], self.sides.unread[side]
        is_light = ~network.is_populated
        return {
            "minima": unread + int(is_light.sum()),
            "of": unread + len(network),
            "share": share + (1 - share) * float(network.mass[is_light].sum()),
            "unread": unread,
            "unread_share": share,
        }


def _cut_off(value: float | None, both: Both) -> dict[str, Any]:
    return {
        "max_barrier": value,
        "transitions": [len(own.comparison.supply.graph.all_edges) for own in both],
        "verdict": verdict_of(*both).word,
        "forward": both[0].figures(),
        "backward": both[1].figures(),
    }
