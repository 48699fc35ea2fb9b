"""The pictures say what is true, and can be read."""

from itertools import combinations, pairwise
from pathlib import Path

import numpy as np
import pytest
from matplotlib import font_manager
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text
from pytest import approx

import emdcc_opt as emdcc
from emdcc_opt import plotting
from emdcc_opt.plotting import fonts
from emdcc_opt.plotting.figure import blank
from emdcc_opt.plotting.kinds import PICTURES, picture_of
from emdcc_opt.plotting.ordering import orders
from emdcc_opt.plotting.scene import Scene


def landscape(size, seed, edges=None):
    """With ties, pieces, repeated edges, and saddles below their own minima."""
    rng = np.random.default_rng(seed)
    ends = rng.integers(size, size=(size + 2 if edges is None else edges, 2))
    energy, saddle = rng.integers(0, 6, size) / 2, rng.integers(3, 14, len(ends)) / 2
    labels = [f"minimum {k}" for k in range(size)]
    return emdcc.Side(np.exp(-9 * energy), ends, labels, rng.random((size, 3)), energy, saddle=saddle)


def minimax(side):
    """Floyd and Warshall's method, on the highest point of a path."""
    height = np.full((len(side), len(side)), np.inf)
    np.fill_diagonal(height, side.energy)
    for (u, v), saddle in zip(side.edges, side.saddle):
        height[u, v] = height[v, u] = max(saddle, side.energy[u], side.energy[v])
    for k in range(len(side)):
        height = np.minimum(height, np.maximum(height[:, [k]], height[[k]]))
    return height


@pytest.mark.parametrize("seed", range(12))
def test_drawn_branches_meet_at_the_minimax_height(seed):
    instance = emdcc.Instance(landscape(14, seed), landscape(9, seed + 50), "euclidean")
    ax = plotting.plot_tree(instance, emdcc.solve(instance, "emd"), ax=blank())
    drawn = [lines.get_segments() for lines in ax.collections if lines.get_gid() == "branches"]
    for side, branches in zip((instance.supply, instance.demand), drawn, strict=True):
        at = {branch[0, 0]: k for k, branch in enumerate(branches)}

        def climb(k, branches=branches, at=at):
            """Each stem that is reached from a leaf, with the height at which it is reached."""
            reached = {k: branches[k][0, 1]}
            while (above := at[branches[k][2, 0]]) != k:
                reached[above], k = branches[k][2, 1], above
            return reached

        climbs = [climb(k) for k in range(len(side))]
        met = [
            [min((max(a[k], b[k]) for k in a.keys() & b.keys()), default=np.inf) for b in climbs]
            for a in climbs
        ]
        assert met == minimax(side).tolist()
        for (x, _), (_, top), (end, _) in branches:  # no stem passes through a crossbar
            assert all(own[1, 1] <= top for own in branches if min(x, end) < own[0, 0] < max(x, end))


@pytest.mark.parametrize("kind", PICTURES)
@pytest.mark.parametrize("shape", [(1, 1), (5, 3), (50, 60), (260, 4)])
@pytest.mark.slow
def test_no_two_labels_collide(kind, shape):
    instance = emdcc.Instance(landscape(shape[0], 1), landscape(shape[1], 2), "euclidean")
    ax = picture_of(instance, emdcc.solve(instance, "emd"), kind)
    FigureCanvasAgg(ax.figure).draw()
    boxes = [text.get_window_extent() for text in ax.texts if text.get_visible()]
    assert len(boxes) >= min(sum(shape), 8)
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))


@pytest.mark.parametrize("kind", PICTURES)
def test_sides_without_mass_edges_or_plan(kind):
    bare = emdcc.Side([0, 0], energy=[1, 1])
    instance = emdcc.Instance(bare, landscape(3, 0, edges=0), np.ones((2, 3)))
    for plan in (None, [], emdcc.solve(instance, "ccc")):
        ax = picture_of(instance, plan, kind)
        FigureCanvasAgg(ax.figure).draw()
        assert ax.get_title().startswith("instance")


