"""pathdata's keywords, against formulas worked here and distances found by brute force."""

from itertools import product

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize_scalar
from scipy.spatial.transform import Rotation

import emdcc_opt as emdcc

ENERGY, FREQUENCIES, ORDER = np.array([-10, -9, -8.5]), np.array([4, 8, 5]), np.array([1, 2, 4])
POINTS = np.random.default_rng(0).normal(size=(3, 5, 3))
MINIMA = [f"{e} {f} {h} {k + 1.5} 2.0 3.0\n" for k, (e, f, h) in enumerate(zip(ENERGY, FREQUENCIES, ORDER))]


@pytest.fixture
def database(tmp_path):
    def make(pathdata="", points=POINTS, name="a", suffix="", dtype="<f8"):
        folder = tmp_path / name
        folder.mkdir(exist_ok=True)
        (folder / f"min.data{suffix}").write_text("".join(MINIMA))
        (folder / f"ts.data{suffix}").write_text("-8 3 1 1 2 1 2 3\n-7 3 1 2 1 1 2 3\n-5 3 1 2 3 1 2 3\n")
        (folder / "pathdata").write_text(f"TEMPERATURE 2\n{pathdata}\n")
        np.asarray(points, dtype=dtype).tofile(folder / f"points.min{suffix}")
        return folder

    return make


def itself(folder, **keywords):
    return emdcc.pair(folder, folder, **keywords)


def rmsd(a, b):
    return np.sqrt(((a - b) ** 2).sum() / len(a))


def centred(a):
    return a - a.mean(axis=0)


def kabsch(a, b):
    return Rotation.align_vectors(centred(a), centred(b))[1] / np.sqrt(len(a))


def least(function, low, high):
    grid = np.linspace(low, high, 400)
    best, step = min(grid, key=function), grid[1] - grid[0]
    return minimize_scalar(function, bounds=(best - step, best + step), options={"xatol": 1e-10}).fun


HARMONIC = np.exp(-FREQUENCIES / 2) / ORDER


@pytest.mark.parametrize(
    ("pathdata", "weights"),
    [
        ("", np.exp(-ENERGY / 2) * HARMONIC),
        ("nofrqs", np.exp(-ENERGY / 2) / ORDER),
        ("NOPOINTGROUP", np.exp(-ENERGY / 2 - FREQUENCIES / 2)),
        ("COMMENT NOFRQS\n! NOFRQS\nStop\nTEMPERATURE 0.1\nNOFRQS", np.exp(-ENERGY / 2) * HARMONIC),
        ("TEMPERATURE, (in ε) +++\n 5.0D-1", np.exp(-ENERGY * 2) * HARMONIC),
        ("TEMPERATURE 0,5", np.exp(-ENERGY * 2) * HARMONIC),
        ("ENERGY -8.75", np.array([1.25**8, 0.25**8, 0]) * HARMONIC),
        ("ENERGY 3\nRELATIVEE\nNATOMS 5\nTWOD", (-7 - ENERGY) ** 6 * HARMONIC),
        ("ENERGY -7\nFREEZE 1\nFREEZERANGE 3 4", (-7 - ENERGY) ** 5 * HARMONIC),
        ("ENERGY -7\nBULK 9,9,9", (-7 - ENERGY) ** 11 * HARMONIC),
        ("ENERGY -7\nTEMPERATURE 1", np.exp(-ENERGY) * HARMONIC),
    ],
)
def test_masses(database, pathdata, weights):
    assert itself(database(pathdata)).supply.mass == approx(weights / weights.sum())


@pytest.mark.parametrize("way", [{"dtype": ">f8"}, {"suffix": ".removed"}, {"pathdata": "NATOMS 5"}])
@pytest.mark.parametrize("points", [POINTS, POINTS.round()], ids=["measured", "whole"])
def test_other_ways_to_store_the_same(database, way, points):
    made = itself(database(points=points, **way))
    assert made.cost[0, 1] == approx(kabsch(points[0], points[1]))
    assert (made.supply.edges.tolist(), made.supply.saddle.tolist()) == ([[0, 1], [1, 2]], [-8, -5])


@pytest.mark.parametrize("pathdata", ["MAXTSENERGY -6", "TSTHRESH -6", "MAXBARRIER 3"])
def test_saddles_that_pathsample_discards(database, pathdata, caplog):
    assert itself(database(pathdata)).supply.edges.tolist() == [[0, 1]]
    assert "discards 1 of the 3" in caplog.text


@pytest.mark.parametrize(
    ("pathdata", "keywords", "named"),
    [
        *(
            (word, {}, word.split()[0] + ".*--cost energy")
            for word in ("ANGLEAXIS", "RBAA 2", "CAPSID 1 1 1", "TRAP")
        ),
        *((f"NATOMS {count}", {}, "NATOMS") for count in (3, 4, 6, 2.5)),
        ("BULK 3 3", {}, "BULK needs 3"),
        ("BULK 3 3 3", {"mirror": True}, "BULK"),
        ("BULK 3 3 3", {"permute": "all"}, "BULK"),
        ("ENERGY -11", {}, "below the ENERGY"),
        ("", {"atoms": "2,6"}, "no atom 6"),
        ("", {"atoms": "0-2"}, "from 1"),
        ("", {"atoms": "1-3,2"}, "twice"),
        ("", {"atoms": "1-999999999"}, "limit"),
        ("", {"atoms": "1-3", "demand_atoms": "1-4"}, "equally long"),
        ("", {"mirror": True, "cost": "energy"}, "only to cost lrmsd"),
    ],
)
def test_what_is_refused_is_named(database, pathdata, keywords, named):
    with pytest.raises(emdcc.InputError, match=named):
        itself(database(pathdata), **keywords)


