"""The sheets that sum a benchmark up, for the terminal, a paper and the report."""

import math
from collections.abc import Callable, Iterator

import pandas as pd

from ..display.sheet import Best, Sheet, number, percent, percent_range
from ..numerics.gap_tables import competing, pairwise, solvable, summarise

FAILURES = ("rejected", "crashed", "timeout", "missing")


def summary_sheets(table: pd.DataFrame) -> list[Sheet]:
    gaps = gaps_sheet(table, ["problem", "method"], f"Gaps to the optimum{_conditions(table)}")
    sheets = [gaps._replace(notes=list(_notes(table))), speed_sheet(table), pairwise_sheet(table)]
    return [sheets[0], *(sheet for sheet in sheets[1:] if sheet.rows)]


def alarms(table: pd.DataFrame) -> list[Sheet]:
    """What every output says first."""
    if not (found := table.attrs.get("contradictions")):
        return []
    remedy = "The checker admits each plan that a method gave, so doubt the proof. These questions have no gaps below."
    return [Sheet("CONTRADICTION: a plan contradicts a stored or proved answer", (), [], [*found, remedy])]


def news(table: pd.DataFrame) -> list[Sheet]:
    found = table.attrs.get("records")
    return [Sheet("New records", (), [], found)] if found else []


def sizes_sheet(table: pd.DataFrame) -> Sheet:
    return gaps_sheet(table, ["problem", "method", "size"], "Gaps to the optimum, by vertices a side")


def gaps_sheet(table: pd.DataFrame, by: list[str], title: str = "") -> Sheet:
    means = summarise(table, by)
    counts = ["questions", "plans", "at_optimum"]
    if (means["runs"] > means["questions"]).any():  # counts of unequal numbers of runs do not compare
        counts.insert(1, "runs")
        means["at_optimum"] = (means["at_optimum"] / means["runs"]).map("{:.1%}".format)
    rows = list(means.itertuples())
    mean = [percent_range(row.mean_at_least, row.mean_at_most) for row in rows]
    worst = [percent_range(row.worst_at_least, row.worst_at_most) for row in rows]
    intervals = [
        _interval(row.mean_at_least - row.margin_at_least, row.mean_at_most + row.margin_at_most, percent)
        for row in rows
    ]
    columns = [
        *(means[name].tolist() for name in (*by, *counts)),
        _with_best(mean, means, by, "mean_at_most"),
        intervals,
        _with_best(worst, means, by, "worst_at_most"),
    ]
    header = (*by, *(name.replace("_", " ") for name in counts), "mean gap", "95% interval", "worst gap")
    return Sheet(title, header, list(zip(*columns)), text_columns=len(by))


def speed_sheet(table: pd.DataFrame) -> Sheet:
    by = ["problem", "method"]
    means = summarise(competing(table).dropna(subset="time_limit"), by)
    means["plans"] = means["runs"]  # the integral counts a missing plan already
    intervals = [
        _interval(mean - margin, mean + margin, _seconds)
        for mean, margin in zip(means["mean_integral"], means["margin_integral"])
    ]
    integrals = _with_best(list(map(_seconds, means["mean_integral"])), means, by, "mean_integral")
    medians = [number(seconds, 2) for seconds in means["median_seconds"]]
    note = "The primal integral is the area under the gap to the best known plan, up to the time limit. No plan is a gap of 1."
    header = (*by, "primal integral, s", "95% interval", "median s")
    rows = list(zip(means["problem"], means["method"], integrals, intervals, medians))
    return Sheet(f"Speed{_conditions(table)}", header, rows, [note])


def pairwise_sheet(table: pd.DataFrame) -> Sheet:
    tests = pairwise(table)
    rows = [
        [*row[:-1], number(row.p, 2)]
        for row in tests.itertuples(index=False)
        if row.wins + row.ties + row.losses
    ]
    corrected = f", with Holm's correction for {len(rows)} comparisons" * (len(rows) > 1)
    note = f"Each question counts once, with the mean over its seeds. p is from Wilcoxon's signed-rank test{corrected}."
    return Sheet("Each method against each other", list(tests.columns), rows, [note])