def test_on_paths_each_connected_image_is_a_run():
    rng = np.random.default_rng(3)
    chains = [rng.permutation(size).tolist() for size in (8, 11)]
    sides = [emdcc.Side(rng.uniform(0.5, 1, len(chain)), pairwise(chain)) for chain in chains]
    instance = emdcc.Instance(*sides, rng.random((8, 11)))
    result = emdcc.solve(instance, method="repair")
    rows, columns = (order.tolist() for order in orders(Scene.of(instance, result, None)))
    assert rows in (chains[0], chains[0][::-1]) and columns in (chains[1], chains[1][::-1])


def test_neighbours_are_close_in_the_matrix():
    instance = emdcc.read("voronoi-50-1")
    result = emdcc.solve(instance, method="repair")
    for side, order in zip((instance.supply, instance.demand), orders(Scene.of(instance, result, None))):
        assert np.abs(np.diff(np.argsort(order)[side.edges])).mean() < 10  # a random order gives 20
    assert picture_of(instance, result).get_ylabel() == "supply"


def test_ink_follows_flow_and_ghosts_are_faintest():
    fig2 = emdcc.read("fig2")
    result = emdcc.solve(fig2, max_edges=5)
    ghosts, flows = plotting.plot_plan(fig2, result, ax=blank()).collections[-2:]
    widths, carried = np.array(flows.get_linewidths()), np.sort(result.plan.flow)[1:]
    assert widths / widths[-1] == approx(carried / carried[-1])
    assert len(ghosts.get_segments()) == 1 and ghosts.get_linewidth()[0] < widths.min()


def test_the_packing_holds_the_split_and_the_greedys_45():
    ax = plotting.plot_packing(emdcc.hardness([6, 6, 6, 6, 7, 7, 7, 7, 8]), ax=blank())
    filled = [
        sum(box.get_height() for box in ax.patches if round(box.get_center()[0]) == x) - 20 for x in range(7)
    ]
    assert filled[:3] + filled[4:] == [20, 20, 20, 20, 20, 5]


def test_letters_that_the_default_font_lacks(caplog, monkeypatch):
    monkeypatch.setattr(fonts, "_said", set())
    side = emdcc.Side(
        [1, 1], labels=["螺旋", "\N{MATHEMATICAL BOLD SCRIPT CAPITAL A}"]
    )  # Matplotlib's STIX has the second
    instance = emdcc.Instance(side, side, np.ones((2, 2)))
    texts = {text.get_text(): text for text in plotting.plot_plan(instance, ax=blank()).findobj(Text)}

    def is_shown(label):
        paths = [
            font_manager.findfont(font_manager.FontProperties(family=[name]))
            for name in texts[label].get_fontfamily()
        ]
        return any(font_manager.get_font(path).get_char_index(ord(label[0])) for path in paths)

    assert is_shown(side.labels[1])
    assert is_shown("螺旋") != ("no installed font" in caplog.text)
    monkeypatch.setattr(fonts, "_family_with", lambda letter: None)
    for _ in range(2):
        plotting.plot_plan(instance, ax=blank())
    assert caplog.text.count("no installed font") == 1


def test_a_tree_needs_energies(cli):
    for line in ("plot fig2 --kind tree -o t.png", "compare fig2 --kind tree --plot t.png"):
        printed = cli(line)
        assert printed.status == 2 and "no energies" in printed.err


def test_a_profile_with_nothing_to_show_becomes_a_sentence(cli):
    Path("plans").mkdir()
    assert (
        cli("bench library --problem cc --family path --max-size 5 --method plans --jobs 1 -o none").status
        == 0
    )
    page = Path("none/report.html").read_text(encoding="utf-8")
    assert "<img" not in page and "There are no profiles" in page
