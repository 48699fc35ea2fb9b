"""The pass between two minima: a relaxed path, and the transition state at its top."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...jit.decorators import with_fast_math
from .moves import as_beads, as_flat, superposed
from .potential import Chain, energy, quench
from .sampling import FINE, SAME_ENERGY, hessian

SPACING, FEWEST_IMAGES, MOST_IMAGES = 0.15, 16, 40  # on the straight line, in the norm of all coordinates
BEND = 0.12  # of noise on that line, which may run through a bond angle of 180°
TRIES, TANGLED = 6, 10.0  # a short path that climbs this far has likely snagged the chain on itself
DIP = 0.1  # a path that dips this far between two tops visits another minimum
STEPS, RATE, MOMENTUM, LONGEST_MOVE = 500, 8e-4, 0.85, 0.02  # of the relaxation
POINTS_BETWEEN_IMAGES = 5
CLIMBING_STEPS, LONGEST_CLIMB = 25, 0.15
RIGID_STIFFNESS = 100.0  # given to translations and rotations, so that no step follows them
NUDGE = 0.03  # off a transition state, to start a descent


class Pass(NamedTuple):
    height: float
    is_transition_state: bool  # else it is the highest point of a path, which may visit other minima


def pass_between(chain: Chain, first: np.ndarray, second: np.ndarray, rng: np.random.Generator) -> Pass:
    """A transition state counts only if the descents on its two sides end in these two minima."""
    second = as_flat(superposed(as_beads(second), as_beads(first)))
    count = int(np.clip(np.linalg.norm(second - first) / SPACING, FEWEST_IMAGES, MOST_IMAGES))
    ends, lowest = sorted(_height(chain, x) for x in (first, second)), math.inf
    for _ in range(TRIES if count < MOST_IMAGES else 1):
        path = np.linspace(first, second, count)
        path[1:-1] += np.sin(np.linspace(0, np.pi, count))[1:-1, None] * rng.normal(0, BEND, len(first))
        _relax(chain, path)
        points = [x for one, other in pairwise(path) for x in np.linspace(one, other, POINTS_BETWEEN_IMAGES)]
        heights = np.array([_height(chain, x) for x in points])
        if _has_one_top(heights) and (found := _transition_state(chain, points[int(heights.argmax())])):
            x, way = found
            reached = sorted(quench(chain, x + side * NUDGE * way, FINE)[1] for side in (-1, 1))
            if np.allclose(reached, ends, rtol=0, atol=SAME_ENERGY):
                return Pass(_height(chain, x), True)
        lowest = min(lowest, float(heights.max()))
        if lowest < ends[1] + TANGLED:
            break
    return Pass(lowest, False)


def _has_one_top(heights: np.ndarray) -> bool:
    rim = np.minimum(np.maximum.accumulate(heights), np.maximum.accumulate(heights[::-1])[::-1])
    return bool((rim - heights).max() < DIP)


def _height(chain: Chain, x: np.ndarray) -> float:
    return energy(chain, x, np.empty_like(x))


def _transition_state(chain: Chain, x: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
    """By eigenvector following: a stationary point with exactly one way down, and that way."""
    gradient = np.empty_like(x)
    for _ in range(CLIMBING_STEPS):
        energy(chain, x, gradient)
        rigid = _rigid_motions(x)
        curvature, modes = np.linalg.eigh(hessian(chain, x) + RIGID_STIFFNESS * rigid @ rigid.T)
        if np.sqrt(np.mean(gradient**2)) <= FINE:
            return (x, modes[:, 0]) if curvature[0] < 0 < curvature[1] else None
        slopes = gradient @ modes
        steps = -2 * slopes / (abs(curvature) + np.hypot(curvature, 2 * slopes))
        steps[0] *= -1
        x = x + modes @ steps * min(1.0, LONGEST_CLIMB / float(np.linalg.norm(steps)))
    return None


def _rigid_motions(x: np.ndarray) -> np.ndarray:
    """As orthonormal columns."""
    beads = as_beads(x)
    shifts = [as_flat(np.broadcast_to(axis, beads.shape)) for axis in np.eye(3)]
    turns = [as_flat(np.cross(axis, beads)) for axis in np.eye(3)]
    return np.linalg.qr(np.array(shifts + turns).T)[0]


@with_fast_math
def _relax(chain: Chain, path: np.ndarray) -> None:
    """The string method, in place: the images slide downhill, and are spaced evenly again after each step."""
    count, size = path.shape
    gradient, speed, moved = np.empty(size), np.zeros((count, size)), path.copy()
    along = np.zeros(count)
    for _ in range(STEPS):
        for k in range(1, count - 1):
            energy(chain, path[k], gradient)
            for c in range(size):
                speed[k, c] = min(
                    max(MOMENTUM * speed[k, c] - RATE * gradient[c], -LONGEST_MOVE), LONGEST_MOVE
                )
                moved[k, c] = path[k, c] + speed[k, c]
        for k in range(1, count):
            square = 0.0
            for c in range(size):
                square += (moved[k, c] - moved[k - 1, c]) ** 2
            along[k] = along[k - 1] + math.sqrt(square)
        for k in range(1, count - 1):
            place = along[-1] * k / (count - 1)
            after = np.searchsorted(along, place)
            share = (place - along[after - 1]) / (along[after] - along[after - 1])
            for c in range(size):
                path[k, c] = (1 - share) * moved[after - 1, c] + share * moved[after, c]
