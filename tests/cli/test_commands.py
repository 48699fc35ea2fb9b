import csv
import json
from pathlib import Path

import pytest
from pytest import approx

import emdcc_opt as emdcc

FIG2 = emdcc.read("fig2").to_dict()


def test_check_exits_with_its_verdict(cli):
    assert cli("solve fig2 --max-edges 4 -o best.json").status == 0
    assert cli("check fig2 best.json").status == 0
    assert cli("check fig2 best.json --max-edges 3").status == 1
    assert cli("solve fig2 --max-edges 2 --json").json["status"] == "infeasible"


def test_a_solver_error_exits_with_3(cli, monkeypatch):
    monkeypatch.setattr("emdcc_opt.search.engine.Search.prove", lambda self: self.run.exhausted())
    printed = cli("solve fig2 --max-edges 3 --verify --json")
    assert (printed.status, printed.out) == (3, "")


def test_json_from_the_other_commands(cli):
    assert cli("hardness 4 5 6 4 4 7 --json").json["partition"] == [[4, 4, 7], [4, 5, 6]]
    assert [row["objective"] for row in cli("frontier fig2 --json").json["rows"]] == [45, 29, 13]
    assert sum(cli("generate grid --size 2 --json").json["supply"]["mass"]) == approx(1)
    assert {row["family"] for row in cli("instances --family grid --verified --json").json["rows"]} == {
        "grid"
    }


def refusal(printed):
    assert (printed.status, printed.out, printed.err.count("\n")) == (2, "", 1), printed
    return printed.err


@pytest.mark.parametrize(
    ("change", "place"),
    [
        ({"supply": {"mass": [8, -5, 4], "edges": []}}, "supply.mass[1]"),
        ({"supply": {"mass": [8, float("nan"), 4], "edges": []}}, "supply.mass[1]"),
        ({"demand": {"mass": [], "edges": []}}, "demand.mass"),
        ({"demand": {"mass": [4, 3, 6], "edges": [[0, 3]]}}, "demand.edges[0]"),
        ({"cost": [[1, 2, 3]]}, "cost"),
        ({"cost": [[1, 2, 3], [1, 2, 3], [1, -2, 3]]}, "cost[2][1]"),
        ({"cost": "euclidean"}, "coords"),
        ({"version": 2}, "version 2"),
        ({"max_edge": 4}, "max_edges"),
    ],
)
def test_a_bad_instance_gets_one_line(cli, change, place):
    Path("bad.json").write_text(json.dumps(FIG2 | change))
    message = refusal(cli("solve bad.json"))
    assert "bad.json" in message
    assert place in message


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("solve fig22", "did you mean"),
        ("solve fig2 --budget 3", "budget"),
        ("solve fig2 --problem emd --max-edges 3", "max_edges"),
        ("solve fig2 --max-edges -1", "max_edges"),
        ("solve fig2 --max-edges many", "max_edges"),
        ("solve fig2 --method search --solver scip", "solver"),
        ("solve fig2 --solver nonesuch", "nonesuch"),
        ("solve fig2 --method greedy --verify", "verify"),
        ("solve fig2 --time-limit nan", "time_limit"),
        ("solve fig2 -o .", "folder"),
        ("solve fig2 --threads 1000000", "limit"),
        ("frontier fig2 --problem ccc --points 1000000000", "limit"),
        ("export fig2 -o model.txt", ".mps"),
        ("plot fig2 -o picture.doc", ".png"),
        ("plot fig2 --kind cells -o a.png", "coordinates"),
        ("hardness 1 2", "3"),
        ("generate voronoi --size 1000000", "limit"),
        ("bench library --method nowhere:nothing", "nowhere"),
        ("bench library --max-edges 3", "own questions"),
        ("bench fig2 --max-edges lots", "max_edges"),
        ("bln -o here --samples 0", "samples"),
    ],
)
def test_bad_flags_get_one_line(cli, line, words):
    assert words in refusal(cli(line))


def test_labels_stay_text(cli):
    labels = ["=A1", "[bold]<b>\x1b[31m", r"$\nonsense{$"]
    Path("a.json").write_text(json.dumps(FIG2 | {"supply": FIG2["supply"] | {"labels": labels}}))
    printed = cli("solve a.json --max-edges 4 -o plan.csv")
    assert "[bold]<b>" in printed.out
    assert "\x1b" not in printed.out
    assert "\n'=A1," in Path("plan.csv").read_text()
    assert cli("check a.json plan.csv --json").json["cost"] == 29
    assert cli("plot a.json plan.csv -o a.svg").status == 0
    assert "<b>" not in Path("a.svg").read_text()


@pytest.mark.parametrize("rule", ["tree", "greedy"])
def test_every_verb_takes_m_as_a_rule(cli, rule):
    edges = 5 if rule == "tree" else cli("solve fig2 --problem ccc --method greedy --json").json["edges"]
    for line in ("solve fig2 -o plan.json", "certify fig2 -o proof.json"):
        assert cli(f"{line} -M {rule} --json").json["parameters"]["max_edges"] == edges
    for verb in ("compare", "frontier"):
        assert cli(f"{verb} fig2 -M {rule} --json").json["rows"][-1]["parameters"]["max_edges"] == edges
    assert cli(f"check fig2 plan.json -M {rule}").status == 0
    assert cli("solve fig2 --method ptas -o all.csv").status == 0
    assert str(edges) in cli(f"check fig2 all.csv -M {rule}").out.split("- ")[-1]
    for name, limit in (("rule.lp", rule), ("number.lp", edges)):
        cli(f"export fig2 -M {limit} -o {name}")
    assert Path("rule.lp").read_text() == Path("number.lp").read_text()


def test_a_plans_csv_has_its_costs_and_marks_its_ghost(cli):
    cli("solve fig2 -M 5 -o plan.csv")
    rows = list(csv.DictReader(Path("plan.csv").read_text().splitlines()))
    assert sum(float(row["cost"]) for row in rows) == pytest.approx(13)
    assert [row["unit_cost"] for row in rows if row["ghost"] == "1"] == ["7.0"]
    assert cli("check fig2 plan.csv -M 5").status == 0


def test_a_picture_takes_a_title_and_can_hide_its_ghosts(cli):
    cli("solve fig2 -M 5 -o result.json")
    for kind in ("plan", "matrix"):
        for flag, words in (("--ghosts", "ghost edge (next"), ("--no-ghosts", "1 ghost edge not drawn")):
            cli(f"plot fig2 result.json --kind {kind} {flag} -o a.svg --title", "Costs in $ and $")
            assert all(text in Path("a.svg").read_text() for text in (words, "Costs in $ and $"))
