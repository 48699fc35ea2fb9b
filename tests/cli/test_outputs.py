"""No command loses a file that it read, or writes one format under the name of another."""

import json
import os
import shutil
from pathlib import Path

import numpy as np
import pytest
from builders import ROOT, paths

import emdcc_opt as emdcc
from emdcc_opt.io import library
from emdcc_opt.plotting import plot_plan
from emdcc_opt.plotting.figure import blank


@pytest.fixture
def inputs(cli):
    for folder in map(Path, "AB"):
        folder.mkdir()
        (folder / "min.data").write_text("0 0 1 1 1 1\n1 0 1 1 1 1\n")
        (folder / "ts.data").write_text("2 0 1 1 2 1 1 1\n")
        (folder / "pathdata").write_text("TEMPERATURE 1\n")
        np.arange(18.0).tofile(folder / "points.min")
    Path("vertices.txt").write_text("name,mass,x\na,1,0\nb,1,1\n")
    Path("edges.txt").write_text("source,target\na,b\n")
    np.save("cost.npy", np.ones((2, 2)))
    os.link("cost.npy", "cost-link")
    os.symlink("A/min.data", "link")
    assert cli("solve fig2 --max-edges 4 -o best.json").status == 0
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    "line",
    [
        *(
            f"pair A B -o {name}"
            for name in ("A/min.data", "B/ts.data", "B/pathdata", "A/points.min", "link")
        ),
        "pair A B --cost energy -o A/points.min",
        "pair A B --cost cost.npy -o cost-link",
        "pair vertices.txt vertices.txt -o edges.txt",
        "check fig2 best.json -o best.json",
    ],
)
def test_an_input_is_never_overwritten(cli, inputs, line):
    printed = cli(line)
    assert (printed.status, "is also an input" in printed.err) == (2, True), printed
    assert {path: path.read_bytes() for path in inputs} == inputs


def test_nor_is_the_library(cli, monkeypatch):
    shutil.copy(ROOT / "instances" / "fig2.json", "fig2.json")
    monkeypatch.setattr(library, "FOLDER", Path.cwd())
    assert "is also an input" in cli("solve fig2 -o fig2.json").err


def test_an_output_beside_the_inputs_can_be_written_again(cli, inputs):
    assert [cli("pair A B -o A/pair.json").status for _ in range(2)] == [0, 0]
    emdcc.write(emdcc.read("A/pair.json"), "A/pair.json")


@pytest.mark.parametrize(
    "line",
    [
        "compare fig2 -o table.xlsx",
        "frontier fig2 -o table.HTML",
        "solve fig2 -o result.json.gz",
        "solve fig2 -o plan.tex",
        "generate path -o instance.csv",
        "hardness 1 2 3 -o instance.graphml",
        "bench fig2 -o results.csv",
        "bln -o graphs.json",
    ],
)
def test_the_suffix_of_another_format_is_refused(cli, line):
    printed = cli(line)
    assert (printed.status, "cannot be written as" in printed.err, os.listdir()) == (2, True, [])


@pytest.mark.parametrize("name", ["result", "result.txt", "result.out", "run.1", "result.JSON"])
def test_any_other_name_gets_json(cli, name):
    assert cli(f"solve fig2 -o {name}").status == 0
    assert json.loads(Path(name).read_text())["objective"] == 13


def test_a_file_past_the_limit_is_refused_by_its_size(cli, monkeypatch):
    monkeypatch.setattr("emdcc_opt.io.text.MAX_BYTES", 10)
    assert "past the limit of 2 GB" in cli("solve fig2").err


@pytest.mark.parametrize(
    "command", ["solve", "compare", "frontier", "frontier --problem ccc", "certify -o p.json"]
)
def test_unequal_totals_are_said(cli, command):
    emdcc.write(paths([5000, 5000], [900, 100], [[0, 1], [1, 0]]), "counts.json")
    assert "totals are unequal, 10000 and 1000" in cli(f"{command} counts.json").out
    assert "totals" not in cli(f"{command} counts.json --normalize").out


def test_no_plan_is_not_a_plan_of_cost_zero(cli):
    assert "no plan (infeasible)" in cli("solve fig2 --max-edges 2 -o plan.csv").err
    instance = emdcc.read("fig2")
    title = plot_plan(instance, emdcc.read_plan("plan.csv", instance), ax=blank()).get_title()
    assert "no plan" in title and "cost" not in title
