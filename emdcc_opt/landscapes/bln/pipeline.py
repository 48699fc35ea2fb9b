"""From a seed to landscape files, with a checkpoint after every block of work."""

import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...io.lock import held
from ...io.text import log, replacing
from ...values import validate
from ..formats.landscape_json import write_landscape_json
from ..landscape import Landscape
from ..persistence import most_persistent
from .graph import transition_graph
from .lowest import first_bank, improve_bank, lowest_of
from .moves import as_beads, nearer_hand
from .potential import SEQUENCES, chain_of, quench
from .saddles import pass_between
from .sampling import FINE, KEPT_MINIMA, State, grow_tree, hop

BLOCK, PASSES_IN_A_BLOCK, TOLD_EVERY = 250, 10, 10
AGREEING_RUNS = 3
POLISHED_SHARE = 0.2
MOST_SAMPLES = 200_000
DECIMALS = 4


@dataclass(frozen=True)
class Experiment:
    beads: int = 69
    seed: int = 0
    hops: int = 40_000
    minima: int = 10
    samples: int = 10_000
    keep: int = 50
    runs: int = 8

    def __post_init__(self) -> None:
        validate.choice(str(self.beads), "beads", tuple(map(str, SEQUENCES)))
        validate.count(self.seed, "seed")
        for name in ("hops", "minima", "samples", "keep", "runs"):
            validate.count(getattr(self, name), name, least=1)
        if self.minima > KEPT_MINIMA or self.samples > MOST_SAMPLES:
            raise InputError(
                f"the limits are {KEPT_MINIMA} minima and {MOST_SAMPLES:,} samples; ask for fewer"
            )


class Made(NamedTuple):
    path: Path
    start_energy: float
    lowest_energy: float
    found: int  # minima before simplification
    kept: int
    start_share: float  # of the samples
    failed: int  # quenches that did not converge, whose samples are left out
    edges: int  # before simplification
    transition_states: int  # the edges whose saddle is one
    runs: int  # of the search
    agreeing_runs: int  # that found all of the lowest minima


def run_experiment(
    asked: Experiment, folder: Path, show: Callable[[str], None] = lambda _: None
) -> Iterator[Made]:
    with held(folder / "checkpoints" / _stem(asked)):
        yield from _Laboratory(asked, folder, show).landscapes()


def _stem(asked: Experiment) -> str:
    return f"{asked.beads}-seed{asked.seed}-hops{asked.hops}"


