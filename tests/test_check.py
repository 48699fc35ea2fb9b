import numpy as np
import pytest
from builders import paths

import emdcc_opt as emdcc

FIG2 = emdcc.read("fig2")
LP_PLAN = [(0, 0, 4), (0, 2, 2), (1, 1, 3), (2, 2, 4)]
GOOD = [(0, 0, 4), (1, 1, 3), (1, 2, 2), (2, 2, 4)]


def test_a_broken_image_is_named():
    report = emdcc.check(FIG2, LP_PLAN)
    assert report.violations == ["v1 ships to {1} and {3}, which are not connected"]
    assert (report.admissible, report.cost, report.r_v, report.r_e) == (False, 13, pytest.approx(2 / 3), 1)
    assert emdcc.check(FIG2, LP_PLAN, "emd").admissible


@pytest.mark.parametrize(
    ("plan", "asked", "words"),
    [
        (GOOD, {"max_edges": 3}, "too many edges"),
        (GOOD, {"problem": "ccc", "budget": 28}, "over budget"),
        (GOOD, {"min_flow": 2.5}, "minimum flow"),
        (GOOD[:3], {}, "flow missing"),
        ([(0, 0, 5)], {"problem": "ccc"}, "more than its mass"),
        ([(0, 0, 4 + 1e-10)], {"problem": "ccc"}, "more than its mass"),
        ([(0, 0, 1), (1, 2, 1)], {"problem": "ccc"}, "v1 and v2 ship"),
        ([(0, 7, 1)], {}, "indices run"),
        ([(0, 0, -1)], {}, "not negative"),
        ([(0, 0, float("nan"))], {}, "finite"),
        ("nonsense", {}, "plan"),
        (None, {}, "plan"),
    ],
)
def test_each_violation(plan, asked, words):
    report = emdcc.check(FIG2, plan, **asked)
    assert not report.admissible
    assert words in report.violations[0]


def test_every_form_of_plan():
    matrix = np.array([[4, 0, 0], [0, 3, 2], [0, 0, 4]])
    for plan in (GOOD, matrix, {(i, j): flow for i, j, flow in GOOD}, emdcc.solve(FIG2, max_edges=4)):
        report = emdcc.check(FIG2, plan, max_edges=4)
        assert (report.admissible, report.cost, report.flow) == (True, 29, 13)


def test_a_vertex_that_must_be_used_up_needs_an_edge_however_light():
    instance = paths([np.pi, 1e-20], [np.pi], [[1], [1]])
    assert "must be used up" in emdcc.check(instance, [(0, 0, np.pi)]).violations[0]
