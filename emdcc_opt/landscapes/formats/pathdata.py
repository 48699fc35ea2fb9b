"""PATHSAMPLE's pathdata: the keywords that change what masses, saddles and coordinates mean."""

import re
from collections.abc import Iterable
from pathlib import Path

from ...errors import InputError
from ...io.numbers import parse_number
from ...io.text import read_text
from ..space import Space

RIGID_BODIES = ("ANGLEAXIS", "ANGLEAXIS2", "RBAA", "RIGIDBODIES", "CAPSID")
NO_ATOMS = ("MLP3", "MLPB3", "MLPB3NEW", "MLPVB3", "MLPVB3NN", "MLLJAT3", "PHI4MOD", "SIS")
ANCHORED = ("TRAP", "GTHOMSON")
FROZEN = ("FREEZE", "FREEZERANGE")
FIXED_FRAME = (*FROZEN, "NOTRANSROT", "MKTRAP")
ALONG_Z = ("PULL", "EFIELD", "PYGRAVITY")
EXCHANGES = ("PERMDIST", "LPERMDIST", "PERMISOMER")
UNTRIED_SYMMETRIES = {"OHCELL": "the symmetries of the box", "MACROCYCLE": "shifts around the ring"}
NOT_ATOMS = (
    (RIGID_BODIES, "says that half the coordinates are the angles of rigid bodies"),
    (NO_ATOMS, "says that the coordinates are not those of atoms"),
    (ANCHORED, "ties the structures to a trap or a surface"),
)
_SEPARATOR = re.compile(r"[\s=]+|,(?!\d)|(?<!\d),")


class Pathdata:
    """As in PATHSAMPLE, case does not matter, the last of a repeated keyword counts, and STOP ends the file."""

    def __init__(self, folder: Path, suffix: str = "") -> None:
        paths = [folder / f"pathdata{end}" for end in (suffix, "", ".txt")]
        self.path = next((path for path in paths if path.is_file()), paths[1])
        self.lines: list[tuple[int, str, list[str]]] = []
        text, carried = read_text(self.path, "latin-1") if self.path.is_file() else "", ""
        for number, line in enumerate(text.split("\n"), 1):
            line = carried + re.sub(r"\([^)]*\)", " ", re.split("[!#]", line)[0]).strip()
            carried = line.removesuffix("+++") + " " if line.endswith("+++") else ""
            words = [] if carried else _words(line)
            if words and words[0].upper() == "STOP":
                break
            if words:
                self.lines.append((number, words[0].upper(), words[1:]))

    def last(self, *keywords: str) -> str | None:
        """Whichever of these comes last."""
        return next((word for _, word, _ in reversed(self.lines) if word in keywords), None)

    def among(self, keywords: Iterable[str]) -> dict[str, str]:
        """Those of the keywords that are there, each with its place."""
        return {
            word: f"{self.path}: line {number}: {word}" for number, word, _ in self.lines if word in keywords
        }

    def place(self, keyword: str) -> str:
        return self.among([keyword])[keyword]

    def numbers(self, keyword: str, count: int, positive: bool = False) -> list[float]:
        words = next(words for _, word, words in reversed(self.lines) if word == keyword)
        if len(words) < count:
            raise InputError(
                f"{self.place(keyword)} needs {count} number{'s' * (count > 1)}; complete the line"
            )
        values = [parse_number(word, self.place(keyword), None) for word in words[:count]]
        if positive and min(values) <= 0:
            raise InputError(f"{self.place(keyword)} must be positive")
        return values

    def number(self, *keywords: str, positive: bool = False) -> float | None:
        keyword = self.last(*keywords)
        return None if keyword is None else self.numbers(keyword, 1, positive)[0]

    def atoms(self) -> tuple[int, str] | None:
        """How many triples of coordinates a structure has, and what says so."""
        if self.last(*NO_ATOMS) or not (keyword := self.last("NATOMS", "RBAA", "RIGIDBODIES")):
            return None
        count = self.numbers(keyword, 1, positive=True)[0]
        if count % 1:
            raise InputError(f"{self.place(keyword)} must be a whole number")
        return int(count) * (1 if keyword == "NATOMS" else 2), f"{self.place(keyword)} {count:.0f}"

    def not_atoms(self) -> str:
        return next(
            (f"{self.place(word)} {why}" for words, why in NOT_ATOMS if (word := self.last(*words))), ""
        )

    def space(self) -> Space:
        flat = bool(self.last("TWOD"))
        if self.last("BULK"):
            box = tuple(self.numbers("BULK", 2 if flat else 3, positive=True))
            return Space("fixed" if self.last(*FIXED_FRAME) else "periodic", box, flat, self.place("BULK"))
        for keywords, motion in ((FIXED_FRAME, "fixed"), (("TWOD", *ALONG_Z), "upright")):
            if keyword := self.last(*keywords):
                return Space(motion, (), flat, self.place(keyword))
        return Space()

    def modes(self, atoms: int) -> int:
        """How many vibrations have a frequency. The first rule that applies counts, in PATHSAMPLE's order."""
        if keyword := self.last(*NO_ATOMS, "AMH"):
            raise InputError(
                f"{self.place(keyword)} leaves the number of vibrations open, which ENERGY needs; give --temperature"
            )
        if zeros := self.number("ZEROS"):
            return 3 * atoms - int(zeros)
        if self.last("TWOD"):
            return 2 * atoms - (2 if self.last("BULK") else 3)
        for keyword, lost in (("GTHOMSON", 3), ("PULL", 4), ("BULK", 3), ("TRAP", 3), ("MKTRAP", 0)):
            if self.last(keyword):
                return 3 * atoms - lost
        if self.last(*FROZEN):
            return 3 * (atoms - self._frozen())
        if self.last("RIGIDINIT"):
            return int(self.number("RIGIDINIT", "DEGFREEDOMS") or 0) - 6
        return int((self.last("UNRES") and self.number("NINTS")) or 3 * atoms - 6)

    def _frozen(self) -> int:
        count = sum(len(words) for _, word, words in self.lines if word == "FREEZE")
        for number, word, words in self.lines:
            if word == "FREEZERANGE":
                low, high = (parse_number(end, f"{self.path}: line {number}") for end in [*words, "", ""][:2])
                count += int(high) - int(low) + 1
        return count


def _words(line: str) -> list[str]:
    """Commas separate items, but a lone one between digits is a decimal mark."""
    words = [word.strip("\"'") for word in _SEPARATOR.split(line) if word]
    return [
        part for word in words for part in (word.split(",") if "." in word or word.count(",") > 1 else [word])
    ]
