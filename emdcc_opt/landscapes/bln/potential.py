"""The BLN potential and its gradient, and a quench to the nearest minimum. Compiled.

V = ½ K_r Σ (R − 1)² + ½ K_θ Σ (θ − θ_e)² + Σ [A (1 + cos φ) + B (1 + cos 3φ)] + 4 Σ C (R⁻¹² − D R⁻⁶)

A conformation is flat: all x, then all y, then all z, which lets the loop over pairs run in vectors.
"""

import math
from typing import NamedTuple

import numpy as np

from ...jit.decorators import with_fast_math

SEQUENCES = {
    46: "B" * 9 + "NNN" + "LB" * 4 + "NNN" + "B" * 9 + "NNN" + "LB" * 5 + "L",
    69: ("B" * 9 + "NNN" + "LB" * 4 + "NNN") * 2 + "B" * 9 + "NNN" + "LB" * 5 + "L",
}
BOND_STIFFNESS, ANGLE_STIFFNESS, ANGLE = 231.2, 20.0, math.radians(105)
MEMORY, LONGEST_STEP, MOST_STEPS = 6, 0.3, 20_000  # of the quench

Vector = tuple[float, float, float]


class Chain(NamedTuple):
    repulsion: np.ndarray  # 4·C for each two beads, and 0 for bonded ones
    attraction: np.ndarray  # 4·C·D
    torsion: np.ndarray  # A and B for each dihedral


def chain_of(sequence: str) -> Chain:
    kind = np.array(list(sequence))
    neutral = (kind == "N")[:, None] | (kind == "N")
    hydrophobic = (kind == "B")[:, None] & (kind == "B")
    apart = abs(np.arange(len(kind))[:, None] - np.arange(len(kind))) >= 2
    c, d = np.where(neutral | hydrophobic, 1.0, 2 / 3), np.select([neutral, hydrophobic], [0.0, 1.0], -1.0)
    torsion = [
        (1.2, 1.2) if sequence[k : k + 4].count("N") <= 1 else (0.0, 0.2) for k in range(len(kind) - 3)
    ]
    return Chain(4 * c * apart, 4 * c * d * apart, np.array(torsion))


@with_fast_math
def _bond(x: np.ndarray, k: int) -> Vector:
    n = len(x) // 3
    return x[k + 1] - x[k], x[n + k + 1] - x[n + k], x[2 * n + k + 1] - x[2 * n + k]


@with_fast_math
def _pull(gradient: np.ndarray, k: int, force: Vector) -> None:
    """Add a derivative with respect to bond k."""
    n = len(gradient) // 3
    for axis in range(3):
        gradient[axis * n + k + 1] += force[axis]
        gradient[axis * n + k] -= force[axis]


@with_fast_math
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@with_fast_math
def _cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@with_fast_math
def _mix(p: float, a: Vector, q: float, b: Vector) -> Vector:
    return p * a[0] + q * b[0], p * a[1] + q * b[1], p * a[2] + q * b[2]


@with_fast_math
def _cosine(a: Vector, b: Vector) -> tuple[float, Vector, Vector]:
    """The cosine between two vectors, and its derivative with respect to each."""
    aa, bb = _dot(a, a) + 1e-30, _dot(b, b) + 1e-30
    scale = 1 / math.sqrt(aa * bb)
    cosine = _dot(a, b) * scale
    return cosine, _mix(scale, b, -cosine / aa, a), _mix(scale, a, -cosine / bb, b)


@with_fast_math
def energy(chain: Chain, x: np.ndarray, gradient: np.ndarray) -> float:
    """The energy at `x`. Its gradient is written into `gradient`."""
    n, total = len(x) // 3, 0.0
    xs, ys, zs = x[:n], x[n : 2 * n], x[2 * n :]
    for i in range(n):
        own, gx, gy, gz, repulsion, attraction = 0.0, 0.0, 0.0, 0.0, chain.repulsion[i], chain.attraction[i]
        for j in range(n):
            dx, dy, dz = xs[i] - xs[j], ys[i] - ys[j], zs[i] - zs[j]
            inverse = 1 / (dx * dx + dy * dy + dz * dz + 1e-20)
            sixth = inverse * inverse * inverse
            own += (repulsion[j] * sixth - attraction[j]) * sixth
            slope = (6 * attraction[j] - 12 * repulsion[j] * sixth) * sixth * inverse
            gx, gy, gz = gx + slope * dx, gy + slope * dy, gz + slope * dz
        total += own / 2
        gradient[i], gradient[n + i], gradient[2 * n + i] = gx, gy, gz
    for k in range(n - 1):
        a = _bond(x, k)
        length = math.sqrt(_dot(a, a))
        total += BOND_STIFFNESS / 2 * (length - 1) ** 2
        _pull(gradient, k, _mix(BOND_STIFFNESS * (length - 1) / length, a, 0.0, a))
        if k + 2 < n:
            b = _bond(x, k + 1)
            cosine, by_a, by_b = _cosine(a, b)
            bend = math.acos(max(-1.0, min(1.0, -cosine))) - ANGLE
            total += ANGLE_STIFFNESS / 2 * bend**2
            slope = ANGLE_STIFFNESS * bend / math.sqrt(max(1 - cosine**2, 1e-12))
            _pull(gradient, k, _mix(slope, by_a, 0.0, a))
            _pull(gradient, k + 1, _mix(slope, by_b, 0.0, a))
            if k + 3 < n:
                total += _torsion(chain, gradient, k, a, b, _bond(x, k + 2))
    return total


