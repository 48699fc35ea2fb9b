"""Error bars for the EMD between two runs, and a test of whether they come from one system.

Frames that follow each other are alike, so only whole walkers or long blocks of them are resampled.
"""

import math
from functools import cached_property
from typing import Any

import numpy as np

from ..landscapes.coordinates import Coordinates
from ..landscapes.surface import Frames
from ..landscapes.surfaces.cells import Cells

SHUFFLES, OFTEN_ENOUGH, RESAMPLES = 199, 20, 199
CONFIDENCE = 0.95
CORRELATION_TIMES = 10  # in a block; then its variance is about a tenth too small, or less
USUAL_BLOCKS = 20  # in the shorter run; longer blocks are safer, and more would gain little
FEWEST_BLOCKS = 4  # a side; with fewer, no shuffle is as rare as 1 in 20
MOST_BLOCKS = 2000
PROBES, LONGEST_SERIES = 8, 50_000


class ErrorBars:
    def __init__(
        self, cells: Cells, runs: tuple[Frames, Frames], seed: int, are_halves: bool = False
    ) -> None:
        """Whole walkers are independent of each other, but not if the runs are halves of the same walkers."""
        self.cells, self.seed = cells, seed
        self.correlation_frames = [correlation_time(own, cells.coordinates) for own in runs]
        needed, shorter = CORRELATION_TIMES * max(self.correlation_frames), min(map(len, runs))
        length = max(1.0, min(max(needed, shorter / USUAL_BLOCKS), shorter / FEWEST_BLOCKS))
        self.blocks = [_blocks(cells, own, run, length) for own, run in zip(cells.cell_of_each, runs)]
        has_enough_walkers = min(run.walker[-1] + 1 for run in runs) >= FEWEST_BLOCKS
        is_trapped = are_halves and needed > np.bincount(runs[0].walker).max()
        is_cut_short = length < needed and not has_enough_walkers
        self.is_too_short = bool(
            is_cut_short or is_trapped or min(map(_effective_count, self.blocks)) < FEWEST_BLOCKS - 0.5
        )

    def account(self) -> dict[str, Any]:
        blocks = [len(own) for own in self.blocks]
        return {
            "correlation_frames": self.correlation_frames,
            "blocks": blocks,
            "too_short": self.is_too_short,
        }

    @cached_property
    def p(self) -> float:
        """How often the EMD is as large when the blocks are dealt to the two runs at random.

        It stops once that has happened often enough, which keeps the test exact (Besag and Clifford, 1991).
        """
        pooled, as_large, rng = np.vstack(self.blocks), 0, np.random.default_rng(self.seed)
        for shuffles in range(1, SHUFFLES + 1):
            first, second = np.split(rng.permutation(pooled), [len(self.blocks[0])])
            as_large += self.cells.cost_of(_shares(first) - _shares(second)) >= self.cells.emd * (1 - 1e-9)
            if as_large == OFTEN_ENOUGH:
                return as_large / shuffles
        return (as_large + 1) / (SHUFFLES + 1)

    @cached_property
    def interval(self) -> list[float]:
        """By the triangle inequality, the EMD is off by at most the cost of evening out the noise in its surplus.

        Unlike the spread of resampled EMDs, this also holds near 0, where noise can only raise the EMD.
        """
        from scipy.stats import norm, t

        rng, (first, second) = np.random.default_rng(self.seed), self.blocks
        costs = [self.cells.cost_of(_noise(first, rng) - _noise(second, rng)) for _ in range(RESAMPLES)]
        tail, freedom = (1 + CONFIDENCE) / 2, 2 * max(1, min(len(first), len(second)) - 1)
        margin = float(np.quantile(costs, CONFIDENCE) * t.ppf(tail, freedom) / norm.ppf(tail))
        margin += self.cells.coarseness()
        return [max(0.0, self.cells.emd - margin), self.cells.emd + margin]


def correlation_time(run: Frames, coordinates: Coordinates) -> float:
    """In frames: the longest among the distances to a few points, since the EMD is made of such functions."""
    stride = math.ceil(len(run) / LONGEST_SERIES)
    points, weights = run.points[::stride], run.weights[::stride]
    probes = points[np.random.default_rng(0).integers(len(points), size=PROBES)]
    series = coordinates.distances(points, probes).T
    return stride * max(_mean_lag(weights * (own - own @ weights / (weights.sum() or 1.0))) for own in series)


def _mean_lag(series: np.ndarray) -> float:
    """Of the autocorrelation up to its first zero. That is τ for exp(−t/τ), and it heeds a faint but slow part."""
    spectrum = np.abs(np.fft.rfft(series, 2 * len(series))) ** 2
    covariance = np.fft.irfft(spectrum)[: len(series)]
    positive = covariance[: np.argmax(np.append(covariance, 0.0) <= 0)]
    return (
        float(np.arange(len(positive)) @ positive / (positive.sum() - positive[0] / 2))
        if len(positive)
        else 0.0
    )


def _blocks(cells: Cells, cell_of_frame: np.ndarray, run: Frames, length: float) -> np.ndarray:
    """A histogram for each. A walker that is shorter than two blocks stays whole."""
    counts = np.maximum(np.bincount(run.walker) // length, 1).astype(int)
    block = (np.cumsum(counts) - counts)[run.walker] + (run.progress * counts[run.walker]).astype(int)
    block = block * min(counts.sum(), MOST_BLOCKS) // counts.sum()
    histograms = np.zeros((block.max() + 1, len(cells.centres)))
    np.add.at(histograms, (block, cell_of_frame), run.weights / run.weights.mean())
    return histograms


def _effective_count(blocks: np.ndarray) -> float:
    """It is far below their number if a few hold most of the weight."""
    weights = blocks.sum(axis=1)
    return float(weights.sum() ** 2 / (weights @ weights))


def _shares(blocks: np.ndarray) -> np.ndarray:
    total = blocks.sum(axis=0)
    return total / (total.sum() or 1.0)


def _noise(blocks: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    drawn = blocks[rng.integers(len(blocks), size=len(blocks))]
    return (_shares(drawn) - _shares(blocks)) * math.sqrt(len(blocks) / max(1, len(blocks) - 1))
