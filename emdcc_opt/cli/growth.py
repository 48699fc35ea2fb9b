"""emdcc hardness --sizes"""

from pathlib import Path

from ..benchmarking.growth import METHODS, SEEDS, Point, growth
from ..core.settings import Settings
from ..display.sheet import percent
from ..errors import InputError, brief
from .terminal import print_json, print_table, status_line


def show_growth(
    sizes: str, splits: bool, hard: bool, settings: Settings, plot: Path | None, json: bool
) -> None:
    with status_line() as line:
        points = growth(_sizes_in(sizes), splits, hard, settings, line.show)
    title = f"{'Hard' if hard else 'Seeded'} 3-Partition {'yes' if splits else 'no'}-instances: medians of {SEEDS} seeds"
    if plot:
        from ..plotting.figure import save
        from ..plotting.growth import plot_growth

        save(plot_growth(points, SEEDS, title), plot)
    if json:
        return print_json({"rows": [point._asdict() for point in points]})
    found = {(point.size, point.method): point for point in points}
    header = [
        "k",
        *(f"{method} {measure}" for method in METHODS for measure in ("time", "nodes")),
        "greedy ships",
    ]
    rows = (
        [
            size,
            *(cell for method in METHODS for cell in _cells(found.get((size, method)))),
            percent(point.shipped),
        ]
        for (size, name), point in found.items()
        if name == "greedy"
    )
    print_table(title, header, rows, text_columns=0)


def _cells(point: Point | None) -> list[str]:
    if point is None:
        return ["not tried", ""]
    over = "" if 2 * (point.decided or 0) > SEEDS else "> "
    return [f"{over}{point.seconds:.2f} s", f"{over}{point.nodes:,.0f}"]


def _sizes_in(text: str) -> list[int]:
    sizes: list[int] = []
    for word in text.replace(",", " ").split() or [""]:
        first, _, last = word.partition("-")
        ends = first, last if "-" in word else first
        if not all(end.isascii() and end.isdigit() and len(end) < 4 for end in ends) or int(ends[0]) > int(
            ends[1]
        ):
            raise InputError(f"--sizes is {brief(text)}; give numbers of groups, such as 4-8,10,12")
        sizes += range(int(ends[0]), int(ends[1]) + 1)
    return sizes
