"""emdcc hardness --sizes"""

from pathlib import Path

from ..benchmarking.growth import SEEDS, Point, growth
from ..benchmarking.methods import as_method
from ..core.settings import Settings
from ..display.sheet import percent
from ..values import validate
from .terminal import print_json, print_table, status_line


def show_growth(
    sizes: str, method: str, splits: bool, hard: bool, settings: Settings, plot: Path | None, json: bool
) -> None:
    groups = [
        validate.count(k, "--sizes", most=999) for k in validate.whole_numbers(sizes, "--sizes", "4-8,10,12")
    ]
    with status_line() as line:
        points = growth(groups, splits, hard, settings, line.show, as_method(method))
    title = f"{'Hard' if hard else 'Seeded'} 3-Partition {'yes' if splits else 'no'}-instances: medians of {SEEDS} seeds"
    if plot:
        from ..plotting.figure import save
        from ..plotting.growth import plot_growth

        save(plot_growth(points, SEEDS, title), plot)
    if json:
        return print_json({"rows": [point._asdict() for point in points]})
    found = {(point.size, point.method): point for point in points}
    columns = dict.fromkeys(
        (point.method, measure)
        for point in sorted(points, key=lambda point: point.shipped is not None)
        for measure, value in (("time", point.seconds), ("nodes", point.nodes), ("ships", point.shipped))
        if value is not None
    )
    rows = (
        [size, *(_cell(found.get((size, name)), measure) for name, measure in columns)]
        for size in sorted(groups)
    )
    print_table(title, ["k", *map(" ".join, columns)], rows, text_columns=0)


def _cell(point: Point | None, measure: str) -> str:
    if point is None:
        return "not tried" if measure == "time" else ""
    if measure == "ships":
        return percent(point.shipped)
    over = "" if 2 * (point.decided or 0) > SEEDS else "> "
    return f"{over}{point.seconds:.2f} s" if measure == "time" else f"{over}{point.nodes:,.0f}"
