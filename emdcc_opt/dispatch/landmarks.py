"""What the rows of a frontier of cc show: how many edges a plan takes, how many the EMD, and the price between."""

from typing import NamedTuple

from ..display.sheet import number, percent_range
from ..result import Result, relative_gap
from .band import ceiling_of

Range = tuple[int, int | None]  # the least that is proved, and the fewest that a known plan has
PRICES_NAMED = (0.1, 0.01)


class Landmarks(NamedTuple):
    """A range is None where it is proved that no number of edges will do."""

    for_a_plan: Range | None
    for_emd: Range | None


def landmarks_of(rows: list[Result], emd: float | None, least: int, least_for_emd: int) -> Landmarks:
    """`rows` begin at the first M that is not proved infeasible, unless none has a plan; `least` is from counting."""
    if emd is None or rows[-1].status == "infeasible":
        return Landmarks(None, None)
    if rows[-1].objective is None:
        return Landmarks((least, None), (max(least, least_for_emd), None))
    ceiling = ceiling_of(emd)
    for_a_plan = edge_bound(rows[0]), next(edge_bound(row) for row in rows if row.objective is not None)
    hopeful = [edge_bound(row) for row in rows if _lowest_cost(row) <= ceiling]
    if not hopeful or least_for_emd > edge_bound(rows[-1]):  # the last row stands for every larger M
        return Landmarks(for_a_plan, None)
    reaching = [
        edge_bound(row) for row in rows if row.status == "optimal" and (row.objective or 0.0) <= ceiling
    ]
    return Landmarks(for_a_plan, (max(hopeful[0], least_for_emd), reaching[0] if reaching else None))


def _lowest_cost(row: Result) -> float:
    return (row.objective if row.status == "optimal" else row.bound) or 0.0


def edge_bound(row: Result) -> int:
    edges = row.parameters["max_edges"]
    return row.instance.cost.size if edges is None else edges


def proved(edges: Range | None) -> int | None:
    return edges[0] if edges and edges[0] == edges[1] else None


def in_words(rows: list[Result], emd: float | None, marks: Landmarks, lp_edges: int | None) -> list[str]:
    own_edges = "" if lp_edges is None else f", with {lp_edges} edges"
    lines = [] if emd is None else [f"The EMD, which ignores the graphs: {number(emd)}{own_edges}"]
    if marks.for_a_plan is None:
        return [*lines, f"No connected plan exists: {rows[-1].message or 'no number of edges admits one'}"]
    for_emd = _range(marks.for_emd)
    if (edges := proved(marks.for_emd)) is not None and lp_edges is not None:
        for_emd += f" ({max(0, edges - lp_edges)} more than the LP plan)"
    lines += [
        f"Fewest edges that reach the EMD: {for_emd}",
        f"Fewest edges that admit a plan: {_range(marks.for_a_plan)}",
    ]
    planned = [row for row in rows if row.objective is not None]
    return lines + _prices(planned, emd or 0.0) if planned else lines


def _range(edges: Range | None) -> str:
    if edges is None:
        return "none within these constraints"
    least, known = edges
    if known is None:
        return f"at least {least}; no such plan was found in time"
    return str(known) if least == known else f"between {least} and {known} (not proved in time)"


def _prices(planned: list[Result], emd: float) -> list[str]:
    tightest = planned[0]
    if not emd:
        cost = number(tightest.objective)
        return [f"Price of connectivity: with {edge_bound(tightest)} edges the best plan found costs {cost}"]
    above = percent_range(
        relative_gap(max(tightest.bound or 0.0, emd), emd), relative_gap(tightest.objective, emd)
    )
    steps = [f"{above} above the EMD with {edge_bound(tightest)} edges"]
    for price in PRICES_NAMED:
        within = [row for row in planned if (row.objective or 0.0) <= emd * (1 + price)]
        if within and within[0] is not tightest:
            steps.append(f"within {price:.0%} from {edge_bound(within[0])}")
            tightest = within[0]
    return [f"Price of connectivity: {'; '.join(steps)}"]
