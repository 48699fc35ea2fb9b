"""Files as people save them give the clean file's result, and nothing but InputError comes out of a parser."""

import json
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import emdcc_opt as emdcc

FIG2 = emdcc.read("fig2")
GRAPHML = """<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="m" for="node" attr.name="mass" attr.type="double"/><key id="x" for="node" attr.name="x" attr.type="double"/>
<graph edgedefault="undirected">
<node id="é"><data key="m">0.25</data><data key="x">1.5</data></node>
<node id="01"><data key="m">0.75</data><data key="x">1.0e-5</data></node>
<edge source="é" target="01"/></graph></graphml>
"""
VERTICES = "id,mass,x\n01,0.25,1.5\n1,0.25,1.0e-5\nNA,0.125,2\ncafé,0.375,3\n"
EDGES = "source,target\n01,1\n1,NA\nNA,café\n"


def landscape(name=""):
    return lambda folder, **keywords: (
        emdcc.pair(folder / name, folder / name, **keywords).to_dict() | {"name": ""}
    )


def with_matrix(folder):
    return landscape("vertices.csv")(folder, cost=folder / "cost.csv")


FORMATS = {
    "instance": (
        {"a.json": json.dumps(FIG2.to_dict() | {"budget": 1.0e-5}, indent=1)},
        lambda f: emdcc.read(f / "a.json").to_dict(),
    ),
    "plan": (
        {"p.csv": "supply,demand,flow\nv1,1,3.5\nv2,2,1.0e-5\n"},
        lambda f: emdcc.read_plan(f / "p.csv", FIG2),
    ),
    "result": (
        {"p.json": '{"plan": [[0, 0, 3.5],\n[1, 1, 1.0e-5]]}'},
        lambda f: emdcc.read_plan(f / "p.json", FIG2),
    ),
    "tables": ({"vertices.csv": VERTICES, "edges.csv": EDGES}, landscape()),
    "matrix": (
        {"vertices.csv": VERTICES, "edges.csv": EDGES, "cost.csv": "0,1.5,2,3\n" * 3 + "1,2,1.0e-5,0\n"},
        with_matrix,
    ),
    "graphml": ({"g.graphml": GRAPHML}, landscape("g.graphml")),
    "pathsample": (
        {
            "min.data": "-1.5 2.5 1 1.0 1.0 1.0\n1.0e-5 3.5 2 1.0 1.0 1.0\n",
            "ts.data": "2.5 1.5 1 1 2 1.0 1.0 1.0\n",
            "pathdata": "TEMPERATURE 0.5\nMAXTSENERGY 9\n",
        },
        lambda folder: landscape()(folder, cost="energy"),
    ),
    "min.data.info": (
        {
            "min.data.info": "-1.5 2.5 1 1.0 1.0 1.0\n0.5 1.5 1.0e-5\n1.5 0.5 1.0\n-1.0 3.5 2 1.0 1.0 1.0\n0.5 2.5 1.0\n1.5 0.5 1.0\n"
        },
        lambda folder: landscape()(folder, temperature=1),
    ),
    "topsearch": (
        {"min.data": "0 -1.5\n1 1.0e-5\n", "ts.data": "0 1 2.5\n", "min.coords": "0.5 1.5\n2.5 3.5\n"},
        landscape(),
    ),
}
TABLES = ("plan", "tables", "matrix")
SAVED_AS = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "code page": lambda text: text.encode("cp1252"),
    "windows lines": lambda text: text.replace("\n", "\r\n").encode(),
    "empty rows": lambda text: text.replace("\n", "\n\n").encode(),
    "fortran": lambda text: text.replace("1.0e-5", "1.0D-5").replace("1e-05", "1.0D-5").encode(),
}
TABLE_SAVED_AS = {
    "semicolons": lambda text: text.replace(",", ";").replace(".", ",").encode(),
    "tabs": lambda text: text.replace(",", "\t").encode(),
    "title": lambda text: f"My results\n\n{text},,\n".encode(),
    "capitals": lambda text: (text.split("\n")[0].upper() + text[text.index("\n") :]).encode(),
}


