"""The suite of Pyomo models with one addition each: how it is made, and how a row of it becomes a model."""

import csv
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pyomo.environ as pyo

import emdcc_opt as emdcc
from emdcc_opt.values.choices import Family

TABLE = "questions.csv"
COLUMNS = ("instance", "kind", "problem", "max_edges", "budget", "i", "j", "value")
GRAPHS: tuple[tuple[Family, int], ...] = (
    ("sparse", 9),
    ("sparse", 10),
    ("voronoi", 10),
    ("voronoi", 15),
    ("voronoi", 20),
)

Line = dict[str, Any]


def write_variants(folder: Path, seeds: list[int]) -> int:
    folder.mkdir(parents=True, exist_ok=True)
    lines: list[Line] = []
    for instance in (emdcc.generate(family, size, seed) for seed in seeds for family, size in GRAPHS):
        emdcc.write(instance, folder / f"{instance.name}.json")
        lines += ({"instance": instance.name, **line} for line in _lines_for(instance))
    with (folder / TABLE).open("w", newline="") as file:
        writer = csv.DictWriter(file, COLUMNS)
        writer.writeheader()
        writer.writerows(lines)
    return len(lines)


def _lines_for(instance: emdcc.Instance) -> Iterator[Line]:
    """Each addition is sized so that the EMD's plan breaks it."""
    (n, m), greedy = instance.shape, emdcc.solve(instance, "ccc", "greedy")
    plan = list(emdcc.solve(instance, "emd").plan or ())
    i, j, largest = max(plan, key=lambda edge: edge[2])
    image = max(3, max(Counter(supply for supply, _, _ in plan).values()) - 1)
    in_corner = sum(flow for supply, demand, flow in plan if supply < n // 2 and demand < m // 2)
    cc = {"problem": "cc", "max_edges": n + m - 1}
    for limits in (cc, {"problem": "ccc", "max_edges": greedy.edges, "budget": greedy.cost}):
        yield {**limits, "kind": "cap", "i": i, "j": j, "value": round(largest / 2, 6)}
        yield {**limits, "kind": "image", "value": image}
    yield {**cc, "kind": "closed", "i": i, "j": j}
    yield {**cc, "kind": "quota", "value": round(in_corner + 0.05, 6)}
    for kind in ("charge", "tolls", "depots"):
        yield {"problem": "cc", "kind": kind, "value": 0.02}
    yield {**cc, "kind": "lorries", "i": i, "value": round(largest / 3.5, 6)}


def read_lines(folder: Path) -> list[Line]:
    with (folder / TABLE).open(newline="") as file:
        return [{key: cell for key, cell in line.items() if cell} for line in csv.DictReader(file)]


def model_of(instance: emdcc.Instance, line: Line) -> Any:
    limits: dict[str, Any] = {key: float(line[key]) for key in ("max_edges", "budget") if key in line}
    model = emdcc.build_model(instance, line["problem"], **limits)
    (n, m), value = instance.shape, float(line.get("value", 0))
    i, j = int(line.get("i", 0)), int(line.get("j", 0))
    model.added = pyo.ConstraintList()
    match line["kind"]:
        case "cap":
            model.added.add(model.flow[i, j] <= value)
        case "closed":
            model.edge[i, j].fix(0)
        case "quota":
            model.added.add(sum(model.flow[k, l] for k in range(n // 2) for l in range(m // 2)) >= value)
        case "image":
            for k in model.supplies:
                model.added.add(sum(model.edge[k, :]) <= value)
        case "charge":
            model.objective.expr += value * sum(model.edge.values())
        case "tolls":
            lengths = instance.cost / instance.cost.mean()
            model.objective.expr += sum(
                value * float(lengths[pair]) * model.edge[pair] for pair in model.pairs
            )
        case "depots":
            model.is_depot = pyo.Var(model.supplies, within=pyo.Binary)
            for k in model.supplies:
                model.added.add(sum(model.edge[k, :]) <= 2 + 4 * model.is_depot[k])
            model.objective.expr += value * sum(model.is_depot.values())
        case "lorries":
            model.lorries = pyo.Var(model.demands, within=pyo.NonNegativeIntegers, bounds=(0, 10))
            for l in model.demands:
                model.added.add(model.flow[i, l] <= value * model.lorries[l])
            model.objective.expr += value * sum(model.lorries.values())
        case unknown:
            raise SystemExit(f"{TABLE} has the kind {unknown!r}, which this script does not know")
    return model
