import re
import subprocess

import highspy
import pytest
from builders import paths, program
from pytest import approx

import emdcc_opt as emdcc


def optimum_of(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()


def by_scip(path):
    scip = pytest.importorskip("pyscipopt").Model()
    scip.hideOutput()
    scip.readProblem(str(path))
    scip.optimize()
    return None if scip.getStatus() == "infeasible" else scip.getObjVal()


def by_cbc(path):
    solution = path.with_suffix(".out")
    subprocess.run([program("cbc"), path, "solve", "solution", solution], check=True, capture_output=True)
    verdict = solution.read_text().splitlines()[0]
    assert verdict.startswith("Optimal") or "infeasible" in verdict.lower()
    return float(verdict.split()[-1]) if verdict.startswith("Optimal") else None


def by_glpk(path):
    solution, kind = path.with_suffix(".out"), "--lp" if path.suffix == ".lp" else "--freemps"
    subprocess.run([program("glpsol"), kind, path, "-o", solution], check=True, capture_output=True)
    status, value = re.search(r"Status: +(.*)\nObjective:.* = (\S+)", solution.read_text()).groups()
    return float(value) if status.endswith("OPTIMAL") else None


# The report's Figure 2; with a budget of 6, six units move at cost 1. A forbidden row leaves no plan.
FIG2, STRANDED = emdcc.read("fig2"), paths([1, 1], [1, 1], [[None, None], [1, 1]])
KNOWN = [
    (FIG2, {"problem": "emd"}, 13),
    (FIG2, {"max_edges": 3}, 45),
    (FIG2, {"max_edges": 4}, 29),
    (FIG2, {"max_edges": 2}, None),
    (FIG2, {"problem": "ccc", "max_edges": 2, "budget": 6}, 6),
    (FIG2, {"problem": "ccc", "budget": 0}, 0),
    (STRANDED, {}, None),
    (paths([1, 2], [2, 1], [[0, 0], [0, 0]]), {"min_flow": 1}, 0),
]


@pytest.mark.parametrize("suffix", ["mps", "lp"])
@pytest.mark.parametrize("solve_file", [optimum_of, by_scip, by_cbc, by_glpk])
def test_every_solver_reads_the_same_optimum(tmp_path, solve_file, suffix):
    sparse, path = emdcc.read("sparse-4-1"), tmp_path / f"model.{suffix}"
    measured = [{"max_edges": 7}, {"problem": "ccc", "max_edges": 4, "budget": 1.5}]
    searched = [
        (sparse, asked, emdcc.solve(sparse, method="search", **asked).objective) for asked in measured
    ]
    for instance, asked, value in KNOWN + searched:
        emdcc.export(instance, path, **asked)
        negated = suffix == "mps" and asked.get("problem") == "ccc"
        assert ("negated" in path.read_text()) == negated
        assert solve_file(path) == (value and approx(-value if negated else value, rel=1e-5)), asked


def test_a_model_that_is_exact_has_no_caveat(tmp_path, caplog):
    emdcc.export(emdcc.read("sparse-4-1"), tmp_path / "model.mps", max_edges=7)
    assert not caplog.text


def test_full_is_only_bounded_and_says_so(tmp_path, caplog):
    instance = emdcc.read("idle-vertex")
    emdcc.export(instance, tmp_path / "model.lp", "ccc", connectivity="full")
    assert "only an upper bound" in caplog.text
    assert optimum_of(tmp_path / "model.lp") > emdcc.solve(instance, "ccc", connectivity="full").objective


def test_exact_fits_are_only_bounded_and_say_so(shared, tmp_path, caplog):
    instance = emdcc.read(shared / "cases" / "tiny" / "tiny-6.json")
    emdcc.export(instance, tmp_path / "model.mps", max_edges=5)
    assert "only a lower bound" in caplog.text
    assert (optimum_of(tmp_path / "model.mps"), emdcc.solve(instance, max_edges=5).objective) == (
        approx(36),
        59,
    )
