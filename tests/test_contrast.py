import json
import pickle
from itertools import combinations, pairwise, product
from pathlib import Path

import networkx as nx
import numpy as np
import ot
import pandas as pd
import pytest
from pytest import approx
from scipy.spatial.distance import cdist

import emdcc_opt as emdcc
from emdcc_opt import Instance, Side
from emdcc_opt.networks import reading
from emdcc_opt.plotting.contrast import off_screen


def quickly(*given, **keywords):
    return emdcc.contrast(*given, time_limit=0, **keywords)


def write_landscape(name, size=24, seed=0, spread=1.0, change=lambda vertices, edges: None):
    """A tree of near neighbours with a few more edges, and barriers from 1 to 2."""
    side, rng = emdcc.generate("sparse", size, seed).supply, np.random.default_rng(seed)
    energy = rng.normal(0, spread, size)
    vertices = pd.DataFrame(
        {
            "id": [f"m{k}" for k in range(size)],
            "energy": energy,
            "x": side.coords[:, 0],
            "y": side.coords[:, 1],
        }
    )
    saddle = energy[side.edges].max(axis=1) + rng.uniform(1, 2, len(side.edges))
    edges = pd.DataFrame(
        {
            "source": vertices.id.to_numpy()[side.edges[:, 0]],
            "target": vertices.id.to_numpy()[side.edges[:, 1]],
            "saddle": saddle,
        }
    )
    change(vertices, edges)
    vertices.to_csv(f"{name}-vertices.csv", index=False)
    edges.to_csv(f"{name}-edges.csv", index=False)
    return f"{name}-vertices.csv"


def shuffle_targets(vertices, edges):
    edges["target"] = np.random.default_rng(1).permutation(edges.target)
    edges["saddle"] = 9.0


def altered(side, seed, is_rewired, jitter=0.0):
    """In another order, with no names."""
    rng, graph = np.random.default_rng(seed), side.graph()
    if is_rewired:
        nx.connected_double_edge_swap(graph, 10 * len(side.edges), seed=seed)
    order, mass = rng.permutation(len(side)), side.mass * rng.lognormal(0, 0.1, len(side))
    coords = side.coords + rng.normal(0, jitter, side.coords.shape)
    return Side(mass[order], np.argsort(order)[list(graph.edges)], coords=coords[order])


@pytest.mark.parametrize("family, size", [("voronoi", 20), ("sparse", 25), ("grid", 4), ("path", 14)])
@pytest.mark.parametrize("is_rewired", [False, True])
def test_noise_agrees_and_rewiring_differs(family, size, is_rewired):
    side = emdcc.generate(family, size, 7).supply
    by_metric = Instance(side, altered(side, 7, is_rewired, np.ptp(side.coords) / 1000), "euclidean")
    by_table = Instance(by_metric.supply, by_metric.demand, by_metric.cost)
    found = [quickly(by_metric), quickly(by_table)]
    assert {own.verdict for own in found} == {"differ" if is_rewired else "agree"}
    assert found[0].forward["noise"]["lost"] == [0, 0] and found[1].forward["noise"] is None


def test_what_cannot_be_told_apart():
    points = np.random.default_rng(0).random((5, 2))
    complete, bare = (Side(np.ones(5), edges, coords=points) for edges in (combinations(range(5), 2), []))
    lone = Side([1], coords=[[0, 0]])
    for side, reason in (
        (complete, "would lose only about 0%"),
        (bare, "has a transition"),
        (lone, "One minimum"),
    ):
        found = quickly(Instance(side, side, "euclidean"))
        assert found.verdict == "undecided" and reason in found.reason
        assert "cannot be told apart by this comparison" in found.summary()
    assert quickly("bln69-low-01", "bln69-low-03").verdict == "undecided"


@pytest.mark.parametrize("family, seed", list(product(["sparse", "voronoi"], [1, 2])))
def test_unrelated_landscapes_never_agree(family, seed):
    assert quickly(emdcc.generate(family, 25, seed)).verdict != "agree"


@pytest.mark.parametrize("is_rewired", [False, True])
def test_where_few_minima_match_only_a_change_of_network_differs(is_rewired):
    side = emdcc.generate("sparse", 40, 5).supply
    spacing = np.median(np.sort(cdist(side.coords, side.coords))[:, 1])
    copy = altered(side, 5, is_rewired, 0.5 * spacing)
    moved = Side(
        copy.mass * np.exp(4 * copy.coords[:, 0] / np.ptp(side.coords)), copy.edges, coords=copy.coords
    )
    found = quickly(Instance(side, moved, "euclidean"))
    assert found.forward["comparable"] < 0.5 and found.verdict == ("differ" if is_rewired else "undecided")


