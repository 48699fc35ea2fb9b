import subprocess
import sys

import pytest

import emdcc_opt as emdcc


def test_compare_gives_gaps_only_to_admissible_plans(cli):
    rows = {(row["table"], row["role"]): row for row in cli("compare fig2 --max-edges 4 --json").json["rows"]}
    assert (rows["cc", "exact"]["objective"], rows["cc", "exact"]["gap"]) == (29, 0)
    assert (rows["cc", "lp"]["objective"], rows["cc", "lp"]["gap"], rows["cc", "ptas"]["gap"]) == (
        13,
        None,
        None,
    )
    assert "not connected" in rows["cc", "lp"]["note"]
    assert rows["ccc", "exact"]["parameters"]["budget"] == rows["ccc", "greedy"]["cost"]
    assert len(emdcc.compare(emdcc.read("fig2"), max_edges=4)) == len(rows)


@pytest.mark.slow
def test_compare_on_the_reports_example_needs_no_compiler():
    code = "import sys, emdcc_opt as e; e.compare(e.read('fig2'), max_edges=4); e.compare(e.read('fig2'));"
    code += "from emdcc_opt.heuristics.annealing.cooling import anneal; assert not anneal.signatures and 'emdcc_opt.search.tree' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True)
