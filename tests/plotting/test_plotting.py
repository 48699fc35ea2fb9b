import numpy as np
from pytest import approx

import emdcc_opt as emdcc
from emdcc_opt import plotting
from emdcc_opt.plotting.figure import blank
from emdcc_opt.plotting.layout import positions

FIG2 = emdcc.read("fig2")


def legend(ax):
    return " ".join(text.get_text() for text in ax.get_legend().get_texts())


def test_violations_and_ghosts_are_marked_only_where_they_are():
    plans = emdcc.solve(FIG2, "emd"), emdcc.solve(FIG2, max_edges=5), emdcc.solve(FIG2, max_edges=4)
    texts = [legend(plotting.plot_plan(FIG2, plan, ax=blank())) for plan in plans]
    assert [("not connected" in text, "ghost" in text) for text in texts] == [
        (True, False),
        (False, True),
        (False, False),
    ]


def test_a_graph_in_pieces_gets_a_layout_with_no_two_vertices_together():
    points = positions(emdcc.Side([1] * 9, [(0, 1), (1, 2), (0, 2), (3, 4)]))
    assert np.sort(np.linalg.norm(points[:, None] - points, axis=2), axis=1)[:, 1].min() > 0.03


def test_curves_show_the_results():
    ax = blank()
    assert plotting.plot_frontier(emdcc.frontier(FIG2), ax=ax) is ax
    assert ax.lines[0].get_xydata().tolist() == [[3, 45], [4, 29], [5, 13]]
    ax = plotting.plot_history(emdcc.solve(FIG2, method="milp", max_edges=4), ax=blank())
    assert [line.get_ydata()[-1] for line in ax.lines] == approx([29, 29])


def test_there_is_a_cell_for_each_vertex():
    assert (
        len(plotting.plot_cells(emdcc.read("voronoi-10-1").supply, ax=blank()).collections[0].get_paths())
        == 12
    )