def read_back(folder, kind, save=str.encode):
    files, read = FORMATS[kind]
    for name, text in files.items():
        (folder / name).write_bytes(save(text))
    return read(folder)


@pytest.mark.parametrize(
    ("kind", "way"), [(k, w) for k in FORMATS for w in (*SAVED_AS, *(TABLE_SAVED_AS if k in TABLES else ()))]
)
def test_the_way_of_saving_changes_nothing(tmp_path, kind, way):
    assert read_back(tmp_path, kind, (SAVED_AS | TABLE_SAVED_AS)[way]) == read_back(tmp_path, kind)


def test_the_clean_files_mean_what_they_say(tmp_path):
    side = read_back(tmp_path, "tables")["supply"]
    assert (side["labels"], side["mass"]) == (["01", "1", "NA", "café"], [0.25, 0.25, 0.125, 0.375])
    assert (side["edges"], side["coords"][1]) == ([[0, 1], [1, 2], [2, 3]], [1e-5])
    assert read_back(tmp_path, "plan") == [(0, 0, 3.5), (1, 1, 1e-5)]
    assert read_back(tmp_path, "matrix")["cost"][3] == [1, 2, 1e-5, 0]
    assert read_back(tmp_path, "graphml")["supply"]["labels"] == ["é", "01"]
    weights = np.array([np.exp(1.5 / 0.5 - 2.5 / 2), np.exp(-1e-5 / 0.5 - 3.5 / 2) / 2])
    assert read_back(tmp_path, "pathsample")["supply"]["mass"] == pytest.approx(weights / weights.sum())


def test_a_npy_cost_matrix(tmp_path):
    read_back(tmp_path, "tables")
    np.save(tmp_path / "cost.npy", np.eye(4))
    assert landscape()(tmp_path, cost=tmp_path / "cost.npy")["cost"] == np.eye(4).tolist()


def test_what_is_ambiguous_is_refused(tmp_path):
    numbered = emdcc.Instance(*[emdcc.Side([1, 1, 1], labels=["1", "2", "3"])] * 2, np.ones((3, 3)))
    (tmp_path / "p.csv").write_text("1,1,0.5\n2,2,0.5\n")
    with pytest.raises(emdcc.InputError, match="labels or indices"):
        emdcc.read_plan(tmp_path / "p.csv", numbered)
    (tmp_path / "p.csv").write_text('supply,demand,flow\nv1,1,"1,234"\n')
    with pytest.raises(emdcc.InputError, match="line 2"):
        emdcc.read_plan(tmp_path / "p.csv", FIG2)
    with pytest.raises(emdcc.InputError, match="line 6 looks like a total"):
        read_back(tmp_path, "tables", lambda text: text.replace(",3\n", ",3\nTotal,1,6.5\n").encode())


SCRAPS = st.sampled_from(
    [
        b"",
        b"\n",
        b",",
        b";",
        b'"',
        b" ",
        b"-",
        b"nan",
        b"1e999",
        b"9" * 30,
        b"[",
        b"{}",
        b"null",
        b"\xff",
        b"\0",
        b"<",
        b"0",
    ]
)


@pytest.mark.parametrize("kind", FORMATS)
@given(data=st.data())
@pytest.mark.slow
def test_fuzzing_raises_only_input_errors(tmp_path_factory, kind, data):
    def damaged(text):
        content = text.encode()
        for _ in range(data.draw(st.integers(0, 3))):
            start = data.draw(st.integers(0, len(content)))
            scrap = data.draw(SCRAPS | st.binary(max_size=3))
            content = (
                content[:start] + scrap + content[start + data.draw(st.sampled_from([0, 1, 3, 20, 999])) :]
            )
        return content

    with suppress(emdcc.InputError):
        assert read_back(tmp_path_factory.mktemp(kind), kind, damaged) is not None


def test_whole_number_labels_saved_as_floats(tmp_path):
    (tmp_path / "plan.csv").write_text("supply,demand,flow\nv1,1.0,4\nv3,3.0,4\n")
    assert emdcc.read_plan(tmp_path / "plan.csv", emdcc.read("fig2")) == [(0, 0, 4), (2, 2, 4)]