def test_a_network_that_is_a_small_part_of_another_does_not_agree():
    short, long = (Side(np.ones(size), list(pairwise(range(size))), coords=range(size)) for size in (8, 29))
    found = quickly(Instance(short, long, "euclidean"))
    assert (
        found.verdict == "undecided" and "75% of B's transitions are at minima that A lacks" in found.reason
    )


def test_heavy_minima_that_meet_through_light_ones_have_a_network():
    mass, places = [1, 1e-6, 1, 1e-6, 1, 1e-6, 1, 1e-6], range(8)
    ring, other = (list(pairwise([*order, 0])) for order in (places, [0, 5, 2, 7, 4, 1, 6, 3]))
    own, rewired = (Side(mass, edges, coords=places) for edges in (ring, other))
    assert [quickly(Instance(own, side, "euclidean")).verdict for side in (own, rewired)] == [
        "agree",
        "differ",
    ]


def test_population_that_moves_is_no_change_of_network(cli):
    own = write_landscape("a")
    found = cli(f"contrast {own} {own} --temperatures 0.7,5 --time-limit 0 --json").json
    assert found["names"] == ["a at T = 0.7", "a at T = 5"] and found["verdict"] == "agree"
    assert found["forward"]["stretch"] > found["forward"]["noise"]["stretch"][1]
    energy = pd.read_csv(own).set_index("id").energy
    for side, temperature in (("first", 0.7), ("second", 5)):
        weights = np.exp(-energy / temperature)
        assert {row[side]: row[f"{side}_population"] for row in found["minima"]} == approx(
            dict(weights / weights.sum())
        )


def test_minima_that_vanish_and_appear(cli):
    def move_one(vertices, edges):
        vertices.loc[3, ["x", "y"]] = 500.0

    found = quickly(write_landscape("a"), write_landscape("b", change=move_one), temperature=2)
    lone = {(own["change"], own["first"], own["second"]) for own in found.minima if own["change"] != "same"}
    assert lone == {("vanished", "m3", None), ("appeared", None, "m3")}
    for own in found.transitions:
        assert (own["change"] == "kept") == ("m3" not in (own["first"] or own["second"]))


def test_raised_saddles_show_under_a_barrier(cli):
    def raise_half(vertices, edges):
        edges.loc[::2, "saddle"] += 10

    both = write_landscape("a"), write_landscape("b", change=raise_half)
    whole, under = quickly(*both, temperature=2), quickly(*both, temperature=2, max_barrier=5)
    assert (whole.verdict, under.verdict) == (
        "agree",
        "differ",
    ) and "But they differ under a barrier" in whole.summary()
    count = len(pd.read_csv("a-edges.csv"))
    lost = [own for own in under.transitions if own["change"] == "lost"]
    assert len(lost) == (count + 1) // 2 and [
        own["second_barrier"] - own["first_barrier"] for own in lost
    ] == approx([10] * len(lost))
    assert sum(own["change"] == "kept" for own in under.transitions) == count // 2
    paired = emdcc.pair(*both, temperature=2, max_barrier=5)
    assert len(paired.demand.edges) == count // 2 and quickly(paired).forward["lost"] == approx(
        under.forward["lost"]
    )


@pytest.mark.parametrize(
    "names, emd", [(("tetra-ala-48", "tetra-ala-57"), 0.1796107), (("lj38-12", "lj38-64"), 0.0903765)]
)
def test_further_sampling_lost_no_transition(cli, shared, names, emd):
    folders = [shared / "landscapes" / "pathsample" / name for name in names]
    flags = f"--temperature {0.592 if 'tetra' in names[0] else 0.1} --time-limit 0 -o found.json"
    assert "No transition was lost" in cli(f"contrast {flags}", *folders).out
    found = json.loads(Path("found.json").read_text())
    assert found["emd"] == approx(emd, rel=1e-6) and found["verdict"] == (
        "agree" if "tetra" in names[0] else "undecided"
    )


def test_a_large_database_keeps_its_heaviest_and_bounds_the_emd(cli, monkeypatch):
    monkeypatch.setattr(reading, "MOST_MINIMA", 40)
    both = write_landscape("a", 120, 1, 3.0), write_landscape("b", 120, 2, 3.0)
    whole = emdcc.pair(*both, temperature=1)
    emd = ot.emd2(whole.supply.mass, whole.demand.mass, cdist(whole.supply.coords, whole.demand.coords))
    for found in (quickly(*both, temperature=1), quickly(whole)):
        least, most = found.whole_emd
        assert least < emd < most < 1.5 * least
        assert found.set_aside[0]["unread_share"] == approx(np.sort(whole.supply.mass)[:80].sum())
        assert "Only the heaviest minima were compared" in found.summary()
        assert found.set_aside[0]["of"] == 120 and found.set_aside[0]["share"] < 0.02


