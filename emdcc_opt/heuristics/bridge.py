"""Join the broken images of a plan with few extra edges, which need carry almost nothing.

Each step adds the edge, or short path of edges, that mends the most per edge. Edges that later steps
made unnecessary are taken out again.
"""

from collections import Counter, deque
from collections.abc import Callable, Iterable
from heapq import heapify, heappop, heappush
from itertools import combinations

from ..core.limits import TINY_PAIRS
from ..core.question import Question
from ..numerics.graphs import boundary, pieces
from ..numerics.ties import fitting_pieces
from ..plan import Pair
from ..valuation.offer import EXACT_VERTICES
from ..valuation.residual import Flows, Residual

MOST_IDLE_PAIRS = 3000  # past this, `full` is met by making the idle vertices ship
# In bridges for each vertex. Voronoi plans need 0.1, grids 0.3, and real landscapes 0.5 to 2.
FAR_FROM_CONNECTED = 0.45


def bridged_support(
    question: Question, flows: Flows, poll: Callable[[], None] = lambda: None
) -> set[Pair] | None:
    """A connected support that contains that of `flows` and can be positive throughout, if one is found."""
    images = _Images(question, flows.amount, poll)
    if question.connectivity == "full":
        images.join_across_idle_pieces()
    if not images.mend():
        return None
    images.prune()
    if not question.maximises and not images.open_return_routes(flows):
        return None
    return images.support()


def can_price(question: Question) -> bool:
    """Can annealing put a price on edges? With a minimum flow there are no ghosts, so its walk cannot add any."""
    is_of_a_size = question.pairs > TINY_PAIRS and sum(question.shape) <= EXACT_VERTICES
    return question.problem == "cc" and not question.min_flow and is_of_a_size


def is_far_from_connected(question: Question, flows: Flows, poll: Callable[[], None] = lambda: None) -> bool:
    """Would it take many edges to join the images, as on graphs that are nearly trees?"""
    images = _Images(question, flows.amount, poll)
    return not images.mend() or len(images.added) > FAR_FROM_CONNECTED * sum(question.shape)


