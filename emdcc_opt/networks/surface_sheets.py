"""What `contrast` adds for samples and grids, as tables and sentences for people."""

import math
from typing import Any

from ..display.sheet import Sheet, number

Findings = dict[str, Any]
LEVEL = 0.05
RESTARTS_SHOWN = 12


def to_its_precision(emd: float, interval: list[float] | None) -> str:
    """With as many decimals as give the width of the interval two digits."""
    if not interval or interval[0] == interval[1]:
        return number(emd, 4)
    return f"{emd:.{max(0, 1 - math.floor(math.log10(interval[1] - interval[0])))}f}"


def emd_with_error_bars(emd: float, interval: list[float] | None, unit: str = "") -> str:
    if interval is None:
        return number(emd, 4) + unit
    value, least, most = (to_its_precision(own, interval) for own in (emd, *interval))
    return f"{value}{unit} (95% interval: {least} to {most})"


def sampling_notes(found: Findings) -> list[str]:
    if (sampling := found["sampling"]) is None:
        return []
    p, are_halves = found["p"], bool(found["beginnings"])
    if p <= LEVEL:
        answer = "The run has not converged: its halves differ" if are_halves else "The populations differ"
        notes = [f"{answer} by more than sampling noise explains (p = {p:.2g})."]
    else:
        caveat = " That says nothing of wells that neither has found." * are_halves
        notes = [
            f"Sampling noise can explain that, so both could come from one system (p = {p:.2g}).{caveat}"
        ]
    time, (first, second) = max(sampling["correlation_frames"]), sampling["blocks"]
    notes.append(
        f"This rests on {first} and {second} blocks or walkers; frames stay correlated for about {max(time, 1):,.0f}."
    )
    if sampling["too_short"]:
        notes.append(
            "That is too little sampling for the interval or the test to be trusted. Run for longer."
        )
    return notes


def sampling_sheets(found: Findings) -> list[Sheet]:
    sheets = []
    if found["beginnings"]:
        rows = [
            [
                f"{own['share']:.0%}",
                f"{own['frames']:,}",
                own["basins"],
                own["transitions"],
                number(own["emd"], 2),
            ]
            for own in found["beginnings"]
        ]
        header = "the first", "frames", "basins", "transitions", "EMD to the whole"
        note = "The EMD falls to 0 in any run. Counts that still rise mean that it is still finding wells."
        sheets.append(Sheet("How the run grew", header, rows, [note], text_columns=1))
    if restarts := found["restarts"]:
        rows = [
            [
                own["kind"],
                own["seen_in"],
                " – ".join(map(str, own["basins"])),
                own["file"],
                own["frame"],
                number(own["time"], 10),
            ]
            for own in restarts[:RESTARTS_SHOWN]
        ]
        columns = "seen once", "in", "where", "file", "frame", "time"
        more = f" --json has all {len(restarts)}." * (len(restarts) > RESTARTS_SHOWN)
        notes = [f"Each frame lies at the bottom of the basin, or at the pass. Frames count from 0.{more}"]
        sheets.append(Sheet("Frames to restart from", columns, rows, notes, text_columns=4))
    return sheets
