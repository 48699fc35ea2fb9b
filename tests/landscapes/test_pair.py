import shutil

import numpy as np
import pytest
from pytest import approx
from scipy.spatial.transform import Rotation

import emdcc_opt as emdcc
from emdcc_opt.landscapes.landscape import Landscape
from emdcc_opt.landscapes.permuted_rmsd import permuted_rmsd
from emdcc_opt.landscapes.persistence import most_persistent
from emdcc_opt.values.metrics import least_rmsd

PAIRS = {
    "tetra-alanine": ("pathsample/tetra-ala-48", "pathsample/tetra-ala-57", 0.592),
    "lj38": ("pathsample/lj38-12", "pathsample/lj38-64", 0.1),
    "topsearch": ("topsearch/simple", "topsearch/restart", None),
}


def real_pair(shared, name, **keywords):
    *folders, temperature = PAIRS[name]
    return emdcc.pair(
        *(shared / "landscapes" / folder for folder in folders), temperature=temperature, **keywords
    )


@pytest.mark.parametrize(
    ("largest", "emd", "greedy", "best"),
    [
        (False, 0.1796107, (0.941468, 58, 0.0054398), 0.941553),
        (True, 0.1632343, (0.946558, 43, 0.0094341), 0.946711),
    ],
)
@pytest.mark.slow
def test_tetra_alanine(shared, largest, emd, greedy, best):
    rows = emdcc.compare(real_pair(shared, "tetra-alanine", largest_component=largest)).set_index(
        ["table", "role"]
    )
    assert rows.loc["cc", "lp"]["objective"] == approx(emd, abs=1e-7)
    if largest:
        assert rows.loc["cc", "exact"]["objective"] == approx(emd, abs=1e-7)
    else:
        assert rows.loc["cc", "exact"]["status"] == "infeasible"
        assert "--largest-component" in rows.loc["cc", "exact"]["note"]
    assert tuple(rows.loc["ccc", "greedy"][["flow", "edges", "cost"]]) == approx(greedy, abs=1e-6)
    assert tuple(rows.loc["ccc", "exact"][["status", "objective"]]) == ("optimal", approx(best, abs=1e-6))


@pytest.mark.parametrize("name", PAIRS)
def test_twelve_minima_are_solved_to_a_proof(shared, name):
    instance = real_pair(shared, name, largest_component=True, keep=12)
    greedy = emdcc.solve(instance, "ccc", "greedy")
    assert instance.shape == (12, 12)
    assert emdcc.solve(instance, max_edges=24).status in ("optimal", "infeasible")
    assert emdcc.solve(instance, "ccc", max_edges=greedy.edges, budget=greedy.cost).status == "optimal"


def test_a_truncated_points_file_is_named(shared, tmp_path):
    source = shared / "landscapes" / "pathsample" / "lj38-12"
    for name in ("min.data", "ts.data"):
        shutil.copyfile(source / name, tmp_path / name)
    (tmp_path / "points.min").write_bytes((source / "points.min").read_bytes()[:-100])
    with pytest.raises(emdcc.InputError, match=r"points\.min"):
        emdcc.pair(tmp_path, source, temperature=0.1)


def rmsd(a, b):
    return least_rmsd(a.reshape(1, -1), b.reshape(1, -1))[0, 0]


def test_least_rmsd_against_scipy():
    a, b = np.random.default_rng(0).normal(size=(2, 9, 3))
    assert rmsd(a, b) == approx(Rotation.align_vectors(a - a.mean(axis=0), b - b.mean(axis=0))[1] / 3)
    assert rmsd(a, -a) > 0.5  # a mirror image is another structure
    turned = Rotation.from_rotvec([1, 2, 3]).apply(a - a.mean(axis=0))
    assert rmsd(a, turned + 50) < 1e-13
    assert rmsd(a, turned * (1 + 1e-9)) == approx(1e-9 * np.linalg.norm(turned) / 3, rel=1e-4)


def test_exchanging_atoms_undoes_a_shuffle():
    rng = np.random.default_rng(1)
    a = rng.normal(size=(12, 3)) * [3, 2, 1]
    shuffled = Rotation.from_rotvec([1, 2, 3]).apply(a[rng.permutation(12)])
    assert rmsd(a, shuffled) > 1
    assert permuted_rmsd(a.reshape(1, -1), shuffled.reshape(1, -1), [np.arange(12)[:, None]])[0, 0] < 1e-9


def test_persistence_on_a_chain_worked_by_hand():
    # Persistences: a infinite, b 0.5 (toward a), c 8, d 1 (toward c).
    edges, saddle = np.array([[0, 1], [1, 2], [2, 3]]), np.array([1.5, 10, 6])
    chain = Landscape(
        "chain", np.array(list("abcd")), edges, np.array([0, 1, 2, 5.0]), saddle, np.array([1, 2, 4, 8.0])
    )
    assert most_persistent(chain, 3, spared=1).labels.tolist() == list("abc")
    three, two = most_persistent(chain, 3), most_persistent(chain, 2)
    assert (three.labels.tolist(), three.mass.tolist()) == (list("acd"), [3, 4, 8])
    assert (two.labels.tolist(), two.mass.tolist(), two.edges.tolist(), two.saddle.tolist()) == (
        list("ac"),
        [3, 12],
        [[0, 1]],
        [10],
    )


def test_permuting_is_suggested_for_clusters_alone(shared, caplog):
    folder = shared / "landscapes" / "pathsample"
    for source, keywords, is_said in (
        (folder / "lj38-12", {"temperature": 0.1}, True),
        (folder / "lj38-12", {"temperature": 0.1, "permute": "all", "keep": 2}, False),
        (folder / "tetra-ala-48", {"temperature": 0.6}, False),
        ("bln69-low-01", {}, False),
    ):
        caplog.clear()
        emdcc.pair(source, source, **keywords)
        assert ("--permute all" in caplog.text) == is_said