def test_paths_lead_through_minima_that_are_too_light_to_read(monkeypatch):
    monkeypatch.setattr(reading, "MOST_MINIMA", 2)
    supply = Side([1, 1], [(0, 1)], coords=[0, 4])
    demand = Side([1e-9, 1, 1e-9, 1e-9, 1], pairwise(range(5)), coords=[-1, 0, 1, 3, 4])
    figures = quickly(Instance(supply, demand, "euclidean")).forward
    assert (figures["stretch"], figures["apart"]) == (approx(2), 0)


def test_no_cut_off_parts_a_barrier_from_its_slightly_changed_copy(cli):
    def shift_saddles(vertices, edges):
        edges["saddle"] += np.random.default_rng(0).normal(0, 0.002, len(edges))

    found = quickly(write_landscape("a"), write_landscape("b", change=shift_saddles), temperature=2)
    assert len(found.cut_offs) == 5
    assert {own[key]["lost"] for own in found.cut_offs for key in ("forward", "backward")} == {0}


def test_several_landscapes_give_matrices(cli):
    names = (
        write_landscape("a", 10),
        write_landscape("b", 10),
        write_landscape("c", 10, change=shuffle_targets),
    )
    printed = cli("contrast --temperature 3 --work-limit 0 -o all.csv --plot all.png", *names)
    assert printed.status == 0 and "Unmatched population" in printed.out and Path("all.png").exists()
    matrices, rows = quickly(*names, temperature=3), pd.read_csv("all.csv")
    assert matrices["verdict"].loc["a", ["b", "c"]].tolist() == ["agree", "differ"] and len(rows) == 6
    alone = quickly(names[2], names[0], temperature=3)
    assert matrices["lost"].loc["c", "a"] == approx(alone.forward["lost"]) != approx(alone.backward["lost"])
    assert rows.set_index(["supply", "demand"]).lost["c", "a"] == approx(alone.forward["lost"])


def test_a_work_limit_repeats_and_the_findings_can_be_kept():
    side = emdcc.generate("sparse", 14, 3).supply
    instance = Instance(side, altered(side, 3, True), "euclidean")
    first, second = (emdcc.contrast(instance, work_limit=0.5) for _ in range(2))
    assert first.to_dict() == second.to_dict() == pickle.loads(pickle.dumps(first)).to_dict()
    assert json.loads(json.dumps(first.to_dict(), allow_nan=False))["p"] is None


def test_the_picture_has_shared_columns_and_no_light_minimum(cli):
    def bury_one(vertices, edges):
        vertices.loc[5, "energy"] = 40.0

    def also_reverse(vertices, edges):
        bury_one(vertices, edges)
        vertices[:] = vertices.to_numpy()[::-1]

    both = write_landscape("$a<b>", 12, change=bury_one), write_landscape("b", 12, change=also_reverse)
    found = quickly(*both, temperature=2)
    figure = off_screen(found, None, "kcal/mol", "Å")
    above, _, below = figure.subfigs[0].axes
    columns = [
        {label.get_text(): label.get_position()[0] for label in ax.get_xticklabels()} for ax in (above, below)
    ]
    assert columns[0] == columns[1] and set(columns[0]) == {f"m{k}" for k in range(12)} - {"m5"}
    assert "kcal/mol" in above.get_ylabel() and r"\$a<b> at T = 2" in above.get_title("left")
    assert "<b>" not in found._repr_html_().replace("<p><b>", "")
    for name in ("c.pdf", "c.svg"):
        assert cli(f"contrast --temperature 2 --time-limit 0 -o c.tex --plot {name}", *both).status == 0


@pytest.mark.parametrize(
    "line, words",
    [
        ("fig2 --keep 2", "do not apply to an instance"),
        ("fig2 --max-barrier 1", "has no barriers"),
        ("fig2 --min-flow 0", "above 0"),
        ("morse9-soft", "one landscape"),
        ("morse9-soft morse9-stiff --temperatures 1,2,3", "3 numbers for 2 landscapes"),
        ("morse9-soft morse9-stiff --temperatures 1,hot", "'hot'"),
        ("morse9-soft morse9-stiff --temperatures 1,2 --temperature 1", "keep one"),
    ],
)
def test_bad_input_gets_one_line(cli, line, words):
    printed = cli(f"contrast {line}")
    assert printed.status == 2 and words in printed.err and printed.err.count("\n") == 1