def test_rigid_bodies_keep_the_other_costs(database):
    assert itself(database("ANGLEAXIS"), cost="energy").cost[0].tolist() == [0, 1, 1.5]


def test_the_two_sides_must_move_alike(database):
    with pytest.raises(emdcc.InputError, match="BULK"):
        emdcc.pair(database(), database("BULK 3 3 3", name="b"))


def test_spare_records_are_noted(database, caplog):
    made = itself(database("NATOMS 5", np.concatenate([POINTS, POINTS[:1]])))
    assert made.cost[1, 2] == approx(kabsch(POINTS[1], POINTS[2]))
    assert "4 structures for 3 minima" in caplog.text


def test_a_periodic_box(database):
    box = np.array([2.0, 3.0, 2.5])
    points = np.array([POINTS[0], POINTS[1], (POINTS[0] + [0.7, 1.9, -1]) % box])
    cost, apart = itself(database("BULK 2.0 3.0 2.5", points)).cost, POINTS[0] - POINTS[1]
    squares = sum(
        least(
            lambda t, k=k, side=side: (((apart[:, k] - t + side / 2) % side - side / 2) ** 2).sum(), 0, side
        )
        for k, side in enumerate(box)
    )
    assert (cost[0, 1], cost[0, 2]) == (approx(np.sqrt(squares / 5)), 0)


@pytest.mark.parametrize(("pathdata", "scale"), [("TWOD", [1, 1, 0]), ("PULL 1 2 0.5", [1, 1, 1])])
def test_rotations_about_z_alone(database, pathdata, scale):
    a, b = centred(POINTS[0] * scale), centred(POINTS[1] * scale)
    folder = database(pathdata, [a, b + np.array([4, 5, 0]), a * [1, -1, 1]])
    cost = itself(folder).cost
    assert cost[0, 1] == approx(least(lambda t: rmsd(Rotation.from_rotvec([0, 0, t]).apply(a), b), 0, 6.3))
    assert cost[0, 2] > 0.1  # in three dimensions a flat structure could be turned over
    assert itself(folder, mirror=True).cost[0, 2] == approx(0, abs=1e-12)
    turned = Rotation.from_rotvec([0, 0, 2]).apply(a[::-1])
    assert itself(database(pathdata, [a, b, turned]), permute="all").cost[0, 2] == approx(0, abs=1e-12)


@pytest.mark.parametrize("pathdata", ["NOTRANSROT", "FREEZE 1 2"])
def test_a_fixed_frame(database, pathdata):
    assert itself(database(pathdata)).cost[0, 1] == approx(rmsd(POINTS[0], POINTS[1]))


def test_mirror_images_and_chosen_atoms(database, tmp_path):
    folder = database()
    mirrored = itself(folder, mirror=True)
    for i, j in product(range(3), repeat=2):
        assert mirrored.cost[i, j] == approx(
            min(kabsch(sign * POINTS[i], POINTS[j]) for sign in (1, -1)), abs=1e-7
        )
    emdcc.write(mirrored, tmp_path / "m.json")
    assert emdcc.read(tmp_path / "m.json").cost.tolist() == mirrored.cost.tolist()
    assert itself(folder, atoms="1, 3-5").cost[0, 1] == approx(
        kabsch(POINTS[0, [0, 2, 3, 4]], POINTS[1, [0, 2, 3, 4]])
    )
    beads = emdcc.pair(
        database(points=POINTS[:, [4, 0, 2, 1]], name="beads"), folder, demand_atoms=[5, 1, 3, 2]
    )
    assert beads.cost.diagonal().tolist() == [0, 0, 0]
    assert "all atoms against atoms 5,1,3,2" in beads.supply.source["cost"]


def test_exchanges_follow_the_chosen_atoms(database, caplog):
    folder = database("PERMDIST", [POINTS[0], POINTS[0, [0, 1, 2, 4, 3]], POINTS[0, [0, 2, 1, 3, 4]]])
    (folder / "perm.allow").write_text("1\n3 0\n1 4 5\n")
    cost = itself(folder, permute="allowed", atoms="2-5").cost
    assert (cost[0, 1], cost[0, 2] > 0.01, caplog.text) == (0, True, "")
    itself(folder)
    assert "PERMDIST" in caplog.text and "--permute allowed" in caplog.text


def test_min_data_info(database, tmp_path, caplog):
    entries = [
        MINIMA[k] + "".join(f"{x:.17g} {y:.17g} {z:.17g}\n" for x, y, z in POINTS[k]) for k in (0, 1, 0, 2)
    ]
    (tmp_path / "min.data.info").write_text("".join(entries))
    made, plain = itself(tmp_path / "min.data.info", temperature=2), itself(database())
    assert (made.supply.mass, made.cost) == (approx(plain.supply.mass), approx(plain.cost))
    assert made.supply.labels == (1, 2, 4)
    assert "1 of its 4 entries repeat" in caplog.text and "has no edges" in caplog.text
    (tmp_path / "min.data.info").write_text("".join(entries)[:-70])
    with pytest.raises(emdcc.InputError, match="the minimum at line 19"):
        itself(tmp_path / "min.data.info", temperature=2)


@pytest.mark.parametrize(
    ("name", "mass"),
    [
        ("no-frequencies", 0.731059),
        *((name, 0.952574) for name in ("plain", "after-stop", "big-endian", "suffixed")),
    ],
)
def test_the_outside_cases(shared, name, mass):
    made = emdcc.pair(shared / "cases/readers/plain", shared / "cases/readers" / name)
    assert (made.demand.mass[0], made.cost.diagonal().tolist()) == (approx(mass, abs=1e-6), [0, 0])
