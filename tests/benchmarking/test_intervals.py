"""Gaps to an optimum that is not proved, and references that are computed once."""

import pandas as pd
import pytest
from pytest import approx

import emdcc_opt as emdcc
from emdcc_opt.benchmarking.large import large_tasks, with_stored_interval
from emdcc_opt.benchmarking.run import select_tasks
from emdcc_opt.benchmarking.task import ask
from emdcc_opt.display.sheet import percent_range
from emdcc_opt.io.library import library_intervals


@pytest.mark.parametrize(
    ("ends", "words"),
    [
        ((0.01, 0.02), "1.00% to 2.00%"),
        ((0.02, 0.02), "2.00%"),
        ((0, 0.02), "at most 2.00%"),
        ((0.01, None), "at least 1.00%"),
        ((None, None), "-"),
    ],
)
def test_an_interval_in_words(ends, words):
    assert percent_range(*ends) == words


def test_open_questions_get_intervals_everywhere(cli, tmp_path):
    (tmp_path / "suite").mkdir()
    lines = ["instance,problem,status,objective,bound"]
    for size in (4, 6):
        instance = emdcc.generate("path", size, 1)
        emdcc.write(instance, f"suite/{instance.name}.json")
        flow = emdcc.solve(instance, "ccc", "greedy", budget=0.1).flow
        lines.append(f"{instance.name},ccc,open,{flow / 0.9!r},{flow / 0.8!r},0.1")
    lines[0] += ",budget"
    (tmp_path / "suite" / "expected.csv").write_text("\n".join(lines))
    printed = cli("bench suite --method greedy -o out")
    table = pd.read_csv("out/results.csv")
    assert table["gap_at_least"].tolist() == approx([0.1, 0.1]) and table["gap"].tolist() == approx(
        [0.2, 0.2]
    )
    for text in (
        printed.out,
        *((tmp_path / "out" / name).read_text() for name in ("sizes.md", "report.html")),
    ):
        assert "10.00% to 20.00%" in text
    assert "The worst cases" in (tmp_path / "out" / "report.html").read_text()
    assert (tmp_path / "out/figures/ccc-sizes.pdf").read_bytes().startswith(b"%PDF")
    assert "<svg" in (tmp_path / "out/figures/ccc-gaps.svg").read_text()


@pytest.mark.slow
def test_a_reference_is_computed_once(tmp_path):
    def rows_run(methods, **keywords):
        asked = {"problem": "cc", "max_edges": 4, "output": tmp_path, "jobs": 1}
        table = emdcc.bench(emdcc.read("fig2"), methods, **asked, **keywords)
        assert set(table["reference"]) == {29}
        return table.attrs["rows_run"]

    assert rows_run(["exact"]) == 1
    assert rows_run(["greedy"], seed=5, time_limit=3) == 1
    assert rows_run(["greedy"], seed=5, time_limit=3, reference_time=100) == 0


@pytest.mark.slow
def test_the_large_questions_come_back_from_their_seeds():
    tasks, _ = select_tasks("large", None, None, {})
    assert [task.known.bound for task in tasks] == [record["bound"] for record in library_intervals()]
    assert {max(task.question.shape) for task in tasks} == {60, 120, 180, 240, 600, 1200}


def test_a_stored_interval_serves_only_its_own_question(monkeypatch):
    monkeypatch.setattr("emdcc_opt.benchmarking.large.library_intervals", lambda: library_intervals()[:1])
    instance = large_tasks()[0].question.instance
    assert with_stored_interval(*ask(instance, "ccc")).known
    assert not with_stored_interval(*ask(instance, "ccc", connectivity="full")).known
    assert not with_stored_interval(*ask(instance, "ccc", 70)).known


def test_compare_gives_both_ends():
    rows = emdcc.compare(emdcc.read("sparse-9-2")).dropna(subset="gap")
    assert rows["gap_at_least"].tolist() == rows["gap"].tolist()
    greedy = emdcc.compare(emdcc.generate("voronoi", 100, 1), time_limit=3).set_index(["table", "role"])
    best, bound = greedy.loc[("ccc", "exact"), ["objective", "bound"]]
    row = greedy.loc["ccc", "greedy"]
    assert row["gap_at_least"] == approx(1 - row["flow"] / best) and row["gap"] == approx(
        1 - row["flow"] / bound
    )