class _Images:
    def __init__(self, question: Question, support: Iterable[Pair], poll: Callable[[], None]) -> None:
        self.question, self.usable, self.poll = question, question.usable, poll
        self.around = question.instance.demand.neighbours
        self.partners = [set(others) for others in question.instance.supply.neighbours]
        self.image: list[set[int]] = [set() for _ in self.partners]
        self.reach: list[set[int]] = [set() for _ in self.partners]  # N[image]
        self.added: list[Pair] = []
        for i, j in support:
            self.add(i, j)
        self.added.clear()

    def support(self) -> set[Pair]:
        return {(i, j) for i, image in enumerate(self.image) for j in image}

    def add(self, i: int, j: int) -> None:
        self.image[i].add(j)
        self.reach[i] |= self.around[j]
        self.reach[i].add(j)
        self.added.append((i, j))

    def join_across_idle_pieces(self) -> None:
        """Make partners of the vertices that touch one idle piece."""
        adjacent = self.question.instance.supply.neighbours

        def rims() -> list[set[int]]:
            idle = (i for i, image in enumerate(self.image) if not image)
            return [boundary(piece, adjacent) for piece in pieces(idle, adjacent)]

        if sum(len(rim) ** 2 for rim in rims()) > 2 * MOST_IDLE_PAIRS:
            queue = deque(i for i, image in enumerate(self.image) if image)
            while queue:
                i = queue.popleft()
                for k in adjacent[i]:
                    if not self.image[k] and (choices := [j for j in self.image[i] if self.usable[k, j]]):
                        self.add(k, min(choices))
                        queue.append(k)
            self.added.clear()
        for rim in rims():
            for i, k in combinations(rim, 2):
                self.partners[i].add(k)
                self.partners[k].add(i)

    def apart(self, i: int) -> list[int]:
        """The partners whose images the image of `i` does not touch."""
        reach = self.reach[i]
        return [k for k in self.partners[i] if reach and self.image[k] and reach.isdisjoint(self.image[k])]

    def parts(self, i: int) -> list[set[int]]:
        return pieces(self.image[i], self.around) if len(self.image[i]) > 1 else [self.image[i]]

    def best_move(self, i: int) -> tuple[float, list[int]] | None:
        """The demands to add to the image of `i` that mend the most per edge, and minus that rate."""
        parts, apart = self.parts(i), self.apart(i)
        if len(parts) == 1 and not apart:
            return None
        zones = [self.reach[k] for k in apart]
        own = [part | boundary(part, self.around) for part in parts] if len(parts) > 1 else []
        wanted = Counter(j for zone in (*zones, *own) for j in zone)
        moves = []
        for k, part in enumerate(parts):
            self.poll()
            goals = [*zones, *own[:k], *own[k + 1 :]]
            for path in self._shortest_paths(i, part, goals, wanted):
                new = [j for j in path if j not in self.image[i]]
                # Only the vertex itself can join its own image, so that work comes first.
                gain = sum(not zone.isdisjoint(new) for zone in zones)
                gain += 3 * max(0, sum(not zone.isdisjoint(new) for zone in own) - 1)
                moves.append((-(gain + 1e-3 * len(self.around[new[-1]])) / len(new), new))
        return min(moves, default=None)

    def _shortest_paths(
        self, i: int, start: set[int], goals: list[set[int]], wanted: Counter[int]
    ) -> list[list[int]]:
        """Paths from `start` into the nearest goals, preferring vertices that many goals contain."""
        usable, image = self.usable[i], self.image[i]
        paths: dict[int, list[int]] = {j: [] for j in start}
        layer = list(start)
        found: list[list[int]] = []
        for depth in range(len(self.around)):
            following = []
            for j in sorted(layer, key=lambda j: (-sum(wanted[k] for k in paths[j]), j)):
                for k in self.around[j]:
                    if k not in paths and k not in image and usable[k]:
                        paths[k] = [*paths[j], k]
                        following.append(k)
            enough = bool(found) or depth > 0
            found += [paths[k] for k in following if wanted[k] and any(k in goal for goal in goals)]
            if (found and enough) or not following:
                break
            layer = following
        return found

    def mend(self) -> bool:
        heap = [(move[0], i) for i in range(len(self.image)) if (move := self.best_move(i))]
        heapify(heap)
        while heap:
            promised, i = heappop(heap)
            if move := self.best_move(i):
                if move[0] <= promised:
                    for j in move[1]:
                        self.add(i, j)
                heappush(heap, (move[0], i))
        return all(len(self.parts(i)) == 1 and not self.apart(i) for i in range(len(self.image)))

    def prune(self) -> None:
        for i, j in self.added:
            self.poll()
            reach = self.reach[i]
            self.image[i].remove(j)
            self.reach[i] = self.image[i] | boundary(self.image[i], self.around)
            if len(self.parts(i)) > 1 or self.apart(i):
                self.image[i].add(j)
                self.reach[i] = reach

    def open_return_routes(self, flows: Flows) -> bool:
        """Flow put on a ghost that enters an exact fit needs a way out. Grow an image to give it one."""
        n = len(self.image)
        while True:
            self.poll()
            support = self.support()
            residual = Residual(n, flows, support)
            traps = {residual.component[n + j] for _, j in residual.blocked}
            dead_ends = [
                members
                for members in map(residual.components.__getitem__, sorted(traps))
                if all(residual.out[node] <= members for node in members)
            ]
            if not dead_ends and self.question.bans_fits:
                dead_ends = fitting_pieces(self.question.masses, support)
            if not dead_ends:
                return not residual.blocked
            grown = False
            for members in dead_ends:
                feeders = {residual.component[i] for node in members for i in residual.into[node]}
                ways_out = [
                    (residual.component.get(n + j) not in feeders, i, j)
                    for i in members
                    if i < n
                    for j in self.reach[i]
                    if n + j not in members and self.usable[i, j]
                ]
                if ways_out:
                    self.add(*min(ways_out)[1:])
                    grown = True
            if not grown:
                return False
