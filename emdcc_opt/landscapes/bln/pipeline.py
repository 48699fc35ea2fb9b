"""From a seed to landscape files, with a checkpoint after every block of work."""

import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...io.text import replacing
from ...values import validate
from ..formats.landscape_json import write_landscape_json
from ..persistence import most_persistent
from .graph import transition_graph
from .potential import SEQUENCES, Chain, chain_of, quench
from .sampling import FINE, KEPT_MINIMA, State, first_hop, grow_tree, hop

BLOCK = 250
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

    def __post_init__(self) -> None:
        validate.choice(str(self.beads), "beads", tuple(map(str, SEQUENCES)))
        validate.count(self.seed, "seed")
        for name in ("hops", "minima", "samples", "keep"):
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


def run_experiment(
    asked: Experiment, folder: Path, show: Callable[[str], None] = lambda _: None
) -> Iterator[Made]:
    chain = chain_of(SEQUENCES[asked.beads])
    stem = f"{asked.beads}-seed{asked.seed}-hops{asked.hops}"
    low = _low_minima(chain, asked, folder / "checkpoints" / f"{stem}.npz", show)
    if len(low["energies"]) < asked.minima:
        raise InputError(
            f"{asked.hops} hops found only {len(low['energies'])} minima; raise --hops or lower --minima"
        )
    for rank, (root, depth) in enumerate(zip(low["minima"][: asked.minima], low["energies"].tolist()), 1):
        name = f"bln{asked.beads}-{rank:02}"
        checkpoint = folder / "checkpoints" / f"{stem}-samples{asked.samples}-{rank}.npz"
        tree, quenched = _quenched_samples(chain, root, asked, rank, checkpoint, show)
        whole = transition_graph(name, tree, quenched)
        # The best-sampled minimum has the lowest saddles, so persistence alone would merge the start away.
        kept = most_persistent(
            whole, asked.keep, spared=int(np.argmin(abs(quenched[whole.file_rows] - depth)))
        )
        points = np.array(
            [quench(chain, root + tree["offsets"][sample], FINE)[0] for sample in kept.file_rows]
        )
        coords = points.reshape(len(kept), 3, -1).transpose(0, 2, 1).reshape(len(kept), -1)
        labels = np.array([f"m{k + 1}" for k in range(len(kept))])
        write_landscape_json(replace(kept, labels=labels), coords.round(DECIMALS), folder / f"{name}.json")
        share, failed = float(np.mean(abs(quenched - depth) < 1e-5)), int(np.isnan(quenched).sum())
        yield Made(
            folder / f"{name}.json", depth, float(np.nanmin(quenched)), len(whole), len(kept), share, failed
        )


def _low_minima(chain: Chain, asked: Experiment, checkpoint: Path, show: Callable[[str], None]) -> State:
    state = _load(checkpoint) or {
        **first_hop(chain, np.random.default_rng([asked.seed, 0])),
        "done": np.array(0),
    }
    for done in range(int(state["done"]), asked.hops, BLOCK):
        show(f"basin hopping: {done:,} of {asked.hops:,}, lowest energy {state['energies'][0]:.3f}")
        steps, polishing = min(BLOCK, asked.hops - done), done >= (1 - POLISHED_SHARE) * asked.hops
        state = hop(chain, state, steps, polishing, np.random.default_rng([asked.seed, 1, done]))
        _save(checkpoint, {**state, "done": np.array(done + steps)})
    return state


def _quenched_samples(
    chain: Chain,
    root: np.ndarray,
    asked: Experiment,
    rank: int,
    checkpoint: Path,
    show: Callable[[str], None],
) -> tuple[State, np.ndarray]:
    def tell(doing: str, count: int) -> None:
        if count % 50 == 0:
            show(f"minimum {rank} of {asked.minima}: {doing} {count:,} of {asked.samples:,}")

    progress = checkpoint.with_stem(f"{checkpoint.stem}-quenched")
    tree, quenched = _load(checkpoint), (_load(progress) or {"energies": np.empty(0)})["energies"].tolist()
    if tree is None:
        rng = np.random.default_rng([asked.seed, 2, rank])
        _save(
            checkpoint,
            tree := grow_tree(chain, root, asked.samples, rng, lambda count: tell("sampling", count)),
        )
    for sample in range(len(quenched), asked.samples):
        tell("quenching", sample)
        _, value, converged = quench(chain, root + tree["offsets"][sample], FINE)
        quenched.append(value if converged else np.nan)
        if len(quenched) % BLOCK == 0 or len(quenched) == asked.samples:
            _save(progress, {"energies": np.array(quenched)})
    return tree, np.array(quenched)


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
