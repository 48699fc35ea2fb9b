"""Where the sides of an instance came from, in words."""

import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from .sheet import number, plain

Source = Mapping[str, Any]
LEAST_SHOWN = 1e-4


def share_of_mass(share: float) -> str:
    """Never rounded to none or to all.

    >>> share_of_mass(0.4512), share_of_mass(3e-9), share_of_mass(0.9999999)
    ('45.1%', 'under 0.01%', 'over 99.9%')
    """
    if 0 < share < LEAST_SHOWN:
        return "under 0.01%"
    return "over 99.9%" if 0.999 < share < 1 else f"{100 * share:.3g}%"


def whole_in_words(interval: Any) -> str:
    """Where the EMD of two whole landscapes lies, rounded outwards."""
    least, most = interval
    if most is None:
        return "not known"
    if math.isclose(least, most, rel_tol=1e-5):
        return number(most, 4)
    unit = 10.0 ** (math.floor(math.log10(most)) - 3)
    return (
        f"between {number(math.floor(least / unit) * unit, 4)} and {number(math.ceil(most / unit) * unit, 4)}"
    )


def about_the_whole(source: Source) -> str:
    least, most = source["whole_emd"]
    if "points_emd" not in source:
        return f"of the whole landscapes: {whole_in_words([least, most])}"
    value = source["points_emd"]
    return "between all points: " + (
        number(value, 4) if math.isclose(least, most) else f"about {number(value, 2)}"
    )


def step_in_words(step: Any) -> str:
    try:
        shares = [f"{verb} {share_of_mass(step[verb])}" for verb in ("merged", "dropped") if verb in step]
        return f"{step['step']} kept {step['kept']} of {step['of']} minima and {' and '.join(shares)} of the mass"
    except (KeyError, TypeError, OverflowError):  # typed by a user
        return str(step)


def basins_in_words(account: Any) -> str:
    try:
        found, minima, threshold = (account[key] for key in ("found", "minima", "threshold"))
        rule = "more than noise could give" if threshold is None else f"at least {threshold:g} kT"
        lowest = f"; the lowest is {account['lowest_barrier']:.2g} kT" if account["lowest_barrier"] else ""
        return f"{found} of {minima} local minima are basins, with a barrier of {rule}{lowest}"
    except (KeyError, TypeError, ValueError):  # typed by a user
        return str(account)


def source_in_words(source: Source, with_cost: bool = True) -> str:
    own = dict(source)
    parts = [str(own.pop("input", "")) + (f" ({own.pop('format')})" if "format" in own else "")]
    masses = f"{own.pop('masses')} masses".replace("boltzmann", "Boltzmann") if "masses" in own else ""
    for key, name in (("temperature", "T"), ("total_energy", "E")):
        if (value := own.pop(key, None)) is not None:
            masses += f" at {name} = {value}"
    own.pop("whole_emd", None)
    own.pop("points_emd", None)
    basins = basins_in_words(own.pop("basins")) if "basins" in own else ""
    steps, cost = own.pop("simplification", []), own.pop("cost", None)
    parts += [masses.strip(), *(f"{key}: {_listed(value)}" for key, value in own.items() if value), basins]
    parts += map(step_in_words, steps if isinstance(steps, list) else [steps])
    return plain("; ".join(filter(None, [*parts, f"cost: {cost}" if cost and with_cost else ""])))


def source_lines(
    supply: Source | None, demand: Source | None, roles: tuple[str, str] = ("Supply", "Demand")
) -> list[str]:
    """A line for each side that has a source, and one for the cost if they share it."""
    cost = supply.get("cost") if supply and demand and supply.get("cost") == demand.get("cost") else None
    sides = dict(zip(roles, (supply, demand)))
    lines = [f"{role}: {source_in_words(source, not cost)}" for role, source in sides.items() if source]
    if cost:
        lines.append(plain(f"Cost: {cost}"))
    if supply and "whole_emd" in supply:
        with suppress(TypeError, ValueError, OverflowError):  # typed by a user
            lines.append(f"EMD {about_the_whole(supply)}")
    return lines


def _listed(value: Any) -> str:
    return ", ".join(map(str, value)) if isinstance(value, list) else str(value)
