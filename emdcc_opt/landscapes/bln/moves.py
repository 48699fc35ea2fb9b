"""Changes to a folded chain, from which a quench may reach another low minimum.

The low minima are barrels of straight strands, joined by turns of neutral beads. They differ in the order of the
strands, in how far each has slid along the others, and in the shapes of the turns. Each has a move here.
Beads are the rows of an array.
"""

import re
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from ...values.metrics import best_rotations

NOISE = 0.15  # on every bead, so that no two coincide


class Workbench(NamedTuple):
    other: np.ndarray  # a second conformation, to borrow from
    strands: list[range]
    rng: np.random.Generator

    def one_strand(self) -> range:
        return self.strands[self.rng.integers(len(self.strands))]

    def strands_from(self, first: int, count: int) -> range:
        """The beads of these strands, and of the turns between them."""
        chosen = self.strands[first : first + count]
        return range(chosen[0].start, chosen[-1].stop)


def strands_of(sequence: str) -> list[range]:
    return [range(*found.span()) for found in re.finditer("[^N]+", sequence)]


def as_beads(x: np.ndarray) -> np.ndarray:
    return x.reshape(3, -1).T


def as_flat(beads: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(beads.T).ravel()


def superposed(beads: np.ndarray, target: np.ndarray, part: slice = slice(None)) -> np.ndarray:
    own, theirs = beads[part].mean(axis=0), target[part].mean(axis=0)
    return (beads - own) @ best_rotations((beads[part] - own).T @ (target[part] - theirs)) + theirs


def nearer_hand(beads: np.ndarray, target: np.ndarray, part: slice = slice(None)) -> np.ndarray:
    """The factors of x, y and z that give the chain or its mirror image, whichever is more like `target`."""

    def misfit(hand: np.ndarray) -> float:
        return float(np.linalg.norm((superposed(beads * hand, target, part) - target)[part]))

    return min(np.array([1, 1, 1]), np.array([1, 1, -1]), key=misfit)


def shake_all(beads: np.ndarray, bench: Workbench) -> np.ndarray:
    return beads + bench.rng.uniform(0.3, 0.8) * bench.rng.uniform(-1, 1, beads.shape)


def shake_a_turn(beads: np.ndarray, bench: Workbench) -> np.ndarray:
    """Or an end of the chain."""
    rng, strand = bench.rng, bench.one_strand()
    middle = np.clip(rng.choice([strand.start - 2, strand.stop + 1]), 0, len(beads) - 1)
    is_near = abs(np.arange(len(beads)) - middle) <= rng.integers(1, 5)
    return beads + is_near[:, None] * rng.uniform(-1.2, 1.2, beads.shape)


def slide(beads: np.ndarray, bench: Workbench) -> np.ndarray:
    """Beads take the places of those further along the chain."""
    rng, strands = bench.rng, len(bench.strands)
    moved = bench.strands_from(
        int(rng.integers(strands)), int(rng.choice([1, int(rng.integers(1, strands))]))
    )
    places = np.arange(len(beads))
    places[moved] += rng.choice([-2, -1, 1, 2])
    return _with_new_turns(_at_places(beads, places), moved, bench)


def spin(beads: np.ndarray, bench: Workbench) -> np.ndarray:
    """A strand or a hairpin turns about its own axis."""
    rng, first = bench.rng, int(bench.rng.integers(len(bench.strands)))
    moved, axis = bench.strands_from(first, int(rng.integers(1, 3))), _axis(beads, bench.strands[first])
    turn = Rotation.from_rotvec(axis / np.linalg.norm(axis) * rng.uniform(1, 2 * np.pi - 1))
    beads, centre = beads.copy(), beads[moved].mean(axis=0)
    beads[moved] = centre + turn.apply(beads[moved] - centre)
    return _with_new_turns(beads, moved, bench)


def swap_strands(beads: np.ndarray, bench: Workbench) -> np.ndarray:
    first, second = (bench.strands[k] for k in bench.rng.choice(len(bench.strands), 2, replace=False))
    direction = 1 if _axis(beads, first) @ _axis(beads, second) > 0 else -1
    places = np.arange(len(beads))
    for own, taken in ((first, second), (second, first)):
        middle = taken[len(taken) // 2] + bench.rng.integers(-1, 2)
        places[own] = middle + direction * (np.arange(len(own)) - len(own) // 2)
    return _with_new_turns(_with_new_turns(_at_places(beads, places), first, bench), second, bench)


def splice(beads: np.ndarray, bench: Workbench) -> np.ndarray:
    """From some bead on, the chain runs as the other does, or as its mirror image."""
    rng, cut = bench.rng, bench.rng.integers(3, len(beads) - 6)
    other = superposed(bench.other * [1, 1, rng.choice([-1, 1])], beads, slice(cut, cut + 3))
    head, tail = (beads, other) if rng.random() < 0.5 else (other, beads)
    return np.concatenate([head[: cut + 2], tail[cut + 2 :]])


def graft(beads: np.ndarray, bench: Workbench) -> np.ndarray:
    """A stretch takes the shape that it has in the other, in the place that it has here."""
    length = bench.rng.integers(6, len(beads) // 2)
    start = bench.rng.integers(-length // 2, len(beads) - length // 2)
    stretch = slice(max(start, 0), start + length)
    other = superposed(bench.other * nearer_hand(bench.other, beads, stretch), beads, stretch)
    beads = beads.copy()
    beads[stretch] = other[stretch]
    return beads


MOVES = (shake_all, shake_a_turn, slide, spin, swap_strands, splice, graft)


def _axis(beads: np.ndarray, strand: range) -> np.ndarray:
    return beads[strand[-1]] - beads[strand[0]]


def _at_places(beads: np.ndarray, places: np.ndarray) -> np.ndarray:
    """The chain is taken to go on for two beads past each end, in its zigzag."""
    before, after = beads[:2] + (beads[0] - beads[2]), beads[-2:] + (beads[-1] - beads[-3])
    return np.concatenate([before, beads, after])[np.clip(places + 2, 0, len(beads) + 3)]


def _with_new_turns(beads: np.ndarray, moved: range, bench: Workbench) -> np.ndarray:
    """The turns at both ends of what was moved become arcs that bulge away from the barrel."""
    for before, after in pairwise(bench.strands):
        if after.start == moved.start or before.stop == moved.stop:
            line = np.linspace(beads[before[-1]], beads[after[0]], after.start - before.stop + 2)[1:-1]
            outward = line.mean(axis=0) - beads.mean(axis=0)
            jitter = bench.rng.uniform(-0.6, 0.6, line.shape)
            beads[before.stop : after.start] = line + outward / np.linalg.norm(outward) + jitter
    return beads + bench.rng.uniform(-NOISE, NOISE, beads.shape)
