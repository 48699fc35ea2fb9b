"""Samples, grids and Markov models, as their programs write them and as people save them."""

import json
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import ot
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from pytest import approx
from wells import SIX, as_grid, cell_centres

import emdcc_opt as emdcc

FRAMES = SIX.draw(200, np.random.default_rng(0)).round(4)
PLUMED = (
    "#! FIELDS time phi psi\n#! SET min_phi -pi\n#! SET max_phi pi\n#! SET min_psi -pi\n#! SET max_psi pi\n"
)
XVG = '# gmx\n@    title "T"\n@    xaxis  label "Time (ps)"\n@TYPE xy\n@ s0 legend "phi"\n@ s1 legend "psi"\n'


def rows(separator=" ", frames=FRAMES, end="\n"):
    return "".join(
        f"{0.2 * k:.1f}{separator}{a:.4f}{separator}{b:.4f}{end}" for k, (a, b) in enumerate(frames)
    )


def as_read(source, **keywords):
    return emdcc.pair(source, source, basins="none", **keywords)


def on_torus(first, second):
    return np.linalg.norm(np.angle(np.exp(1j * (first[:, None] - second))), axis=2)


SAVED = {
    "COLVAR": PLUMED + rows(),
    "cut": PLUMED + rows() + "40.0 1.23",
    "cut-in-the-last-number": PLUMED + rows() + "40.0 1.2345 -2.1",
    "no-line-end": PLUMED + rows().rstrip(),
    "restarted": PLUMED + rows(frames=FRAMES[:90]) + "18.0 -1" + PLUMED + rows(frames=FRAMES[90:]),
    "angles.xvg": XVG + rows("   ") + "&\n",
    "comma.csv": "Time (ps),phi,psi\n" + rows(","),
    "excel.csv": "\ufeffMy run\r\nTime;Phi [rad];Psi [rad]\r\n"
    + rows(";", end="\r\n").replace(".", ",")
    + ";;\r\n",
    "tabs.txt": "# step\tfirst angle\tsecond angle\n" + rows("\t"),
    "trailing.csv": "time,phi,psi,\n" + rows(",", end=",\n"),
    "bare.dat": rows(),
    "labelled.dat": "".join(f"{a} {b} ALA-2\n" for a, b in FRAMES),
    "pandas.csv": pd.DataFrame(FRAMES).to_csv(),
}


@pytest.mark.parametrize("name", SAVED)
def test_samples_as_they_are_saved(cli, name):
    Path(name).write_bytes(SAVED[name].encode())
    instance = as_read(name, period=None if SAVED[name].startswith("#!") else "2pi")
    assert instance.supply.coords.tolist() == FRAMES.tolist()
    assert instance.cost == approx(on_torus(FRAMES, FRAMES)) and instance.supply.mass == approx(
        [1 / 200] * 200
    )


def test_walkers_in_every_form(cli):
    walkers = FRAMES.reshape(4, 50, 2)
    np.save("all.npy", walkers)
    for number, own in enumerate(walkers):
        Path(f"COLVAR.{number}").write_text(PLUMED + rows(frames=own))
    Path("joined").write_text("".join(PLUMED + rows(frames=own) for own in walkers))
    table = pd.DataFrame(FRAMES, columns=["a", "b"]).assign(walker=np.repeat(list("wxyz"), 50))
    commas = ",".join(f"COLVAR.{number}" for number in range(4))
    for source in ("all.npy", "COLVAR.*", commas, "joined", walkers, list(walkers), table):
        side = as_read(source, period="2pi").supply
        assert side.source["walkers"] == 4 and side.coords.tolist() == FRAMES.tolist()


def test_weights_and_a_bias(cli):
    bias = np.random.default_rng(0).normal(0, 3, 200)
    weights = np.exp(bias / 2.5) / np.exp(bias / 2.5).sum()
    table = pd.DataFrame({"time": range(200), "d": FRAMES[:, 0] + 9, "m.bias": bias, "m.rct": 1.0})
    table.to_csv("biased.csv", index=False)
    assert "--weights m.bias" in cli("pair biased.csv biased.csv -o x.json").err
    assert emdcc.read("x.json").supply.source["columns"] == ["d"]
    assert as_read("biased.csv", weights="m.bias", temperature=2.5).supply.mass == approx(weights)
    assert as_read(table.assign(weight=7 * weights)).supply.mass == approx(weights)
    assert as_read(np.column_stack([weights, FRAMES]), weights=1, columns=[3]).supply.mass == approx(weights)


def test_angles_without_a_period_get_a_warning(cli):
    np.save("degrees.npy", np.random.default_rng(0).uniform(-180, 180, (200, 2)))
    np.save("lengths.npy", np.random.default_rng(0).uniform(1, 2, (200, 2)))
    assert "--period 360" in cli("pair degrees.npy degrees.npy -o x.json").err
    for line in (
        "degrees.npy degrees.npy --period 360",
        "degrees.npy degrees.npy --period none",
        "lengths.npy lengths.npy",
    ):
        assert "period" not in cli(f"pair {line} -o x.json").err


