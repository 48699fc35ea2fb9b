"""Graphs and cost tables as other programs write them."""

import pytest

import emdcc_opt as emdcc

NAMES = ["helix", "hairpin", "coil"]
COST = [[0, 1, 2], [3, 4, 5], [6, 7, 8]]
ENERGY = '<key id="e" for="node" attr.name="Energy (kcal/mol)"/>'
YED = '<data key="g"><y:ShapeNode><y:Geometry x="5" y="9"/><y:NodeLabel> </y:NodeLabel><y:NodeLabel>{}<y:LabelModel/></y:NodeLabel></y:ShapeNode></data>'
PROGRAMS = {
    "igraph": (
        '<key id="v_name" for="node" attr.name="name"/><key id="w" for="node" attr.name="mass"/>',
        '<data key="v_name">{}</data><data key="w">NaN</data>',
    ),
    "gephi": (
        "",
        '<data key="label">{}</data><data key="size">10</data><data key="x">3</data><data key="y">4</data>',
    ),
    "yed": ('<key id="g" for="node" yfiles.type="nodegraphics"/>', YED),
    "cytoscape": (
        '<key id="k" for="node" attr.name="shared name"/><key id="k" for="edge" attr.name="interaction"/>',
        '<data key="k">{}</data><data key="selected">false</data>',
    ),
}


def graphml(folder, program="igraph", names=NAMES, more=""):
    keys, node = PROGRAMS[program]
    nodes = [
        f'<node id="n{k}">{node.format(name)}<data key="e">{k}</data></node>' for k, name in enumerate(names)
    ]
    (folder / "g.graphml").write_text(
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns" xmlns:y="http://www.yworks.com/xml/graphml">'
        f'{keys}{ENERGY}<graph><node id="funnel"><graph>{nodes[0]}{nodes[1]}</graph></node>{nodes[2]}'
        f'<edge source="n0" target="n1"/><edge source="n2" target="n1"/>{more}</graph></graphml>'
    )
    return folder / "g.graphml"


def itself(path, **keywords):
    return emdcc.pair(path, path, **keywords)


@pytest.mark.parametrize("program", PROGRAMS)
def test_graphml_from_other_programs(tmp_path, program):
    side = itself(graphml(tmp_path, program), cost="energy").supply
    assert (list(side.labels), side.energy.tolist(), side.edges.tolist()) == (
        NAMES,
        [0, 1, 2],
        [[0, 1], [1, 2]],
    )


def test_graphml_that_needs_a_word(tmp_path, caplog):
    assert itself(graphml(tmp_path, names="aab"), cost="energy").supply.labels == ("n0", "n1", "n2")
    assert "ids serve as labels" in caplog.text and "layout" not in caplog.text
    itself(graphml(tmp_path, "gephi"))
    assert "layout" in caplog.text and "--cost energy" in caplog.text
    for more, named in (
        ('<hyperedge><endpoint node="n0"/></hyperedge>', "hyperedge"),
        ('<edge source="funnel" target="n2"/>', "a group"),
        ('</graph><graph><node id="z"/>', "2 graphs"),
    ):
        with pytest.raises(emdcc.InputError, match=named):
            itself(graphml(tmp_path, more=more), cost="energy")


@pytest.mark.parametrize(
    "table",
    [
        "0,1,2\n3,4,5\n6,7,8",
        ",0,1,2\n0,0,1,2\n1,3,4,5\n2,6,7,8",
        "helix,0,1,2\ncoil,6,7,8\nhairpin,3,4,5",
        "coil,helix,hairpin\n2,0,1\n5,3,4\n8,6,7",
        "id,COIL,Helix,hairpin\nHairpin,5,3,4\ncoil,8,6,7\nHELIX,2,0,1",
        "Costs,2024\n,id,helix,sheet,hairpin,coil,notes\n0,coil,6,9,7,8,far\n1,helix,0,9,1,2\n2,sheet,9,9,9,9\n3,hairpin,3,9,4,5,\nmean,,1,1,1,1",
        '"helix" "hairpin" "coil"\n"helix" 0 1 2\n"hairpin" 3 4 5\n"coil" 6 7 8',
        ",helix,hairpin,coil\nhelix,0,1,2,note\nhairpin,3,4,5\ncoil,6,7,8",
        ",n2,n1,n0\nn0,2,1,0\nn1,5,4,3\nn2,8,7,6",
    ],
)
def test_cost_tables(tmp_path, table):
    (tmp_path / "c.csv").write_text(table)
    assert itself(graphml(tmp_path), cost=tmp_path / "c.csv").cost.tolist() == COST


@pytest.mark.parametrize(
    ("table", "named"),
    [
        (",helix,hairpin,sheet\nhelix,0,1,2\nhairpin,3,4,5\ncoil,6,7,8", "line 1 lacks the vertex 'coil'"),
        (",helix,hairpin,coil\nhelix,0,1,2\nhairpin,3,4,5\nsheet,6,7,8", "lacks the vertex 'coil'"),
        (",helix,hairpin,coil,coil\nhelix,0,1,2,3\nhairpin,3,4,5,6\ncoil,6,7,8,9", "'coil' is repeated"),
        (",helix,hairpin,coil\nhelix,0,1,2\nhairpin,3,4,5\ncoil,6,7,8\nCoil,1,1,1\ncoil,1,1,1", "line 6"),
        ("0,1,2,3,4\n3,4,5,6,7\n6,7,8,9,9", "has 5 costs"),
        ("", "has 0 rows"),
    ],
)
def test_cost_tables_that_are_refused(tmp_path, table, named):
    (tmp_path / "c.csv").write_text(table)
    with pytest.raises(emdcc.InputError, match=named):
        itself(graphml(tmp_path), cost=tmp_path / "c.csv")


def test_a_transposed_cost_table(tmp_path):
    (tmp_path / "vertices.csv").write_text("id,mass\nu,1\nv,1\n")
    (tmp_path / "edges.csv").write_text("source,target\n")
    (tmp_path / "c.csv").write_text(",v,u\nhelix,1,0\nhairpin,3,2\ncoil,5,4\n")
    made = emdcc.pair(tmp_path / "vertices.csv", graphml(tmp_path), cost=tmp_path / "c.csv")
    assert made.cost.tolist() == [[0, 2, 4], [1, 3, 5]]
    (tmp_path / "edges.csv").write_text("")
    with pytest.raises(emdcc.InputError, match=r"edges\.csv: is empty"):
        itself(tmp_path / "vertices.csv", cost="energy")


def test_topsearch_with_an_extra_column(tmp_path, caplog):
    def read(minima="0 1.5\n1 2.5\n2 0.5", saddles="0 1 3.5\n1 2 4.5", points="0.5 1\n1.5 1\n2.5 3"):
        for name, text in (("min.data", minima), ("ts.data", saddles), ("min.coords", points)):
            (tmp_path / name).write_text(text)
        return itself(tmp_path, temperature=1).to_dict()

    plain = read()
    assert not caplog.text
    assert read(minima="0 1.5 7\n1 2.5 7\n2 0.5 7") == read(minima="0 1.5 m1\n1 2.5 m2\n2 0.5 m3") == plain
    assert read(saddles="0 1 3.5 0.1\n1 2 4.5 0.2") == read(points="0 0.5 1\n1 1.5 1\n2 2.5 3") == plain
    assert "extra column" in caplog.text
    for shifted in ({"minima": "0 0 1.5\n1 1 2.5\n2 2 0.5"}, {"saddles": "0 0 1 3.5\n1 1 2 4.5"}):
        with pytest.raises(emdcc.InputError, match="extra column"):
            read(**shifted)
