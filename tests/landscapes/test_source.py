"""An instance says what was done to make it."""

from pathlib import Path

import pytest
from pytest import approx

import emdcc_opt as emdcc


@pytest.fixture
def pieces(cli):
    """A light chain of four, and a heavy pair."""
    Path("x-vertices.csv").write_text("id,mass,energy\na,1,0\nb,2,1\nc,3,2\nd,4,5\ne,25,-1\nf,5,3\n")
    Path("x-edges.csv").write_text("source,target,saddle\na,b,1.5\nb,c,10\nc,d,6\ne,f,4\n")
    return "pair x-vertices.csv x-vertices.csv --cost energy"


def test_each_step_is_reported_and_recorded(cli, pieces):
    printed = cli(f"{pieces} --largest-component --keep 2 -o x.json")
    assert "dropped 75% of the mass" in printed.err and "merged 60% of the mass" in printed.err
    assert "not the heaviest" in printed.err
    assert emdcc.read("x.json").demand.source == {
        "input": "x-vertices.csv",
        "format": "CSV",
        "masses": "normalised given",
        "temperature": None,
        "cost": "difference in energy",
        "whole_emd": [0, 0],
        "simplification": [
            {"step": "largest component", "kept": 4, "of": 6, "dropped": approx(0.75)},
            {"step": "persistence", "kept": 2, "of": 4, "merged": approx(0.6)},
        ],
    }
    assert cli("bench x.json --problem cc --method greedy --jobs 1 -o out").status == 0
    assert "dropped 75% of the mass" in Path("out/report.html").read_text(encoding="utf-8")


def test_keep_may_drop_a_whole_piece(cli, pieces):
    (step,) = cli(f"{pieces} --keep 1 --json").json["supply"]["source"]["simplification"]
    assert (step["dropped"], step["merged"]) == (approx(10 / 40), approx(5 / 40))


def test_the_heaviest_piece_earns_no_warning(cli, pieces):
    printed = cli(f"{pieces} --largest-component --masses uniform")
    assert "dropped 33.3%" in printed.err and "heaviest" not in printed.err


def test_saddles_follow_their_edges():
    side = emdcc.Side([1, 1, 1], [(2, 1), (0, 0), (0, 1), (1, 2)], saddle=[5, 0, 7, 4], source={"by": "me"})
    assert (side.edges.tolist(), side.saddle.tolist()) == ([[0, 1], [1, 2]], [7, 4])
    scaled = emdcc.solve(emdcc.Instance(side, side, [[1] * 3] * 3), "emd", normalize=True).instance
    again = emdcc.Instance.from_dict(scaled.to_dict()).demand
    assert (again.saddle.tolist(), again.source) == ([7, 4], {"by": "me"})


@pytest.mark.parametrize(
    "own",
    [
        {"source": "my notes"},
        {"sources": 1},
        {"saddle": [1]},
        {"source": {"simplification": [{"merged": "x"}, 3]}},
    ],
)
def test_a_file_with_its_own_use_for_these_keys_still_opens(own):
    data = emdcc.read("fig2").to_dict()
    data["supply"] |= own
    assert "fig2" in emdcc.Instance.from_dict(data)._repr_html_()
