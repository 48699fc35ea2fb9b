"""The findings of `contrast`, as they stand in its JSON, turned into tables for people."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from typing import Any

from ..core.run import stopped_by
from ..display.sheet import Sheet, number
from ..display.source import share_of_mass, whole_in_words
from .surface_sheets import Findings, emd_with_error_bars, sampling_notes, sampling_sheets, to_its_precision

HEADLINES = {
    "agree": "The networks agree",
    "differ": "The networks differ",
    "undecided": "The networks cannot be told apart by this comparison",
}
DIRECTIONS = {"forward": "A to B", "backward": "B to A"}
FIGURES = {"lost": "Lost transitions", "stretch": "Stretch, in steps", "unmatched": "Unmatched population"}
ROWS_SHOWN = 8
LEAST_SHOWN = 1e-3  # of the population, or of the weight of the transitions


def in_words(figure: str, value: Any) -> str:
    """A number, or a range. One of the unmatched population is rounded outwards, since it is proved."""
    if value is None:
        return "-"
    least, most = value if isinstance(value, list) else (value, value)
    if figure == "unmatched":
        least, most = math.floor(1000 * least + 1e-3) / 1000, math.ceil(1000 * most - 1e-3) / 1000
    text: Callable[[float], str] = "{:.2f}".format if figure == "stretch" else "{:.1%}".format
    return " to ".join(dict.fromkeys([text(least), text(most)]))


def all_sheets(found: Findings, sources: Sequence[str]) -> list[Sheet]:
    sheets = [verdict_sheet(found), _figures(found), _minima(found), _transitions(found)]
    if len(found["cut_offs"]) > 1:
        sheets.append(_cut_offs(found))
    sheets += sampling_sheets(found)
    notes = [*sources, *_set_aside(found)]
    return [*sheets, Sheet("What was compared", (), [], notes)] if notes else sheets


def headline(verdict: str, max_barrier: float | None) -> str:
    under = "" if max_barrier is None else f", under a barrier of {number(max_barrier)}"
    return HEADLINES[verdict] + under


def verdict_sheet(found: Findings) -> Sheet:
    title, notes = headline(found["verdict"], found["parameters"]["max_barrier"]), [found["reason"]]
    differing = [row["max_barrier"] for row in found["cut_offs"] if row["verdict"] == "differ"]
    if differing and found["verdict"] != "differ":
        barriers = " or ".join(number(value) for value in differing if value is not None)
        notes.append(
            f"But they differ under a barrier of {barriers}."
            if barriers
            else "But they differ with no cut-off."
        )
    if _has_unread(found):
        first, second = (share_of_mass(1 - own["unread_share"]) for own in found["set_aside"])
        notes.append(
            f"Only the heaviest minima were compared, with {first} of the population of A and {second} of B."
        )
    emd = f"The EMD between their populations is {emd_with_error_bars(found['emd'], found['emd_interval'])}."
    if found["basin_emd"] is not None:
        emd += f" That is between all points; between the basins it is {to_its_precision(found['basin_emd'], found['emd_interval'])}."
    elif found["whole_emd"]:
        emd += f" That is as simplified; for the whole landscapes it is {whole_in_words(found['whole_emd'])}."
    first, second = found["names"]
    return Sheet(
        f"{title}: A is {first}, and B is {second}",
        (),
        [],
        [*notes, emd, *sampling_notes(found)],
    )


def _figures(found: Findings) -> Sheet:
    rows = []
    for figure, name in FIGURES.items():
        for key, direction in DIRECTIONS.items():
            own = found[key]
            values = own[figure], *((own[control] or {}).get(figure) for control in ("noise", "rewired"))
            rows.append(
                [name * (key == "forward"), direction, *(in_words(figure, value) for value in values)]
            )
    notes = [
        "Stretch and unmatched population also rise when population moves across an unchanged network.",
        f"The unmatched population is a proved interval, at a least flow of {number(found['parameters']['min_flow'], 3)}.",
    ]
    if found["stopped"]:
        notes.append(
            f"Its solves were {stopped_by(found['stopped'])}, so some intervals are wider than they need be."
        )
    if found["forward"]["noise"] is None:
        notes.append("There is no control for noise, since the costs within one side are not known.")
    for key, direction in DIRECTIONS.items():
        if (found[key]["apart"] or 0) >= LEAST_SHOWN:
            share = share_of_mass(round(found[key]["apart"], 9))
            notes.append(
                f"From {direction}, the stretch leaves out {share} whose two ends land in different pieces."
            )
    header = "figure", "from", "as it is", "with 10% noise alone", "rewired at random"
    return Sheet("The figures, and what they would be in two controls", header, rows, notes)


def _minima(found: Findings) -> Sheet:
    counts, shares, rows = Counter[str](), defaultdict[str, float](float), []
    for own in found["minima"]:
        before, after = own["first_population"], own["second_population"]
        counts[own["change"]] += 1
        shares[own["change"]] += abs(after - before)
        if abs(after - before) >= LEAST_SHOWN:
            names = ("-" if own[key] is None else own[key] for key in ("first", "second"))
            rows.append([own["change"], *names, f"{before:.1%}", f"{after:.1%}"])
    gained, lost, vanished, appeared = (
        share_of_mass(round(shares[change], 12)) for change in ("gained", "lost", "vanished", "appeared")
    )
    in_both = counts["gained"] + counts["lost"] + counts["same"]
    notes = [
        f"Minima in both: {in_both}. Their gains sum to {gained} of the population, and their losses to {lost}.",
        f"Only in A: {counts['vanished']}, with {vanished}. Only in B: {counts['appeared']}, with {appeared}.",
    ]
    header = "minimum", "in A", "in B", "population in A", "in B"
    return Sheet("The largest changes of population", header, rows[:ROWS_SHOWN], notes, text_columns=3)


def _transitions(found: Findings) -> Sheet:
    counts = Counter(own["change"] for own in found["transitions"])
    changed = [own for own in found["transitions"] if own["change"] in ("lost", "new")]
    rows = [
        [
            own["change"],
            *("-" if own[key] is None else " – ".join(map(str, own[key])) for key in ("first", "second")),
            f"{own['weight']:.1%}",
            *(number(own[key], 3) for key in ("first_barrier", "second_barrier")),
        ]
        for own in changed
        if own["weight"] >= LEAST_SHOWN
    ]
    notes = [
        f"Between minima that both have: {counts['kept']} kept, {counts['lost']} lost and {counts['new']} new.",
        f"At minima that only one has: {counts['vanished']} in A, and {counts['appeared']} in B.",
    ]
    if counts["doubtful"]:
        notes.append(
            f"Doubtful, since only one has them and their basins barely touch there: {counts['doubtful']}."
        )
    if counts["kept"] and not counts["lost"] and not counts["vanished"] and not counts["doubtful"]:
        among = " among the minima that were compared" * _has_unread(found)
        notes.insert(0, f"No transition was lost: B has every one of A's{among}.")
    header = "transition", "in A", "in B", "weight", "barrier in A", "in B"
    return Sheet("The largest changes of the network", header, rows[:ROWS_SHOWN], notes, text_columns=3)


def _cut_offs(found: Findings) -> Sheet:
    rows = [
        [
            "any" if own["max_barrier"] is None else number(own["max_barrier"]),
            own["verdict"],
            "; ".join(map(str, own["transitions"])),
            *("; ".join(in_words(figure, own[key][figure]) for key in DIRECTIONS) for figure in FIGURES),
        ]
        for own in found["cut_offs"]
    ]
    header = "barrier", "verdict", "transitions", "lost", "stretch", "unmatched"
    notes = [
        "Each cell has A to B, and then B to A. --max-barrier gives the controls and the lists at a cut-off."
    ]
    return Sheet("With only the transitions up to a barrier", header, rows, notes)


def _has_unread(found: Findings) -> bool:
    return any(own["unread"] for own in found["set_aside"])


def _set_aside(found: Findings) -> list[str]:
    notes = []
    for letter, own in zip("AB", found["set_aside"]):
        if own["minima"]:
            notes.append(
                f"The figures set aside the lightest {own['minima']:,} of the {own['of']:,} minima of {letter}, "
                f"which hold {share_of_mass(own['share'])} of its population."
            )
        if own["unread"]:
            notes[-1] += f" The lightest {own['unread']:,} are not in the EMD or the lists either."
    return notes
