"""Each recipe in docs/development.md works by listing one function in one table."""

import re
from dataclasses import replace
from typing import NamedTuple

from builders import ROOT, paths, unaided

import emdcc_opt as emdcc
from emdcc_opt.dispatch.methods import HEURISTICS, Heuristic
from emdcc_opt.landscapes.formats import recognise
from emdcc_opt.milp import cuts


def test_the_manuals_heuristic(monkeypatch):
    scope, page = {}, (ROOT / "docs" / "development.md").read_text(encoding="utf-8")
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], scope)
    monkeypatch.setitem(HEURISTICS, "diagonal", Heuristic(scope["run_diagonal"]))
    monkeypatch.setattr("emdcc_opt.dispatch.answer.METHODS", tuple(HEURISTICS))  # it is made on import
    result = emdcc.solve(emdcc.read("fig2"), "ccc", "diagonal")
    assert (result.method, result.status, result.objective) == ("diagonal", "feasible", 4 + 3 + 4)


def test_a_lazy_cut(monkeypatch):
    class Never(NamedTuple):
        pair: tuple

        def rows(self, transport, strengthen):
            yield transport.active[self.pair] <= 0

    def separate(question, support):
        return [Never((0, 0))] if (0, 0) in support else []

    monkeypatch.setattr(cuts, "LAZY", (*cuts.LAZY, separate))
    assert unaided(paths([1, 1], [1, 1], [[1, 5], [5, 1]]), "milp").objective == 10


def test_a_landscape_format(monkeypatch, tmp_path):
    def read(path, encoding):
        return replace(recognise.read_landscape("bln69-01"), name=path.read_text())

    monkeypatch.setattr(recognise, "FORMATS", (*recognise.FORMATS, recognise.Format(read, ["*.own"])))
    (tmp_path / "a.own").write_text("mine")
    assert emdcc.pair(tmp_path / "a.own", "bln69-02", keep=3).name == "mine--bln69-02"