def test_the_real_grids(shared):
    grids = [shared / "landscapes" / "plumed" / f"fes.b1.iter-{step}.data" for step in (1000, 40000)]
    for period, emd in ((None, 1.1893812), ("none", 1.3565420)):
        cells = emdcc.pair(*grids, temperature=2.479, basins="none", period=period)
        assert emdcc.solve(cells, "emd").objective == approx(emd, rel=1e-6)
        assert len(cells.supply.edges) == 2 * 31 * (30 if period else 31)
    assert emdcc.contrast(*grids, temperature=2.479, time_limit=0).emd == approx(1.1893812, rel=1e-6)


def test_the_real_samples(cli, shared):
    colvar = shared / "landscapes" / "plumed" / "COLVAR"
    notes = cli("pair -o x.json", colvar, colvar).err
    assert "cut off" in notes and "limits of psi" in notes and "has a bias" in notes
    source = emdcc.read("x.json").supply.source
    assert (source["frames"], source["columns"]) == (10643, ["phi", "psi"]) and source["cost"].count(
        "6.28319"
    ) == 2


def test_wham_with_padding_and_empty_cells(cli):
    angles = np.arange(-175, 180, 10)
    energy = np.where(np.abs(angles - 55) < 20, np.inf, 1 - np.cos(np.radians(2 * angles + 10)))
    padded = zip(np.arange(-195, 200, 10), np.r_[energy[-2:], energy, energy[:2]])
    body = "".join(f"{x:f}\t{e:f}\t-nan\t0.1\t-nan\n" for x, e in padded)
    Path("free.out").write_text(
        f"#Coor\t\tFree\t+/-\t\tProb\t\t+/-\n{body}#Window\t\tFree\t+/-\t\n#0\t0.0\t-nan\n"
    )
    side = as_read("free.out", temperature=0.6, period=360).supply
    weights = np.exp(-energy / 0.6) / np.exp(-energy / 0.6).sum()
    found = dict(zip((side.coords[:, 0] + 180) % 360 - 180, side.mass))
    assert found == approx({x: own for x, own in zip(angles, weights) if own}, rel=1e-5)
    assert len(side) == 33 and len(side.edges) == 32


@pytest.mark.parametrize("shape", [(7,), (5, 4), (3, 4, 5)])
def test_a_grid_in_any_order_and_dimension(shape):
    rng = np.random.default_rng(0)
    cells = np.indices(shape).reshape(len(shape), -1).T
    table = pd.DataFrame(cells, columns=list("xyz")[: len(shape)]).assign(energy=rng.random(len(cells)))
    shuffled = table.sample(frac=1, random_state=0).iloc[:, ::-1] if shape[1:] else table
    side = as_read(shuffled, temperature=1).supply
    steps = np.abs(side.coords[:, None] - side.coords).sum(axis=2)
    assert {*map(frozenset, side.edges.tolist())} == {*map(frozenset, np.argwhere(steps == 1).tolist())}


COUNTS = np.array([[90, 10, 0, 0], [10, 60, 5, 0], [0, 5, 40, 1], [0, 0, 1, 28]])
STEPS = COUNTS / COUNTS.sum(axis=1, keepdims=True)
CENTRES = np.array([[0.0, 0], [1, 0], [2, 1], [3, 3]])


def test_a_markov_model_in_every_form(cli):
    """With symmetric counts, the stationary weights are the sums of the rows."""
    np.save("T.npy", STEPS), np.save("columns.npy", STEPS.T), np.save("centres.npy", CENTRES)
    np.savez("both.npz", counts=COUNTS, centers=CENTRES)
    scipy.sparse.save_npz("sparse.npz", scipy.sparse.csr_array(STEPS))
    scipy.io.mmwrite("C.mtx", scipy.sparse.coo_array(COUNTS))
    pd.DataFrame(CENTRES, columns=["x", "y"]).to_csv("centres.csv")
    np.savetxt("T.txt", STEPS)
    files = (
        "T.npy,centres.npy",
        "columns.npy,centres.npy",
        "both.npz",
        "sparse.npz,centres.csv",
        "C.mtx,centres.npy",
    )
    for source in (
        *files,
        "T.txt,centres.npy",
        (STEPS, CENTRES),
        (SimpleNamespace(count_matrix=COUNTS), CENTRES),
    ):
        side = emdcc.pair(source, source).supply
        assert side.mass == approx(COUNTS.sum(axis=1) / 250) and side.coords.tolist() == CENTRES.tolist()
        assert side.edges.tolist() == [[0, 1], [1, 2], [2, 3]]
    by_table = emdcc.pair("T.npy", STEPS, cost=1 - np.eye(4), min_flux=1.5 / 250)
    assert by_table.supply.edges.tolist() == [[0, 1], [1, 2]] and by_table.cost[0].tolist() == [0, 1, 1, 1]


