"""One pair of landscapes: its two directions, at the cut-off that was asked for and at some others."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from ..landscapes.barriers import barriers_of, cut_offs_among, is_under
from ..landscapes.surfaces.basins import doubtful_edges
from .changes import Record, minima_of, transitions_of
from .comparison import Comparison
from .convergence import restarts_of
from .direction import ROUGH, TOLERANCE, Direction
from .findings import Contrast
from .graph import Graph
from .network import Network
from .reading import Sides
from .resampling import ErrorBars
from .surface_sheets import LEVEL
from .unmatched import MostFlow
from .verdict import Verdict, verdict_of

LEAST_FLOW = 0.1  # of the mean mass of the populated minima, on the side that has more
CUT_OFFS = 4

Both = tuple[Direction, Direction]


class Study:
    def __init__(
        self,
        sides: Sides,
        min_flow: float | None,
        max_barrier: float | None,
        seed: int,
        beginnings: Sequence[Record] = (),
    ) -> None:
        """There are `beginnings` if the two sides are the halves of one run."""
        self.sides, self.max_barrier, self.beginnings = sides, max_barrier, list(beginnings)
        self.graphs, first, second = sides.graphs, sides.instance.supply, sides.instance.demand
        self.networks = [Network.of(own.mass, wide.edges) for own, wide in zip((first, second), self.graphs)]
        if sides.surfaces:
            self.networks = [
                replace(own, doubtful=doubtful_edges(surface.whole, surface.kept))
                for own, surface in zip(self.networks, sides.surfaces)
            ]
        populated = max(int(own.is_populated.sum()) for own in self.networks)
        self.min_flow = LEAST_FLOW / populated if min_flow is None else min_flow
        labels = [np.array([str(side.label(k)) for k in range(len(side))]) for side in (first, second)]
        forward = Comparison.of(
            self.networks[0], self.networks[1], sides.instance.cost, labels[0][:, None] == labels[1]
        )
        self._uncut = [
            Direction.of(comparison, self.min_flow, partial(self._own_costs, side), seed)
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
        # Barriers from samples are too rough for cut-offs of our own.
        ours = [] if self.sides.runs else cut_offs_among(np.array(counted), CUT_OFFS)
        cut_offs = sorted({*asked, *ours})
        return {
            value: (self.forward, self.backward) if value == self.max_barrier else self._under(value, ROUGH)
            for value in [*cut_offs, None]
        }

    @property
    def emd(self) -> float:
        """Between all points, if there are any."""
        return self.sides.cells.emd if self.sides.cells else self.forward.comparison.emd

    @cached_property
    def error_bars(self) -> ErrorBars | None:
        cells, runs = self.sides.cells, self.sides.runs
        return ErrorBars(cells, runs, self.forward.seed, bool(self.beginnings)) if cells and runs else None

    def verdict(self, both: Both | None = None) -> Verdict:
        word, reason = verdict_of(*(both or (self.forward, self.backward)))
        bars = self.error_bars
        if word == "differ" and bars and (bars.p > LEVEL or bars.is_too_short):
            return Verdict("undecided", f"{reason} But that may be sampling noise.")
        return Verdict(word, reason)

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
        comparisons, (word, reason) = (forward.comparison, backward.comparison), self.verdict()
        sides, bars = self.sides, self.error_bars
        return Contrast(
            names=self.sides.names,
            emd=self.emd,
            basin_emd=forward.comparison.emd if sides.cells else None,
            emd_interval=bars.interval if bars else None,
            p=bars.p if bars else None,
            sampling=bars.account() if bars else None,
            beginnings=self.beginnings,
            restarts=restarts_of(comparisons, sides.surfaces) if sides.surfaces else [],
            whole_emd=self.sides.whole_emd,
            verdict=word,
            reason=reason,
            forward=forward.figures_and_controls(),
            backward=backward.figures_and_controls(),
            parameters={"min_flow": self.min_flow, "max_barrier": self.max_barrier, "seed": forward.seed},
            set_aside=[self._set_aside(side) for side in (0, 1)],
            minima=minima_of(*comparisons, *self.graphs),
            transitions=transitions_of(*comparisons, *self.graphs),
            cut_offs=[_cut_off(value, both, self.verdict(both)) for value, both in self.by_cut_off.items()],
            stopped=stopped,
            _instance=self.sides.instance,
            _surfaces=sides.surfaces,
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


def _cut_off(value: float | None, both: Both, verdict: Verdict) -> dict[str, Any]:
    return {
        "max_barrier": value,
        "transitions": [len(own.comparison.supply.graph.all_edges) for own in both],
        "verdict": verdict.word,
        "forward": both[0].figures(),
        "backward": both[1].figures(),
    }
