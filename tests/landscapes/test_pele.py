import os
import pickle
import sqlite3
from contextlib import closing

import numpy as np
import pytest
from pytest import approx

import emdcc_opt as emdcc
from emdcc_opt.landscapes.formats.pickled_array import decode_array

POINTS = np.random.default_rng(0).normal(size=(4, 6))


def write_database(path, *statements):
    with closing(sqlite3.connect(path)) as database, database:
        database.execute(
            "create table tbl_minima (_id integer primary key, energy, coords, fvib, pgorder, invalid)"
        )
        database.execute(
            "create table tbl_transition_states (_id integer primary key, energy, _minimum1_id, _minimum2_id, invalid)"
        )
        minima = [(2 * k + 1, -k, pickle.dumps(point), 2.0, k + 1, 0) for k, point in enumerate(POINTS)]
        database.executemany("insert into tbl_minima values (?, ?, ?, ?, ?, ?)", minima)
        saddles = [(1, 5.0, 1, 3, 0), (2, 6.0, 3, 5, None), (3, 7.0, 5, 7, 0), (4, 8.0, 1, 7, 0)]
        database.executemany("insert into tbl_transition_states values (?, ?, ?, ?, ?)", saddles)
        for statement in statements:
            database.execute(*statement)
    return path


@pytest.mark.parametrize(
    ("name", "size", "edges", "rmsd", "mass"),
    [("lj15.3", 44, 42, 1.353458255, 0.473773635), ("lj6_schema1", 2, 1, 0.644338769, None)],
)
def test_peles_own_databases(shared, caplog, name, size, edges, rmsd, mass):
    path = shared / "landscapes" / "pele" / f"{name}.sqlite"
    made = emdcc.pair(path, path, temperature=0.3)
    assert (len(made.supply), len(made.supply.edges), made.cost[0, 1]) == (size, edges, approx(rmsd))
    assert made.supply.mass[0] == approx(mass) if mass else "no harmonic masses" in caplog.text
    assert "--permute all" in caplog.text


def test_what_is_invalid_is_left_out_and_the_folder_is_untouched(tmp_path):
    path = write_database(
        tmp_path / "odd name?#.data",
        ["update tbl_minima set invalid = 1, coords = null where _id = 5"],
        ["update tbl_transition_states set invalid = 1 where _id = 4"],
    )
    with closing(sqlite3.connect(path)) as database:
        database.execute("pragma journal_mode = wal")
    before = path.read_bytes()
    side = emdcc.pair(path, path, temperature=1).supply
    weights = np.exp([0, 1, 3]) / [1, 2, 4]
    assert (list(side.labels), side.edges.tolist(), side.saddle.tolist()) == ([1, 3, 7], [[0, 1]], [5])
    assert side.mass == approx(weights / weights.sum()) and (side.coords == POINTS[[0, 1, 3]]).all()
    assert path.read_bytes() == before and list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("protocol", range(6))
def test_plain_arrays_in_every_protocol(protocol):
    for array in (POINTS[0], POINTS.T, POINTS.astype(">f4"), np.arange(6), POINTS[0, ::2]):
        assert decode_array(pickle.dumps(array, protocol)).tolist() == array.ravel().tolist()


def test_a_pickle_is_never_run(tmp_path):
    class Trap:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "ran"),)

    path = write_database(
        tmp_path / "a.sqlite", ["update tbl_minima set coords = ? where _id = 3", [pickle.dumps(Trap())]]
    )
    with pytest.raises(emdcc.InputError, match=r"minimum 3: coords .*mkdir.*--cost energy"):
        emdcc.pair(path, path, temperature=1)
    assert (
        emdcc.pair(path, path, temperature=1, cost="energy").shape == (4, 4)
        and not (tmp_path / "ran").exists()
    )


@pytest.mark.parametrize(
    "data",
    [
        *(None, "text", b"", pickle.dumps(POINTS)[:-9], b"\x80\x02Nr\xff\xff\xff\x7f."),
        *map(
            pickle.dumps, ([1.0, 2.0], np.array([1, "a"], dtype=object), np.array([1j]), np.array([np.nan]))
        ),
    ],
    ids=range(9),
)
def test_anything_else_is_refused(data):
    with pytest.raises(emdcc.InputError):
        decode_array(data)


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        ("drop table tbl_transition_states", "lacks the table tbl_transition_states"),
        ("update tbl_minima set energy = null where _id = 3", "_id 3: the energy"),
        ("update tbl_minima set invalid = 1", "no valid minima"),
    ],
)
def test_a_damaged_database_is_refused_by_name(tmp_path, statement, words):
    path = write_database(tmp_path / "a.sqlite", [statement])
    with pytest.raises(emdcc.InputError, match=words):
        emdcc.pair(path, path, temperature=1)
    path.write_bytes(path.read_bytes()[:300])
    with pytest.raises(emdcc.InputError, match="cannot be read as SQLite"):
        emdcc.pair(path, path, temperature=1)


def test_placeholder_coordinates_are_said(tmp_path, caplog):
    placeholders = ("update tbl_minima set coords = ?", [pickle.dumps(np.zeros(1))])
    path = write_database(tmp_path / "bare.sqlite", placeholders)
    emdcc.pair(path, path, temperature=1, cost="energy")
    assert "placeholders" not in caplog.text
    emdcc.pair(path, path, temperature=1)
    assert "all 4 minima have the same coordinates" in caplog.text
