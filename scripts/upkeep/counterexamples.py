"""The small instances of docs/counterexamples.md."""

from itertools import combinations, pairwise

import numpy as np

from emdcc_opt import Instance, Side

HEAVY = 100


def path(masses: list[float], labels: str | list[str]) -> Side:
    return Side(masses, pairwise(range(len(masses))), list(labels))


def idle_vertex() -> Instance:
    """Lemma 1: a→1 and c→3 is free and passes pairwise, but not full."""
    return Instance(
        path([1, 1, 1], "abc"), path([1, 1, 1], "123"), 1 - np.diag([1, 0, 1]), name="idle-vertex", budget=0
    )


def unattained() -> Instance:
    """One supply must fill both ends of a path, and can touch the dear middle as lightly as it likes."""
    return Instance(path([2], "a"), path([1, 1, 1], "123"), [[1, 5, 1]], name="unattained")


def figure_3() -> list[Instance]:
    """A path, a star and a complete graph on the same four points of a line, with M = 6."""
    edges = {
        "path": list(pairwise(range(4))),
        "star": [(0, 1), (0, 2), (0, 3)],
        "complete": list(combinations(range(4), 2)),
    }
    sides = {name: Side([1] * 4, pairs, coords=[0, 1, 2, 3]) for name, pairs in edges.items()}
    wanted = [
        ("path", "complete"),
        ("star", "complete"),
        ("path", "star"),
        ("star", "path"),
    ]
    return [Instance(sides[a], sides[b], "euclidean", name=f"fig3-{a}-{b}", max_edges=6) for a, b in wanted]


def triangle() -> list[Instance]:
    """Three paths on the points 0, 1, 2, between which M = 4 makes the direct way dearer than the detour."""
    masses = {"a": [1, 1, 4], "b": [1, 2, 3], "c": [3, 1, 2]}
    sides = {name: Side(mass, pairwise(range(3)), coords=[0, 1, 2]) for name, mass in masses.items()}
    return [
        Instance(sides[a], sides[b], "euclidean", name=f"triangle-{a}-{b}", max_edges=4)
        for a, b in combinations(sides, 2)
    ]


def greedy_trap(heavy: int = HEAVY) -> Instance:
    """The greedy fills the middle from the light supply, which walls the heavy one in at one end."""
    supply, demand = path([1, heavy + 1], "ab"), path([1, 1, heavy], "123")
    return Instance(supply, demand, [[2, 0, 2], [1, 2, 2]], name=f"greedy-trap-{heavy}")


def all_instances() -> list[Instance]:
    return [idle_vertex(), unattained(), *figure_3(), *triangle(), greedy_trap()]
