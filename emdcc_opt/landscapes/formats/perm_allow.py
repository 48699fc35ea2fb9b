"""PATHSAMPLE's perm.allow: the atoms that may be exchanged."""

import re
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...io.text import read_text


def read_exchangeable(path: Path, atoms: int) -> list[np.ndarray]:
    """The groups of perm.allow. Each row of a group is an atom, followed by the atoms that move with it."""
    words = re.sub("[!#].*", "", read_text(path)).replace(",", " ").split()
    if not all(word.isascii() and word.isdigit() and len(word) < 10 for word in words):
        raise InputError(f"{path}: holds something other than whole numbers")
    numbers, groups, position = [int(word) for word in words], [], 1
    for group in range(1, (numbers[0] if numbers else 1) + 1):
        size, followers = [*numbers[position : position + 2], 0, 0][:2]
        members = numbers[position + 2 : position + 2 + size * (1 + followers)]
        if not size or len(members) < size * (1 + followers):
            raise InputError(f"{path}: group {group} is cut short")
        if not all(1 <= atom <= atoms for atom in members) or len(set(members)) < len(members):
            raise InputError(f"{path}: group {group} must name distinct atoms from 1 to {atoms}")
        groups.append(np.array(members).reshape(1 + followers, size).T - 1)
        position += 2 + len(members)
    return groups
