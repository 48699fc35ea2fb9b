"""Stored answers: contradictions, records, and suites that travel with what is known."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import emdcc_opt as emdcc
from emdcc_opt.benchmarking.large import large_tasks, with_stored_interval

HEADER = "question,instance,problem,max_edges,status,objective,bound\n"


@pytest.fixture
def suite(cli):
    """Makes one question on fig2, whose optimum is 29, with a stored answer. The folders hold plans of 29 and 45."""
    instance = emdcc.read("fig2")
    for folder, edges in (("good", 4), ("poor", 3)):
        Path(folder).mkdir()
        emdcc.write_result(emdcc.solve(instance, max_edges=edges), f"{folder}/q.csv")

    def make(answer):
        Path("suite").mkdir(exist_ok=True)
        emdcc.write(instance, "suite/fig2.json")
        Path("suite/expected.csv").write_text(f"{HEADER}q,fig2,cc,4,{answer}\n")

    return make


@pytest.mark.parametrize("answer", ["optimal,40,", "infeasible,,", "open,50,35"])
def test_a_contradiction_comes_first_in_every_output(cli, suite, answer):
    suite(answer)
    printed = cli("bench suite --method poor --method good -o out")
    assert printed.status == 1 and "contradicts the stored answer" in printed.out.splitlines()[1]
    assert "contradicts" in printed.out.splitlines()[0] and "contradicts" in printed.err
    for name in ("summary.md", "summary.tex", "sizes.md", "sizes.tex"):
        assert "contradicts" in Path("out", name).read_text()[:200]
    assert "contradicts" in Path("out/report.html").read_text().partition("<body>")[2][:100]
    rows = pd.read_csv("out/results.csv")
    assert rows["contradicts"][0] and rows["note"][0].startswith("contradicts") and rows["gap"].isna().all()
    later = cli(
        "bench suite --method poor -o out --json"
    )  # the plan is kept, so leaving it out hides nothing
    assert later.status == 1 and "value 29 " in next(iter(json.loads(later.out).values()))[0]
    assert cli("bench suite --write-questions shared -o out").status == 2


def test_a_record_is_announced_once_kept_and_shared(cli, suite):
    suite("open,50,13")
    assert "good/ sets a new record, 29 against 50" in cli("bench suite --method good -o out").out
    assert emdcc.read_result("out/records/q.json", emdcc.read("fig2")).cost == 29
    assert cli("bench suite --method good -o out --json").json["records"] == []
    assert cli("bench suite --write-questions shared -o out").status == 0
    for line in ("suite -o out", "shared -o elsewhere.md"):
        (row,) = cli(f"bench {line} --method poor --json").json["rows"]
        assert (row["best_known"], row["reference"], row["gap_at_least"]) == (29, 13, approx(16 / 29))


def test_a_record_that_the_checker_rejects_counts_for_nothing_and_is_not_overwritten(cli, suite):
    suite("open,50,13")
    Path("out/records").mkdir(parents=True)
    emdcc.write_result(emdcc.solve(emdcc.read("fig2"), "emd"), "out/records/q.json")
    assert cli("bench suite --method poor -o out --json").json["rows"][0]["best_known"] == 45
    assert (
        emdcc.read_result("out/records/q.json").cost == 13 and len(list(Path("out/records").iterdir())) == 2
    )


@pytest.mark.slow
def test_the_rows_of_a_method_that_is_left_out_still_count(cli, suite):
    suite("open,50,13")
    cli("bench suite --method search -o out")
    shutil.rmtree("out/records")
    (row,) = cli("bench suite --method poor -o out --json").json["rows"]
    assert (row["reference_status"], row["gap"]) == ("optimal", approx(16 / 29))


def test_a_misspelt_status_is_not_passed_over_in_silence(cli, suite):
    suite("optimum,29,")
    assert "the status 'optimum' is ignored" in cli("bench suite --write-questions shared").err


def test_a_caption_gives_no_row_a_limit_that_it_did_not_have(cli, suite):
    suite(",,")
    cli("bench suite --method repair --method poor --time-limit 2 --reference-time 9 -o out.md")
    title, _, rest = Path("out.md").read_text().partition("\n")
    assert title == "**Gaps to the optimum**"
    assert all(
        words in rest
        for words in ("2 s for each run: repair.", "9 s for each run: exact.", "no limit: poor/")
    )


def test_the_best_is_bold_unless_it_left_questions_out(cli, suite):
    suite("optimal,29,\nr,fig2,cc,3,optimal,45,")
    cli("bench suite --method good --method poor -o first.tex")
    shutil.copy("poor/q.csv", "poor/r.csv")
    cli("bench suite --method good --method poor -o second.tex")
    for name, winner in (("first", "good/"), ("second", "poor/")):
        text = Path(f"{name}.tex").read_text()
        assert [line.split(" & ")[1] for line in text.splitlines() if "\\textbf" in line] == [winner]
        assert f"\\label{{tab:{name}}}" in text and f"\\label{{tab:{name}-2}}" in text


@pytest.mark.slow
def test_an_output_folder_does_not_hide_the_suite_of_its_name(cli):
    for _ in range(2):
        rows = cli("bench large --max-size 60 --method greedy -o large --json").json["rows"]
        assert len(rows) == 6
    assert b"/Type3" not in Path("large/figures/ccc-gaps.pdf").read_bytes()


@pytest.mark.parametrize("sizes", [range(121), pytest.param(range(121, 1201), marks=pytest.mark.slow)])
def test_the_large_questions_can_be_read_by_name_and_their_plans_checked(sizes):
    tasks = [task for task in large_tasks(sizes[-1]) if max(task.question.shape) in sizes]
    assert tasks
    for task in map(with_stored_interval, tasks):
        question = task.question
        limits = {"max_edges": question.max_edges, "budget": question.budget}
        report = emdcc.check(emdcc.read(question.instance.name), task.known.plan, "ccc", **limits)
        assert report.admissible and report.flow == approx(task.known.objective, rel=1e-6)
