"""solver_options, log and start."""

import io
from pathlib import Path

import pytest
from builders import program
from pytest import approx

import emdcc_opt as emdcc

# A solver, what it needs, an option that it has, and a word from its log.
SOLVERS = [
    ("highs", "highspy", "random_seed=3", "HiGHS"),
    ("scip", "pyscipopt", "randomization/randomseedshift=3", "presolv"),
    ("cbc", "cbc", "randomSeed=3", "CBC"),
    ("glpk", "glpsol", "seed=3", "GLPK"),
    ("gurobi_direct", "gurobipy", "Seed=3", "Gurobi"),
    ("cplex_direct", "cplex", "randomseed=3", "CPXPARAM"),
]


@pytest.mark.parametrize(("solver", "needs", "option", "word"), SOLVERS)
def test_options_and_log(cli, solver, needs, option, word):
    (program if needs in ("cbc", "glpsol") else pytest.importorskip)(needs)
    line = f"solve fig2 -M 4 --solver {solver} --json --solver-option"
    printed = cli(f"{line} {option} --log")
    assert (printed.json["status"], printed.json["objective"], word in printed.err) == ("optimal", 29, True)
    refused = cli(f"{line} xy{option}")
    assert (refused.status, refused.err.count("\n"), "xy" in refused.err) == (2, 1, True)


@pytest.mark.parametrize(
    ("option", "words"),
    [
        ("mip_rel_gapp=0.1", "did you mean mip_rel_gap"),
        ("mip_rel_gap=wide", "refuses"),
        ("presolve", "KEY=VALUE"),
    ],
)
def test_a_bad_option_is_refused_even_where_a_shortcut_answers(cli, option, words):
    printed = cli(f"solve fig2 --solver-option {option}")
    assert (printed.status, words in printed.err) == (2, True)


@pytest.mark.parametrize(
    "options",
    [
        {"mip_rel_gap": 0.5},
        {"mip_max_nodes": 0},
        {"time_limit": 0},
        {"objective_bound": 1e-3},
        {"mip_feasibility_tolerance": 0.3},
    ],
    ids=lambda options: next(iter(options)),
)
def test_no_option_buys_a_false_proof(options):
    instance, asked = emdcc.read("sparse-6-1"), {"max_edges": 11}
    optimum = emdcc.solve(instance, method="search", **asked).objective
    result = emdcc.solve(instance, method="compact", solver_options=options, **asked)
    assert result.bound <= optimum * (1 + 1e-6)
    assert (
        result.objective == approx(optimum)
        if result.status == "optimal"
        else "solver_options" in result.message
    )


def test_the_log_goes_to_a_stream_and_is_otherwise_silent(capfd):
    stream = io.StringIO()
    emdcc.solve(emdcc.read("fig2"), max_edges=4, log=stream)
    emdcc.solve_model(emdcc.build_model(emdcc.read("fig2"), max_edges=4))
    assert ("HiGHS" in stream.getvalue(), *capfd.readouterr()) == (True, "", "")


@pytest.mark.parametrize("method", ["exact", "milp", "compact", "search", "repair"])
def test_a_start_is_kept_when_there_is_no_time(cli, method):
    Path("start.csv").write_text("supply,demand,flow\nv1,1,4\nv2,2,3\nv2,3,2\nv3,3,4\n")
    line = f"solve fig2 -M 4 --method {method} --time-limit 0 --json"
    assert cli(f"{line} --start start.csv").json["objective"] == 29


def test_a_start_that_is_not_admissible_changes_no_answer():
    result = emdcc.solve(emdcc.read("fig2"), max_edges=4, start=emdcc.solve(emdcc.read("fig2"), "emd"))
    assert (result.objective, "start" in result.message) == (29, True)
    with pytest.raises(emdcc.InputError, match="start"):
        emdcc.solve(emdcc.read("fig2"), start=[(7, 7, 1)])
