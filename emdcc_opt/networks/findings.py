"""What `contrast` returns for two landscapes."""

from copy import deepcopy
from dataclasses import dataclass, field, fields
from typing import Any

from ..display.html import as_html
from ..display.sheet import Sheet
from ..display.source import source_lines
from ..instance import Instance
from ..landscapes.prepare import Prepared
from ..side import Side
from ..values.documents import json_label
from . import sheets
from .comparison import Comparison


@dataclass(frozen=True, repr=False, kw_only=True)
class Contrast:
    """How two landscapes differ, from `contrast`. docs/contrast.md defines each figure.

    Attributes:
        names: Of the first landscape, A, and the second, B.
        emd: The earth mover's distance between the minima that were compared or, for samples and grids, between all
            points. Each side's masses sum to 1.
        basin_emd: For samples and grids, the EMD between their basins.
        whole_emd: If minima were merged or dropped, the least and the most that the EMD of the whole landscapes can be.
        emd_interval: For samples, a 95% interval for the EMD.
        p: For samples, the p-value of a test that both come from one system.
        sampling: For samples, what those two rest on: each side's "correlation_frames" and "blocks", and whether the
            runs are "too_short" for them to be trusted.
        beginnings: For one run, a dict for each of its growing beginnings.
        restarts: For samples, a dict for each basin or transition that only one side has, with a frame to restart from.
        verdict: "agree", "differ" or "undecided".
        reason: Why, in a sentence or two.
        forward: A dict of the figures from A to B: "lost", "comparable", "stretch", "apart", and "unmatched", which is a
            proved interval. Its "rewired" and "noise" have the range of three of them over the draws of each control.
        backward: The same from B to A.
        parameters: The "min_flow", "max_barrier" and "seed" that were used.
        set_aside: For each side, how many "minima" are too light to count, "of" how many, and their "share" of the
            population. Of those, the "unread" ones, with their "unread_share", are not in the EMD or the lists either.
        minima: A dict for each minimum, by falling change in population. `pandas.DataFrame` makes a table of them.
        transitions: A dict for each transition, by falling weight.
        cut_offs: The figures and the verdict under several barriers, if both sides have the energies of saddles.
        stopped: The limit, if one left some intervals wider than they would otherwise be.

    Example:
        >>> import emdcc_opt as emdcc
        >>> found = emdcc.contrast("morse9-soft", "morse9-soft", time_limit=5)
        >>> found.verdict, found.emd, found.forward["lost"]
        ('agree', 0.0, 0.0)
    """

    names: tuple[str, str]
    emd: float
    whole_emd: list[float | None] | None
    basin_emd: float | None
    emd_interval: list[float] | None
    p: float | None
    sampling: dict[str, Any] | None
    beginnings: list[dict[str, Any]]
    restarts: list[dict[str, Any]]
    verdict: str
    reason: str
    forward: dict[str, Any]
    backward: dict[str, Any]
    parameters: dict[str, Any]
    set_aside: list[dict[str, Any]]
    minima: list[dict[str, Any]]
    transitions: list[dict[str, Any]]
    cut_offs: list[dict[str, Any]]
    stopped: str | None
    _instance: Instance = field(compare=False)
    _surfaces: tuple[Prepared, Prepared] | None = field(compare=False)
    _graphs: list[Side] = field(compare=False)
    _comparisons: tuple[Comparison, Comparison] = field(compare=False)

    def summary(self) -> str:
        """A few lines for people."""
        sheet = sheets.verdict_sheet(self.to_dict())
        return "\n".join([sheet.title, *sheet.notes])

    def to_dict(self) -> dict[str, Any]:
        """The findings as `emdcc contrast --json` prints them."""
        data = {own.name: deepcopy(getattr(self, own.name)) for own in fields(self) if own.name[0] != "_"}
        for record in data["minima"] + data["transitions"]:
            record.update(
                {key: json_label(record[key]) for key in ("first", "second") if record[key] is not None}
            )
        return {**data, "names": list(self.names)}

    def _sheets(self) -> list[Sheet]:
        sources = source_lines(self._instance.supply.source, self._instance.demand.source, ("A", "B"))
        return sheets.all_sheets(self.to_dict(), sources)

    def __repr__(self) -> str:
        return f"<Contrast of {self.names[0]!r} and {self.names[1]!r}: {self.verdict}>"

    def _repr_html_(self) -> str:
        return as_html(*self._sheets())