@with_fast_math
def _torsion(chain: Chain, gradient: np.ndarray, k: int, a: Vector, b: Vector, c: Vector) -> float:
    once, thrice = chain.torsion[k, 0], chain.torsion[k, 1]
    cosine, by_first, by_second = _cosine(_cross(a, b), _cross(b, c))
    slope = once + thrice * (12 * cosine**2 - 3)
    _pull(gradient, k, _mix(slope, _cross(b, by_first), 0.0, a))
    _pull(gradient, k + 1, _mix(slope, _cross(by_first, a), slope, _cross(c, by_second)))
    _pull(gradient, k + 2, _mix(slope, _cross(by_second, b), 0.0, a))
    return once * (1 + cosine) + thrice * (1 + 4 * cosine**3 - 3 * cosine)


@with_fast_math
def _inner(a: np.ndarray, b: np.ndarray) -> float:
    total = 0.0
    for k in range(len(a)):
        total += a[k] * b[k]
    return total


@with_fast_math
def _add(target: np.ndarray, factor: float, source: np.ndarray) -> None:
    for k in range(len(target)):
        target[k] += factor * source[k]


@with_fast_math
def quench(chain: Chain, start: np.ndarray, tolerance: float) -> tuple[np.ndarray, float, bool]:
    """Descend by L-BFGS in short steps: the end, its energy, and whether its RMS gradient is within tolerance.

    SciPy's L-BFGS-B spends several times longer on a step than this potential takes to evaluate.
    """
    size = len(start)
    x, trial, gradient, next_gradient, way = (
        start.copy(),
        np.empty(size),
        np.empty(size),
        np.empty(size),
        np.empty(size),
    )
    moves, changes = np.zeros((MEMORY, size)), np.zeros((MEMORY, size))
    curvature, weight = np.ones(MEMORY), np.zeros(MEMORY)
    value, stored, scale = energy(chain, x, gradient), 0, 1e-3
    for _ in range(MOST_STEPS):
        if _inner(gradient, gradient) <= tolerance**2 * size:
            return x, value, True
        for k in range(size):
            way[k] = gradient[k]
        for age in range(stored - 1, max(stored - MEMORY, 0) - 1, -1):
            slot = age % MEMORY
            weight[slot] = _inner(moves[slot], way) / curvature[slot]
            _add(way, -weight[slot], changes[slot])
        for k in range(size):
            way[k] *= scale
        for age in range(max(stored - MEMORY, 0), stored):
            slot = age % MEMORY
            _add(way, weight[slot] - _inner(changes[slot], way) / curvature[slot], moves[slot])
        step = min(1.0, LONGEST_STEP / math.sqrt(_inner(way, way)))
        for _ in range(12):
            for k in range(size):
                trial[k] = x[k] - step * way[k]
            next_value = energy(chain, trial, next_gradient)
            if next_value <= value + 1e-11:
                break
            step /= 4
        else:
            if stored == 0:
                break
            stored, scale = 0, 1e-3
            continue
        along = step * (_inner(gradient, way) - _inner(next_gradient, way))
        if along > 0:
            slot = stored % MEMORY
            for k in range(size):
                moves[slot, k], changes[slot, k] = trial[k] - x[k], next_gradient[k] - gradient[k]
            curvature[slot], scale, stored = along, along / _inner(changes[slot], changes[slot]), stored + 1
        else:
            scale *= 2  # the surface is concave here, so longer steps are safe
        x, trial, gradient, next_gradient, value = trial, x, next_gradient, gradient, next_value
    return x, value, False