def _seconds(value: float) -> str:
    return number(value, 3)


def _interval(low: float, high: float, in_words: Callable[[float], str]) -> str:
    return "-" if pd.isna(low) or pd.isna(high) else f"{in_words(max(low, 0.0))} to {in_words(high)}"


def _with_best(cells: list[str], means: pd.DataFrame, by: list[str], column: str) -> list[str]:
    """Mark the least of each group of methods. One that gave fewer plans has an easier mean, and cannot be it."""
    compared = means[~means["is_reference"].astype(bool)].assign(share=means["plans"] / means["runs"])
    marked = dict(zip(means.index, cells))
    for _, group in compared.groupby([name for name in by if name != "method"]):
        complete = group[group["share"] == group["share"].max()].dropna(subset=column)
        if len(group) > 1 and len(complete):
            least = marked[complete[column].idxmin()]
            marked |= {k: Best(least) for k in complete.index if marked[k] == least}
    return list(marked.values())


def _conditions(table: pd.DataFrame) -> str:
    """A caption names a time limit only if every row had it, and no other."""
    words = f" under the variant {table['variant'].iloc[0]}" if "variant" in table else ""
    if table["work_limit"].notna().any():
        return words
    if table["time_limit"].nunique(dropna=False) == 1 and pd.notna(limit := table["time_limit"].iloc[0]):
        words += f", with {_allowance(limit)}"
    return words


def _allowance(limit: float) -> str:
    return "no time limit" if limit == math.inf else f"{limit:g} s for each run"


def _notes(table: pd.DataFrame) -> Iterator[str]:
    for (name, status), failed in table[table["status"].isin(FAILURES)].groupby(["method", "status"]):
        yield f"{name}: {len(failed)} {status}, such as {failed['question'].iloc[0]}: {failed['note'].iloc[0]}"
    for name, ended in table[table["ending"].notna()].groupby("method"):
        yield f"{name}: {len(ended)} gave a plan and then overran or crashed, such as {ended['question'].iloc[0]}: {ended['note'].iloc[0]}"
    yield from _notes_on_conditions(table)
    if len(leaning := table[table["assumes"] != ""].drop_duplicates("question")):
        assumed = dict.fromkeys(", ".join(leaning["assumes"]).split(", "))
        yield f"{len(leaning)} of the questions assume {' or '.join(assumed)}."
    if (table["reference_status"] == "open").any():
        yield "Where no optimum is proved, a gap is a range: from the best known plan to the best proved bound."
    planned = table[table["reference_status"].isin(["open", "optimal"]) & table["objective"].notna()]
    if count := planned["gap"].isna().sum():
        yield f"{count} plans have no gap, since their question's optimum or bound is 0 or missing."
    if solvable(table)["objective"].isna().any():
        yield "Gaps are over admissible plans alone, so read them beside the count of plans."
    if count := table["question"][table["reference_status"] == "infeasible"].nunique():
        yield f"Infeasible questions are left out: {count}."
    yield "Means and their intervals (Student's t) are over questions, each with the mean over its seeds."


def _notes_on_conditions(table: pd.DataFrame) -> Iterator[str]:
    for work, rows in table.groupby("work_limit"):
        yield f"With a work limit of {work:g}: {', '.join(dict.fromkeys(rows['method']))}."
    if table["time_limit"].nunique(dropna=False) > 1 or table["work_limit"].notna().any():
        for limit, rows in table.groupby("time_limit"):
            yield f"With {_allowance(limit)}: {', '.join(dict.fromkeys(rows['method']))}."
    if len(untimed := table[table["time_limit"].isna()]):
        yield f"Not timed, and with no limit: {', '.join(dict.fromkeys(untimed['method']))}."
    if len(references := table[table["is_reference"]]):
        yield f"{references['method'].iloc[0]} is the reference run, on the questions without a stored answer."
    timed = competing(table).dropna(subset="time_limit")
    if timed["hardware"].nunique() > 1 or timed["jobs"].nunique() > 1:
        yield "The rows ran on different machines, or with different --jobs, so their times do not compare."
