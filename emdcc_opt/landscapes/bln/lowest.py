"""The search for the lowest minima, by conformational space annealing. It advances in resumable blocks.

A bank holds low minima that differ in shape. A changed and quenched member competes with the member that is most like
it or, if none is alike, with the highest. What counts as alike narrows as the search goes on.
"""

import numpy as np
from scipy.spatial.distance import pdist

from .moves import MOVES, Workbench, as_beads, as_flat, strands_of
from .potential import Chain, quench
from .sampling import ROUGH, State, first_hop, is_among, with_minimum

BANK = 40
FIRST_LOOK, HOPELESS = 3e-2, 2.0  # a quench ends at this gradient, if it is still this far above the bank
ALIKE_AT_FIRST, ALIKE_AT_LAST = 0.7, 0.15  # RMS differences of the distances in the core
GAIN = 1e-3  # a smaller one is only the error of a rough quench


def first_bank(chain: Chain, rng: np.random.Generator) -> State:
    coils = [first_hop(chain, rng) for _ in range(BANK)]
    return {
        "bank": np.array([coil["x"] for coil in coils]),
        "bank_energies": np.array([coil["value"] for coil in coils]),
        "minima": coils[0]["minima"],
        "energies": coils[0]["energies"],
    }


def improve_bank(
    chain: Chain, sequence: str, state: State, steps: int, share_done: float, rng: np.random.Generator
) -> State:
    bank, heights = state["bank"].copy(), state["bank_energies"].copy()
    core, strands = np.flatnonzero(np.array(list(sequence)) == "B")[::2], strands_of(sequence)
    shapes = np.array([pdist(as_beads(x)[core]) for x in bank])  # the same for a mirror image
    alike = ALIKE_AT_FIRST * (ALIKE_AT_LAST / ALIKE_AT_FIRST) ** share_done
    for _ in range(steps):
        parent = np.argsort(heights)[int(BANK * rng.random() ** 2)]
        bench, move = Workbench(as_beads(rng.choice(bank)), strands, rng), MOVES[rng.integers(len(MOVES))]
        x, height, _ = quench(chain, as_flat(move(as_beads(bank[parent]), bench)), FIRST_LOOK)
        if not height < heights.max() + HOPELESS:
            continue
        x, height, _ = quench(chain, x, ROUGH)
        state = with_minimum(chain, state, x, height)[0]
        shape = pdist(as_beads(x)[core])
        differences = np.sqrt(((shapes - shape) ** 2).mean(axis=1))
        replaced = differences.argmin() if differences.min() <= alike else heights.argmax()
        if height < heights[replaced] - GAIN:
            bank[replaced], heights[replaced], shapes[replaced] = x, height, shape
    return {**state, "bank": bank, "bank_energies": heights}


def lowest_of(runs: list[State], count: int) -> tuple[State, int]:
    """The lowest minima of all the runs, and how many runs found every one of them.

    A minimum has the coordinates of the first run that found it, so later runs do not change them.
    """
    minima: list[np.ndarray] = []
    energies: list[float] = []
    for run in runs:
        for x, height in zip(run["minima"], run["energies"].tolist()):
            if not is_among(height, np.array(energies)):
                minima.append(x)
                energies.append(height)
    order = np.argsort(energies)[:count]
    lowest = {"minima": np.array(minima)[order], "energies": np.array(energies)[order]}
    agreeing = sum(all(is_among(height, run["energies"]) for height in lowest["energies"]) for run in runs)
    return lowest, agreeing
