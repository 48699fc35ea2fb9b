"""Guess how large a user's continuous variables get, so that they can be scaled as the flows are."""

import math

from .reading import Reading


def units_of_own_variables(reading: Reading) -> dict[int, float]:
    """A variable is as large as it must be to matter in its rows beside the flows, or beside one already sized."""
    program = reading.program
    known = {k: program.upper[k] for k in range(reading.pairs)}
    wanted = {k for k in reading.own_columns if not program.integer[k]}
    for beside_integers in (False, False, False, True):  # a big M is a poor guide, so it comes last
        found: dict[int, float] = {}
        for row in reading.rows:
            terms = list(zip(row.columns, map(abs, row.coefficients)))
            sizes = [
                factor * known.get(k, float(beside_integers and program.integer[k])) for k, factor in terms
            ]
            sizes += [abs(side) for side in (row.lower, row.upper) if beside_integers and math.isfinite(side)]
            if largest := max(sizes, default=0.0):
                found.update(
                    {k: max(found.get(k, 0.0), largest / factor) for k, factor in terms if k in wanted}
                )
        known.update(found)
        wanted -= found.keys()
    units = {}
    for k in reading.own_columns:
        if not program.integer[k]:
            widest = max(abs(program.lower[k]), abs(program.upper[k]))
            size = min(known.get(k, math.inf), widest)
            units[k] = size if 0 < size < math.inf else 1.0
    return units
