"""Solve a node of the tree: price in images and add cuts, until there are none."""

from collections.abc import Iterator

import numpy as np

from ...core.run import Run
from ...jit.ahead import Code
from ...plan import Pair, Plan
from ...transport import Relaxation
from ...valuation.offer import offer_plan, offer_support
from ..tree import BranchAndBound, Node
from .cliques import CliqueCuts
from .master import Master, Solution
from .pricing import Finds, Stack, price

FEWEST_STEPS, MOST_STEPS = 2_000, 2_000_000  # of pricing: for each supply, and in all
CUTS_WITHIN = 0.02  # cuts are sought once new images promise less than this share of the LP's flow
LEAST_GAIN, VIOLATION, FRACTIONAL = 1e-6, 0.02, 1e-5
PATIENCE, STALLED = 4, 1e-3  # so many rounds must change the LP's flow by this share
ROUNDINGS = 2
ROUND_WORK, SUPPLY_WORK, STEP_WORK = 7e-4, 5e-5, 2e-8


class ImageTree(BranchAndBound):
    most_open, most_trials, dive_share = 100_000, 4, 0.3

    def __init__(self, run: Run, relaxation: Relaxation) -> None:
        super().__init__(run, relaxation.bound, worst=0.0)
        self.master = Master(run.question, relaxation.value)
        self.cliques = CliqueCuts(run.question, run.advance)
        market = self.master.market()
        Code(run, "the pricing of images", (price, (market, Stack.of(market), Finds.none(1, 1), 0))).wait()
        offer_plan(run, Plan())

    def bounds_of(self, node: Node) -> Iterator[float]:
        master, most_steps = self.master, FEWEST_STEPS
        flows: list[float] = []
        is_tailing_off = False
        master.drop_idle()
        master.restrict(node.fixed)
        while solution := master.solve(self.run.advance):
            market, finds = master.market(), Finds.none(*self.run.question.shape)
            steps = price(market, Stack.of(market), finds, most_steps)
            self.run.spend(ROUND_WORK + STEP_WORK * steps + SUPPLY_WORK * len(market.supply))
            yield -master.bound(finds)
            found, in_doubt = (finds.best - market.floor).sum(), (finds.ceiling - finds.best).sum()
            flows.append(solution.flow)
            # Where bridges are nearly free, pricing cannot finish. The bound then stalls, but dives still find plans.
            is_tailing_off |= in_doubt > found and _has_stalled(flows)
            is_new = (finds.earning > market.floor[:, None] + LEAST_GAIN) & (not is_tailing_off)
            if has_new := is_new.any():
                master.add_images(np.nonzero(is_new)[0], finds.image[is_new], finds.flows[is_new])
                if found * master.unit > CUTS_WITHIN * solution.flow:
                    continue
            if cuts := self.cliques.violated(solution.owner, solution.image, solution.share, VIOLATION):
                master.add_cuts(cuts)
            elif not has_new:
                if is_tailing_off or in_doubt <= LEAST_GAIN or steps >= MOST_STEPS:
                    return self._read(node, solution)
                most_steps *= 4

    def _read(self, node: Node, solution: Solution) -> None:
        """Its fractional edges, or else its plan. The last column says whether each supply ships."""
        n, m = self.run.question.shape
        edges = np.zeros((n, m + 1))
        np.add.at(edges[:, :m], solution.owner, solution.image * solution.share[:, None])
        edges[:, m] = np.bincount(solution.owner, solution.share, n)
        doubt = np.minimum(edges, 1 - edges)
        promise = doubt * (doubt > FRACTIONAL) * self.master.supply[:, None]
        promise[:, m] *= 2
        node.set_fractional(edges, promise)
        if node.fractional:
            node.solution = self._likeliest_images(solution, [i for i, _ in node.fractional])
        elif self.run.improves(solution.flow):
            offer_support(self.run, [(i, j) for i, j in np.argwhere(edges[:, :m] > 0.5).tolist()])

    def _likeliest_images(self, solution: Solution, undecided: list[int]) -> tuple[int, np.ndarray]:
        """The supply with the most mass on one image, and a few of its images. The empty one counts too."""
        mass = solution.share * self.master.supply[solution.owner] * np.isin(solution.owner, undecided)
        i = int(solution.owner[mass.argmax()])
        is_own = solution.owner == i
        images = np.pad(solution.image[is_own], ((0, 1), (0, 0)))
        shares = np.append(solution.share[is_own], 1 - solution.share[is_own].sum())
        likeliest = np.argsort(-shares, kind="stable")[:ROUNDINGS]
        return i, images[likeliest[shares[likeliest] > FRACTIONAL]]

    def roundings(self, node: Node) -> list[dict[Pair, bool]]:
        i, images = node.solution
        return [
            {(i, j): is_edge for j, is_edge in enumerate([*image, any(image)])} for image in images.tolist()
        ]


def _has_stalled(flows: list[float]) -> bool:
    latest = flows[-1 - PATIENCE :]
    return len(latest) > PATIENCE and max(latest) - min(latest) < STALLED * latest[-1]