class _Laboratory:
    """Work that was begun by basin hopping is finished as it was begun, so that its graphs do not change."""

    def __init__(self, asked: Experiment, folder: Path, show: Callable[[str], None]) -> None:
        self.asked, self.folder, self.show = asked, folder, show
        self.chain = chain_of(SEQUENCES[asked.beads])
        self.hopping = _load(self._checkpoint(""))

    def _checkpoint(self, name: str) -> Path:
        return self.folder / "checkpoints" / f"{_stem(self.asked)}{name}.npz"

    def landscapes(self) -> Iterator[Made]:
        asked = self.asked
        runs = [self._finish_hopping(self.hopping)] if self.hopping else self._search_until_agreed()
        low, agreeing = lowest_of(runs, asked.minima)
        if len(low["energies"]) < asked.minima:
            raise InputError(
                f"{asked.hops} hops found only {len(low['energies'])} minima; raise --hops or lower --minima"
            )
        for rank, (root, depth) in enumerate(zip(low["minima"], low["energies"].tolist()), 1):
            hand = np.ones(3) if self.hopping else nearer_hand(as_beads(root), as_beads(low["minima"][0]))
            made = self._landscape(rank, root, depth, hand)
            yield made._replace(runs=len(runs), agreeing_runs=agreeing)

    def _search_until_agreed(self) -> list[State]:
        asked, runs = self.asked, []
        for number in range(1, asked.runs + 1):
            runs.append(self._search(number))
            if (agreeing := lowest_of(runs, asked.minima)[1]) >= AGREEING_RUNS:
                return runs
        log.warning(
            "only %d of %d runs found all of the %d lowest minima, so lower ones may exist; raise --hops or --runs",
            *(agreeing, len(runs), asked.minima),
        )
        return runs

    def _search(self, number: int) -> State:
        asked, checkpoint = self.asked, self._checkpoint(f"-run{number}")
        state = _load(checkpoint) or first_bank(self.chain, np.random.default_rng([asked.seed, 3, number]))
        for done in range(int(state.get("done", 0)), asked.hops, BLOCK):
            self.show(f"run {number}: {done:,} of {asked.hops:,} hops, lowest {state['energies'][0]:.3f}")
            steps, rng = min(BLOCK, asked.hops - done), np.random.default_rng([asked.seed, 4, number, done])
            state = improve_bank(self.chain, SEQUENCES[asked.beads], state, steps, done / asked.hops, rng)
            _save(checkpoint, {**state, "done": np.array(done + steps)})
        return state

    def _finish_hopping(self, state: State) -> State:
        log.warning(
            "%s was begun by plain basin hopping, with the samples' energies as saddles, and is finished that way; "
            "a new folder gets lower minima and true saddles",
            self.folder,
        )
        asked = self.asked
        for done in range(int(state["done"]), asked.hops, BLOCK):
            self.show(f"basin hopping: {done:,} of {asked.hops:,}, lowest energy {state['energies'][0]:.3f}")
            steps, polishing = min(BLOCK, asked.hops - done), done >= (1 - POLISHED_SHARE) * asked.hops
            state = hop(self.chain, state, steps, polishing, np.random.default_rng([asked.seed, 1, done]))
            _save(self._checkpoint(""), {**state, "done": np.array(done + steps)})
        return state

    def _landscape(self, rank: int, root: np.ndarray, depth: float, hand: np.ndarray) -> Made:
        """`hand` multiplies x, y and z. Mirror images have one energy, so it is ours to choose."""
        asked, name = self.asked, f"bln{self.asked.beads}-{rank:02}"
        # More runs can change the ranks, so the checkpoints go by the minimum.
        stem = f"-samples{asked.samples}-" + (str(rank) if self.hopping else f"from{depth:.7f}")
        tree, quenched = self._quenched_samples(rank, root, stem)
        whole = transition_graph(name, tree, quenched)
        points = {row: quench(self.chain, root + tree["offsets"][row], FINE)[0] for row in whole.file_rows}
        transition_states = 0
        if not self.hopping:
            whole, transition_states = self._with_passes(rank, whole, points, stem)
        # The start is the subject of its graph, even where it is shallow.
        start = int(np.argmin(abs(quenched[whole.file_rows] - depth)))
        kept = most_persistent(whole, asked.keep, spared=start)
        coords = np.array([(as_beads(points[row]) * hand).ravel() for row in kept.file_rows])
        labels, path = np.array([f"m{k + 1}" for k in range(len(kept))]), self.folder / f"{name}.json"
        write_landscape_json(replace(kept, labels=labels), coords.round(DECIMALS), path)
        return Made(
            path,
            start_energy=depth,
            lowest_energy=float(np.nanmin(quenched)),
            found=len(whole),
            kept=len(kept),
            start_share=float(np.mean(abs(quenched - depth) < 1e-5)),
            failed=int(np.isnan(quenched).sum()),
            edges=len(whole.edges),
            transition_states=transition_states,
            runs=0,
            agreeing_runs=0,
        )

    def _tell(self, rank: int, doing: str, count: int, total: int) -> None:
        if count % TOLD_EVERY == 0:
            self.show(f"minimum {rank} of {self.asked.minima}: {doing} {count:,} of {total:,}")

    def _quenched_samples(self, rank: int, root: np.ndarray, stem: str) -> tuple[State, np.ndarray]:
        samples, progress = self.asked.samples, self._checkpoint(f"{stem}-quenched")
        tree = _load(self._checkpoint(stem))
        quenched = (_load(progress) or {"energies": np.empty(0)})["energies"].tolist()
        if tree is None:
            rng, quenched = np.random.default_rng([self.asked.seed, 2, rank]), []
            tree = grow_tree(
                self.chain, root, samples, rng, lambda k: self._tell(rank, "sampling", k, samples)
            )
            _save(self._checkpoint(stem), tree)
        for sample in range(len(quenched), samples):
            self._tell(rank, "quenching", sample, samples)
            _, value, converged = quench(self.chain, root + tree["offsets"][sample], FINE)
            quenched.append(value if converged else np.nan)
            if len(quenched) % BLOCK == 0 or len(quenched) == samples:
                _save(progress, {"energies": np.array(quenched)})
        return tree, np.array(quenched)

    def _with_passes(
        self, rank: int, graph: Landscape, points: dict[int, np.ndarray], stem: str
    ) -> tuple[Landscape, int]:
        """The graph with refined saddles, and how many of those are transition states."""
        checkpoint, edges = self._checkpoint(f"{stem}-passes"), graph.file_rows[graph.edges]
        passes = (_load(checkpoint) or {"passes": np.empty((0, 2))})["passes"].tolist()
        for first, second in edges[len(passes) :]:
            self._tell(rank, "refining saddle", len(passes), len(edges))
            rng = np.random.default_rng([self.asked.seed, 5, len(passes)])
            passes.append(pass_between(self.chain, points[first], points[second], rng))
            if len(passes) % PASSES_IN_A_BLOCK == 0 or len(passes) == len(edges):
                _save(checkpoint, {"passes": np.array(passes)})
        heights, is_transition_state = np.reshape(passes, (-1, 2)).T
        return replace(graph, saddle=heights), int(is_transition_state.sum())


def _load(path: Path) -> State | None:
    try:
        with np.load(path) as arrays:
            return dict(arrays)
    except FileNotFoundError:
        return None
    except (OSError, ValueError, EOFError, zipfile.BadZipFile):
        raise InputError(f"{path}: is not a readable checkpoint; delete it to redo that step") from None


def _save(path: Path, state: State) -> None:
    with replacing(path) as temporary:
        np.savez(temporary, allow_pickle=False, **state)
