"""Lists of atoms, as people write them: from 1, with ranges. And whether atoms look alike."""

import re
from typing import Any

import numpy as np

from ..errors import InputError, brief
from ..values import validate

MOST_ATOMS = 1_000_000
EXAMPLE = "give atoms from 1, such as 2,9,15-18"
STRUCTURES_SEEN, SHORTEST_CHAIN = 5, 12  # among fewer atoms, each may touch the next by chance
CONTACT, FEWEST_CONTACTS = 1.25, 1.5  # times the shortest distance; and pairs for each atom


def atom_list(given: Any, place: str) -> tuple[int, ...]:
    """The atoms in the order given.

    >>> atom_list("9, 2,15-17", "atoms")
    (9, 2, 15, 16, 17)
    """
    if isinstance(given, str):
        atoms = _parsed(given, place)
    else:
        entries = validate.listed(given, place)
        atoms = [
            validate.count(atom, f"{place}[{k}]", least=1, most=MOST_ATOMS) for k, atom in enumerate(entries)
        ]
    if not atoms:
        raise InputError(f"{place} is empty; {EXAMPLE}")
    seen: set[int] = set()
    for atom in atoms:
        if atom in seen:
            raise InputError(f"{place} names atom {atom} twice; name each once")
        seen.add(atom)
    return tuple(atoms)


def as_ranges(atoms: tuple[int, ...]) -> str:
    runs: list[list[int]] = []
    for atom in atoms:
        if runs and atom == runs[-1][1] + 1:
            runs[-1][1] = atom
        else:
            runs.append([atom, atom])
    return ",".join(str(low) if low == high else f"{low}-{high}" for low, high in runs)


def _parsed(text: str, place: str) -> list[int]:
    atoms: list[int] = []
    for part in filter(None, re.split(r"[\s,;]+", re.sub(r"\s*[-–−]\s*", "-", text.strip("[]() ")))):
        match = re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", part)
        if not match or not 1 <= int(match[1]) <= int(match[2] or match[1]):
            raise InputError(f"{place} has {brief(part)}; {EXAMPLE}")
        span = range(int(match[1]), int(match[2] or match[1]) + 1)
        if len(atoms) + len(span) > MOST_ATOMS:
            raise InputError(f"{place} has {brief(part)}; the limit is {MOST_ATOMS:,} atoms")
        atoms += span
    return atoms


def looks_like_a_cluster(points: np.ndarray) -> bool:
    """Are the atoms packed like equal spheres, and no chain? The files do not say what kinds they are."""
    from scipy.spatial import KDTree

    structures = points[:STRUCTURES_SEEN].reshape(-1, points.shape[1] // 3, 3)
    count, is_chain = structures.shape[1], structures.shape[1] > SHORTEST_CHAIN
    for atoms in structures if count > 3 else ():
        tree = KDTree(atoms)
        nearest = tree.query(atoms, k=2)[0][:, 1]
        touching = CONTACT * nearest.min()
        if nearest.max() >= touching or len(tree.query_pairs(touching)) < FEWEST_CONTACTS * count:
            return False
        is_chain &= bool((np.linalg.norm(np.diff(atoms, axis=0), axis=1) < touching).all())
    return count > 3 and not is_chain
