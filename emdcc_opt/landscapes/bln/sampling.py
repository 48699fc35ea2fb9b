"""Lists of low minima, T-RRT for samples around one, and the basin hopping that older checkpoints resume."""

import math
from collections.abc import Callable

import numpy as np

from .potential import Chain, energy, quench

State = dict[str, np.ndarray]

ROUGH, FINE = 1e-3, 1e-6  # RMS gradients at which a quench ends
SAME_ENERGY = 1e-6
KEPT_MINIMA = 100
EXPLORING, POLISHING = (3.4, 0.7), (1.0, 0.45)  # temperature, and the largest move of a coordinate
TREE_STEP, TREE_REACH = 14.0, 6.0  # in normal modes, scaled so that a harmonic energy would be ½‖u‖²
RIGID_MODES = 6
WARMING, COOLING_RANGE = 2**0.1, 0.1


def first_hop(chain: Chain, rng: np.random.Generator) -> State:
    steps = rng.normal(size=(3, len(chain.repulsion)))
    x, value, _ = quench(chain, np.cumsum(steps / np.linalg.norm(steps, axis=0), axis=1).ravel(), FINE)
    return {"x": x, "value": np.array(value), "minima": x[None], "energies": np.array([value])}


def hop(chain: Chain, state: State, steps: int, polishing: bool, rng: np.random.Generator) -> State:
    """Continue the walk between minima, or with `polishing` a cooler one from a low minimum."""
    x, value = state["x"], float(state["value"])
    if polishing:
        start = rng.integers(min(5, len(state["minima"])))
        x, value = state["minima"][start], float(state["energies"][start])
    temperature, reach = POLISHING if polishing else EXPLORING
    for _ in range(steps):
        there, height, _ = quench(chain, x + rng.uniform(-reach, reach, len(x)), ROUGH)
        state, there, height = with_minimum(chain, state, there, height)
        if height - value < temperature * rng.exponential():
            x, value = there, height
    return {**state, "x": x, "value": np.array(value)}


def with_minimum(chain: Chain, state: State, x: np.ndarray, height: float) -> tuple[State, np.ndarray, float]:
    """A rough minimum that is among the lowest is polished, and listed if it is new."""
    energies = state["energies"]
    if len(energies) < KEPT_MINIMA or height < energies[-1]:
        x, height, converged = quench(chain, x, FINE)
        if converged and not is_among(height, energies):
            place = int(np.searchsorted(energies, height))
            minima = np.insert(state["minima"], place, x, axis=0)[:KEPT_MINIMA]
            state = {**state, "minima": minima, "energies": np.insert(energies, place, height)[:KEPT_MINIMA]}
    return state, x, height


def is_among(height: float, energies: np.ndarray) -> bool:
    return bool((abs(energies - height) <= SAME_ENERGY).any())


def hessian(chain: Chain, x: np.ndarray) -> np.ndarray:
    ahead, behind = np.empty((2, len(x), len(x)))
    for k, nudge in enumerate(1e-5 * np.eye(len(x))):
        energy(chain, x + nudge, ahead[k])
        energy(chain, x - nudge, behind[k])
    return (ahead - behind) / 2e-5


def scaled_modes(chain: Chain, minimum: np.ndarray) -> np.ndarray:
    """The normal modes as rows, each as long as one thermal unit. Plain Cartesian steps only strain the bonds."""
    stiffness, modes = np.linalg.eigh(hessian(chain, minimum))
    modes *= np.sign(minimum @ modes)  # an eigenvector's sign is up to the library
    return (modes[:, RIGID_MODES:] / np.sqrt(np.maximum(stiffness[RIGID_MODES:], 1e-2))).T


def grow_tree(
    chain: Chain, root: np.ndarray, size: int, rng: np.random.Generator, grown: Callable[[int], None]
) -> State:
    """T-RRT: step from the node nearest to a random target toward it, if the climb passes a test of temperature.

    A refusal warms the test, and an uphill step cools it in proportion to the climb.
    """
    gradient, modes = np.empty_like(root), scaled_modes(chain, root)
    nodes, squares = np.zeros((size, len(modes)), dtype=np.float32), np.zeros(size, dtype=np.float32)
    heights, parent = np.full(size, energy(chain, root, gradient)), np.zeros(size, dtype=np.int64)
    count, temperature, highest = 1, 1.0, heights[0]
    while count < size:
        target = rng.normal(0, TREE_REACH, len(modes)).astype(np.float32)
        near = int(np.argmin(squares[:count] - 2 * (nodes[:count] @ target)))
        way = target - nodes[near]
        node = nodes[near] + way * np.float32(TREE_STEP / np.linalg.norm(way))
        height = energy(chain, root + node @ modes, gradient)
        climb = height - heights[near]
        if climb > temperature * math.log(2):
            temperature *= WARMING
            continue
        highest = max(highest, height)
        temperature /= 2 ** (max(climb, 0.0) / (COOLING_RANGE * max(highest - heights[0], 1.0)))
        nodes[count], squares[count], heights[count], parent[count] = node, node @ node, height, near
        count += 1
        grown(count)
    return {"offsets": (nodes @ modes).astype(np.float32), "heights": heights, "parent": parent}
