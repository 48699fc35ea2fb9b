"""Things that a user might add to a model. Each is sized by the EMD's plan, so that it usually binds."""

import random
from typing import Any

import pyomo.environ as pyo

from emdcc_opt import Result


def _block(model: Any) -> Any:
    model.add_component(f"added_{len(model.component_map(pyo.Block))}", block := pyo.Block(concrete=True))
    block.rows = pyo.ConstraintList()
    return block


def _an_edge(emd: Result, rng: random.Random) -> tuple[int, int, float]:
    assert emd.plan
    return rng.choice(list(emd.plan))


def _charge(model: Any, emd: Result, count: Any) -> None:
    """Make each of `count` cost a fiftieth of the objective."""
    size = (emd.flow if model.objective.sense == pyo.maximize else emd.cost) or 1.0
    model.objective.expr += int(model.objective.sense) * size / 50 * count


def cap(model: Any, emd: Result, rng: random.Random) -> None:
    i, j, flow = _an_edge(emd, rng)
    _block(model).rows.add(model.flow[i, j] <= rng.choice([0, 0.5, 0.9]) * flow)


def quota(model: Any, emd: Result, rng: random.Random) -> None:
    pairs = [(i, j) for i, j in model.pairs if i % 2 and j % 2]
    now = sum(flow for i, j, flow in emd.plan or () if (i, j) in pairs)
    _block(model).rows.add(sum(model.flow[pair] for pair in pairs) >= now + (emd.flow or 0) / 30)


def degrees(model: Any, emd: Result, rng: random.Random) -> None:
    rows, most = _block(model).rows, rng.randint(2, 3)
    for j in model.demands:
        rows.add(sum(model.edge[:, j]) <= most)


def implications(model: Any, emd: Result, rng: random.Random) -> None:
    rows = _block(model).rows
    for _ in range(3):
        used, other = model.edge[_an_edge(emd, rng)[:2]], model.edge[rng.choice(list(model.pairs))]
        rows.add(rng.choice([used <= other, used + other <= 1]))


def thick_edges(model: Any, emd: Result, rng: random.Random) -> None:
    rows, (i, _, flow) = _block(model).rows, _an_edge(emd, rng)
    for j in model.demands:
        rows.add(model.flow[i, j] >= flow / 3 * model.edge[i, j])


def equal_charges(model: Any, emd: Result, rng: random.Random) -> None:
    _charge(model, emd, sum(model.edge.values()))


def charges_and_rewards(model: Any, emd: Result, rng: random.Random) -> None:
    least = rng.choice([-0.3, 0, 0.5])
    _charge(model, emd, sum(rng.uniform(least, 1) * edge for edge in model.edge.values()))


def depots(model: Any, emd: Result, rng: random.Random) -> None:
    """A supply with more than one edge must be opened."""
    block = _block(model)
    block.is_open = pyo.Var(model.supplies, within=pyo.Binary)
    for i in model.supplies:
        block.rows.add(sum(model.edge[i, :]) <= 1 + 3 * block.is_open[i])
    _charge(model, emd, sum(block.is_open.values()))


def lorries(model: Any, emd: Result, rng: random.Random) -> None:
    block, pairs = _block(model), sorted({_an_edge(emd, rng)[:2] for _ in range(4)})
    block.lorries = pyo.Var(pairs, within=pyo.NonNegativeIntegers, bounds=(0, 40))
    for pair in pairs:
        block.rows.add(model.flow[pair] <= (emd.flow or 0) / 17 * block.lorries[pair])
    _charge(model, emd, sum(block.lorries.values()))


def largest_flow(model: Any, emd: Result, rng: random.Random) -> None:
    block = _block(model)
    block.level = pyo.Var()
    for flow in model.flow.values():
        block.rows.add(flow <= block.level)
    _charge(model, emd, 100 * block.level / (emd.flow or 1.0))


ADDITIONS = (
    cap,
    quota,
    degrees,
    implications,
    thick_edges,
    equal_charges,
    charges_and_rewards,
    depots,
    lorries,
    largest_flow,
)
