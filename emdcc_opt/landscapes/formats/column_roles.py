"""What each column of a table is: the time, a bias, a weight, a free energy, or a coordinate with its period."""

import math
import re

import numpy as np

from ...errors import InputError, brief
from ...io.text import log
from ..coordinates import Coordinates, for_each_coordinate, number_with_pi
from .number_table import NumberTable

TIME = r"time|t|steps?|frames?|index"
WALKER = r"walkers?|replicas?|runs?|traj(ectory)?"
BIAS = r"(.*[._])?r?bias"
WEIGHT, LOG_WEIGHT = r"weights?", r"(.*\.)?log_?w(eights?)?"
ABOUT_A_BIAS = r".*\.(rct|force2|work|acc|zed|neff|nker|gradrms|gradmax)"  # PLUMED's other components
ENERGY = r"(.*[._])?(free|fes|pmf)([ _]?energy)?|energy|projection|ff?|d?g|δg|e"
ANGLE = r"(.*[._ ])?(phi|psi|chi|omega|theta|torsion|dihedral|angle|φ|ψ|χ)[\d_]*"
CIRCLES = ((-math.pi, math.pi, "2pi"), (0, math.tau, "2pi"), (-180, 180, "360"), (0, 360, "360"))
NEAR_THE_END = 0.05  # of a circle


def columns_like(table: NumberTable, pattern: str) -> list[int]:
    return [column for column, name in enumerate(table.header) if re.fullmatch(pattern, name.lower())]


def column_named(table: NumberTable, given: str | int) -> int:
    """By its name in any case, or by its number from 1."""
    for names, name in (
        (table.names, str(given)),
        ([own.lower() for own in table.names], str(given).lower()),
    ):
        if name in names:
            return names.index(name)
    if str(given).isdecimal() and 1 <= int(given) <= len(table.names):
        return int(given) - 1
    raise InputError(
        f"{table.place}: has no column {brief(given)}; give a number from 1 to {len(table.names)}"
        + f", or one of {', '.join(table.header[:12])}" * bool(table.header)
    )


def rises_evenly(values: np.ndarray) -> bool:
    steps = np.diff(values)
    return bool(len(steps) and (np.abs(steps - steps.mean()) < 0.1 * steps.mean()).all())


def time_column(table: NumberTable) -> int | None:
    if named := columns_like(table, TIME):
        return named[-1]
    has_index = table.header[:1] == ("",)  # pandas leaves its name empty
    return 0 if has_index or (len(table.names) > 1 and rises_evenly(table.values[:, 0])) else None


def coordinates_of(table: NumberTable, columns: list[int], asked: tuple[float, ...] | None) -> Coordinates:
    """The periods are those that were asked for, or else the file's."""
    names = tuple(table.names[column] for column in columns)
    for column in columns:
        if column in table.text_columns:
            raise InputError(
                f"{table.place}: {table.names[column]} holds words; choose others with --columns"
            )
        table.require(
            np.abs(table.values[:, column]) < 1e100, column, "give a finite number, or delete the row"
        )
    if asked is not None:
        periods = for_each_coordinate(asked, len(columns))
        _warn_of_other_units(table, columns, periods)
        return Coordinates(names, periods)
    periods = tuple(_period_in_file(table, name) for name in names)
    _warn_of_angles(table, [column for column, period in zip(columns, periods) if not period])
    return Coordinates(names, periods)


def _period_in_file(table: NumberTable, name: str) -> float:
    """PLUMED gives limits for every axis of a grid, but among samples only for a periodic variable."""
    settings = table.settings
    if settings.get(f"periodic_{name}", "true").lower() != "true":
        return 0.0
    least, most = (number_with_pi(settings.get(f"{end}_{name}", "")) for end in ("min", "max"))
    if math.isnan(least - most) and (least == -math.pi or most == math.pi):
        log.warning("%s: has only one of the limits of %s, so its period is taken as 2π", table.place, name)
        return math.tau
    return most - least if 0 < most - least < math.inf else 0.0


def _warn_of_angles(table: NumberTable, columns: list[int]) -> None:
    suspects = {}
    for column in columns:
        least, most = table.values[:, column].min(), table.values[:, column].max()
        for start, end, period in CIRCLES:
            if max(abs(least - start), abs(most - end)) < NEAR_THE_END * (end - start):
                suspects[column] = period
        if column in columns_like(table, ANGLE):
            suspects.setdefault(column, "360" if max(-least, most) > 7 else "2pi")
    if suspects:
        log.warning(
            "%s: %s may be angles, but no period is known, so distances do not wrap; give --period %s, or --period none",
            *(table.place, " and ".join(table.names[column] for column in suspects), max(suspects.values())),
        )


def _warn_of_other_units(table: NumberTable, columns: list[int], periods: tuple[float, ...]) -> None:
    for column, period in zip(columns, periods):
        span = np.ptp(table.values[:, column])
        if period and (span > 3 * period or (period == 360 and span < 7)):
            name = table.names[column]
            log.warning(
                "%s: %s spans %.3g, with a period of %.3g; check the units", table.place, name, span, period
            )
