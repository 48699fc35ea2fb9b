"""Layouts against trying every partition, and the search by cases against the model."""

import random
from itertools import product

import networkx as nx
import numpy as np
import pytest
from builders import outcome, unaided

import emdcc_opt as emdcc
from emdcc_opt.core.question import Question
from emdcc_opt.search import engine, setup
from emdcc_opt.search.cases import Cases


def tied_instance(seed, largest):
    rng = random.Random(seed)
    kind, n = rng.choice(["uniform", "counts", "surplus", "deficit"]), rng.randint(4, largest)
    m = n if kind == "uniform" else rng.randint(4, largest)
    base = emdcc.generate(rng.choice(["sparse", "path"]), n, seed, demand_size=m)
    if kind == "uniform":
        masses = np.ones(n), np.ones(m)
    else:
        draw = np.random.default_rng(seed)
        totals = 12 + (kind == "surplus"), 12 + (kind == "deficit")
        masses = [draw.multinomial(total, np.ones(size) / size) for total, size in zip(totals, (n, m))]
    sides = (emdcc.Side(mass, side.edges) for mass, side in zip(masses, (base.supply, base.demand)))
    return emdcc.Instance(*sides, base.cost), n + m - rng.randint(0, 3)


def partitions(items):
    if not items:
        yield []
        return
    for rest in partitions(items[1:]):
        yield [[items[0]], *rest]
        for k in range(len(rest)):
            yield [*rest[:k], [items[0], *rest[k]], *rest[k + 1 :]]


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.slow
def test_the_layouts_are_those_of_the_definition(seed):
    draw = np.random.default_rng(seed)
    base = emdcc.generate("sparse", 6, seed, demand_size=5)
    x, y = (1 + draw.multinomial(13 - size, np.ones(size) / size) for size in (6, 5))
    instance = emdcc.Instance(emdcc.Side(x, base.supply.edges), emdcc.Side(y, base.demand.edges), base.cost)
    around, expected = instance.demand.graph(), set()
    for parts in partitions(list(range(5))):
        if len(parts) > 1 and all(nx.is_connected(around.subgraph(part)) for part in parts):
            for home in product(range(len(parts)), repeat=6):
                if np.bincount(home, x, len(parts)).tolist() == [y[part].sum() for part in parts] and all(
                    nx.is_connected(around.subgraph(parts[home[i]] + parts[home[k]]))
                    for i, k in instance.supply.edges
                ):
                    expected.add(tuple(sum(1 << j for j in parts[k]) for k in home))
    cases = Cases(setup.new_state(Question.of(instance, "cc", 10, ties="exact"), 1.0)[0][0])
    for work in range(0, 10**6, 50):
        if not cases.is_complete:
            cases.list_until(work)
    assert expected
    assert sorted(map(tuple, cases.lister.allowed[: len(cases)].tolist())) == sorted(expected)


def test_the_cases_cover_every_plan(monkeypatch):
    for name, value in {"NODES_BEFORE_CASES": -100, "NODES_PER_CASE": 0, "FIRST_LISTING": 10**8}.items():
        monkeypatch.setattr(engine, name, value)
    # The search does not wait for this code to be compiled.
    Cases(setup.new_state(Question.of(emdcc.read("fig2"), "cc", 4), 1.0)[0][0]).list_until(1)
    split = 0
    for seed in range(30):
        instance, most = tied_instance(seed, 5)
        found = unaided(instance, "search", max_edges=most)
        assert outcome(found) == outcome(unaided(instance, "milp", max_edges=most)), seed
        split += found.stats.get("cases", 0) > 0
    assert split >= 10


def test_counts_scaled_to_one_total_cannot_split():
    """Sums in 41sts meet sums in 43rds only at 0 and 1, so a support must span, however many vertices there are."""
    base = emdcc.generate("path", 20, 0)
    sides = (emdcc.Side(np.append(np.full(19, 2), last) / (38 + last), base.supply.edges) for last in (3, 5))
    result = emdcc.solve(emdcc.Instance(*sides, base.cost), max_edges=38, time_limit=5)
    assert (result.status, result.assumes, result.stats.get("nodes")) == ("infeasible", [], None)