def test_a_model_that_is_not_reversible_or_left_states_out():
    steps = np.random.default_rng(0).dirichlet([1] * 3, 3)
    model = SimpleNamespace(transition_matrix=steps, count_model=SimpleNamespace(state_symbols=[0, 1, 3]))
    side = emdcc.pair((model, CENTRES), (STEPS, CENTRES)).supply
    assert side.mass == approx(np.linalg.matrix_power(steps, 999)[0]) and list(side.labels) == [0, 1, 3]
    assert side.coords.tolist() == CENTRES[[0, 1, 3]].tolist()
    one_way = COUNTS * (np.arange(4) != 3)[:, None]
    assert emdcc.pair((one_way, CENTRES), (STEPS, CENTRES)).supply.mass == approx(
        np.array([100, 75, 45, 0]) / 220
    )


def test_a_model_of_deeptime():
    markov = pytest.importorskip("deeptime.markov")
    states = np.random.default_rng(0).choice([0, 1, 3], 500)
    counts = markov.TransitionCountEstimator(1, "sliding").fit_fetch(states).submodel_largest()
    model = markov.msm.MaximumLikelihoodMSM().fit_fetch(counts)
    side = emdcc.pair((model, CENTRES), (counts, CENTRES)).supply
    assert (
        side.mass == approx(model.stationary_distribution)
        and side.coords.tolist() == CENTRES[[0, 1, 3]].tolist()
    )


def test_an_edge_of_no_weight_is_none(cli):
    Path("g-vertices.csv").write_text("id,mass,x\na,1,0\nb,1,170\nc,1,350\n")
    Path("g-edges.csv").write_text("source,target,weight\na,b,0\nb,c,0.5\n")
    instance = emdcc.pair("g-vertices.csv", "g-vertices.csv", period=360)
    assert instance.supply.edges.tolist() == [[1, 2]] and instance.cost[0].tolist() == [0, 170, 10]


def test_bench_takes_them(cli):
    grids = [as_grid(SIX.energy(cell_centres(20)) * scale) for scale in (1, 0.7)]
    grids[0].to_csv("cold.dat", sep=" ", index=False)
    keywords = {"temperature": 1, "period": "2pi"}
    table = emdcc.bench(["cold.dat", grids[1]], ["exact"], problem="emd", jobs=1, **keywords)
    basins = emdcc.pair(*grids, **keywords)
    assert table.objective.tolist() == approx(
        [ot.emd2(basins.supply.mass, basins.demand.mass, basins.cost.copy())] * 2
    )


GRID = "#! FIELDS x file.free\n#! SET min_x 0\n#! SET max_x 3\n#! SET nbins_x 4\n#! SET periodic_x false\n0 1\n1 0\n2 2\n"
WRONG = [
    ("HILLS", "#! FIELDS time x sigma_x height biasf\n1 0 0.1 1 10\n", "sum_hills"),
    ("short.dat", GRID, "cut off after 3 of 4 cells"),
    ("half.dat", GRID + "3", "cut off at line 9"),
    ("cold.dat", GRID + "3 1\n", "--temperature"),
    ("few", PLUMED + rows(frames=FRAMES[:5]), "has 5 frames"),
    ("hole", PLUMED + rows() + "1 2\n" + rows(), "line 206 has 2 cells"),
    ("nan", PLUMED + rows() + "40.0 nan 1.0000\n", "line 206: phi is nan"),
    ("word", PLUMED + rows() + "40.0 x 1.0000\n", "line 206: 'x'"),
    ("error", PLUMED + rows() + "#VALUE! 1.0 1.0000\n" + rows(), "line 206: '#VALUE!'"),
    ("changed", PLUMED + rows() + "#! FIELDS time psi phi\n" + rows(), "changes the FIELDS"),
    ("sets.xvg", XVG + rows() + "&\n" + rows(), "another data set"),
    ("a.pdb", "ATOM 1 N ALA 1 0 0 0\n", "molecular structures"),
    ("notes.md", "Dear diary\n", "no rows of numbers"),
    ("rates.txt", "-1 1\n2 -2\n", "not rates"),
    ("apart.txt", "1 0\n0 1\n", "no single stationary"),
    ("square.txt", "0.5 0.7\n0.2 0.1\n", "square matrix"),
    ("cut.mtx", "%%MatrixMarket matrix coordinate real general\n2 2 4\n1 1 0.5\n1 2", "whole Matrix Market"),
    ("text.npy", "1 2 3", "whole NumPy file"),
]


@pytest.mark.parametrize("name, text, words", WRONG, ids=[own[0] for own in WRONG])
def test_a_wrong_file_gets_one_line(cli, name, text, words):
    Path(name).write_text(text)
    printed = cli(f"pair {name} {name}")
    assert printed.status == 2 and words in printed.err.splitlines()[-1] and "Traceback" not in printed.err


def test_an_array_is_named_where_text_is_wanted(cli):
    np.save("a.npy", FRAMES)
    Path("COLVAR").write_text(SAVED["COLVAR"])
    assert "is a NumPy array" in cli("solve a.npy").err and "is a table of numbers" in cli("solve COLVAR").err
    assert json.loads(cli("pair a.npy a.npy --period 2pi").out)["supply"]["source"]["frames"] == 200
