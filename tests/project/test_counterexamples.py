"""The claims of docs/counterexamples.md, by enumeration as well as by the engines."""

import pytest
from builders import ENGINES
from counterexamples import greedy_trap
from enumeration import Case, true_answer

import emdcc_opt as emdcc

CLAIMS = [
    ("idle-vertex", {"problem": "ccc"}, 2, True),
    ("idle-vertex", {"problem": "ccc", "connectivity": "full"}, 1, True),
    ("unattained", {}, 2, False),
    ("fig3-path-star", {}, 0, False),
    ("fig3-star-path", {}, 2, False),
    ("fig3-star-complete", {}, 0, True),
    ("fig3-path-complete", {}, 0, True),
    ("triangle-a-b", {}, 1, True),
    ("triangle-b-c", {}, 3, True),
    ("triangle-a-c", {}, 10, True),
]


@pytest.mark.parametrize(("name", "asked", "value", "attained"), CLAIMS)
def test_claims(name, asked, value, attained):
    instance = emdcc.read(name)
    data = instance.to_dict()
    sides = [data[side][key] for key in ("mass", "edges") for side in ("supply", "demand")]
    limits = {"problem": "cc", "max_edges": data.get("max_edges"), "budget": instance.budget}
    assert true_answer(Case(*sides, instance.cost.astype(int).tolist(), **limits | asked)) == (
        value,
        attained,
    )
    for method in ENGINES:
        result = emdcc.solve(instance, method=method, **asked)
        assert (result.objective, result.attained) == (value, attained)


@pytest.mark.parametrize("heavy", [100, 10**6])
def test_the_greedys_share_can_be_as_small_as_one_likes(heavy):
    instance = emdcc.read("greedy-trap-100") if heavy == 100 else greedy_trap(heavy)
    assert emdcc.solve(instance, "ccc", "greedy").objective == 2
    assert emdcc.solve(instance, "ccc").objective == heavy + 2
