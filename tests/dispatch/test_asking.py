"""A budget of "emd". The report gives 13 for its Figure 2."""

import json
from pathlib import Path

import pytest
from builders import paths
from pytest import approx

import emdcc_opt as emdcc
from emdcc_opt import toolkit


@pytest.mark.parametrize("verb", ["solve", "certify -o proof.json", "compare", "frontier --points 1"])
def test_the_verbs_take_it(cli, verb):
    found = cli(f"{verb} fig2 --budget emd -M 4 --json" + " --problem ccc" * (verb != "compare")).json
    assert found.get("rows", [found])[-1]["parameters"]["budget"] == 13


def test_the_others_take_it(cli):
    instance = emdcc.read("fig2")
    Path("plan.csv").write_text("0,0,4\n0,1,3\n")  # costs 25
    assert cli("check fig2 plan.csv --problem ccc --budget emd").status == 1
    assert cli("check fig2 plan.csv --problem ccc --budget 25").status == 0
    for budget in ("emd", "13"):
        cli(f"export fig2 --problem ccc --budget {budget} -o {budget}.lp")
    assert Path("emd.lp").read_text() == Path("13.lp").read_text()
    assert (
        cli("bench fig2 --budget emd --problem ccc --method greedy --jobs 1 --json").json["rows"][0]["budget"]
        == 13
    )
    assert emdcc.solve_model(emdcc.build_model(instance, "ccc", budget="emd")).parameters["budget"] == 13
    assert toolkit.lp_prices(instance, "ccc", budget="emd").bound == approx(13)
    worst = cli("stress --method greedy --problem ccc --budget emd --tries 3 --jobs 1 --json").json[
        "instance"
    ]
    Path("worst.json").write_text(json.dumps(worst))
    assert worst["budget"] == approx(emdcc.solve(emdcc.read("worst.json"), "emd").objective)


def test_it_is_in_the_units_of_the_question():
    instance = paths([3, 1], [2, 2], [[1, 5], [7, 2]])
    assert emdcc.solve(instance, "ccc", budget="emd", normalize=True).parameters["budget"] == approx(9 / 4)


def test_what_is_refused():
    with pytest.raises(emdcc.InputError, match="give a number, or emd"):
        emdcc.solve(emdcc.read("fig2"), "ccc", budget="lp")
    with pytest.raises(emdcc.InputError, match="does not apply to problem cc"):
        emdcc.solve(emdcc.read("fig2"), budget="emd")
    with pytest.raises(emdcc.InputError, match="forbidden pairs"):
        emdcc.solve(paths([1, 1], [1, 1], [[1, None], [1, None]]), "ccc", budget="emd")
