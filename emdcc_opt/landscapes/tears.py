"""The edges of the supply graph whose ends the EMD's plan sends apart."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..display.sheet import Sheet, number, percent
from ..instance import Instance
from ..numerics.graphs import Neighbours, pieces
from ..plan import Pair, Plan
from ..result import Result
from ..values.documents import json_label

SUPPLIES_NAMED = 8
LABELLED = ("source", "target", "stray_from", "stray_to")


class Tear(NamedTuple):
    """The joint image of an edge's ends is in pieces. What goes outside the heaviest piece is stray."""

    ends: Pair
    saddle: float | None
    stray_mass: float
    stray_pairs: list[Pair]  # the heaviest first
    # In the demand graph, from the heaviest piece to the heaviest stray pair; None if no path leads there.
    steps: int | None
    moved: float | None  # of the two ends' mass, in a plan that was given


def tears_of(instance: Instance, emd_plan: Plan, other: Plan | None = None) -> list[Tear]:
    """By falling stray mass."""
    supply, around = instance.supply, instance.demand.neighbours
    flows: list[dict[int, float]] = [{} for _ in range(len(supply))]
    for i, j, flow in emd_plan:
        flows[i][j] = flow
    moved = None if other is None else _moved(instance, emd_plan, other)
    tears = []
    for k, (u, v) in enumerate(supply.edges.tolist()):
        sent = {(i, j): flow for i in (u, v) for j, flow in flows[i].items()}
        parts = pieces({j for _, j in sent}, around)
        if len(parts) < 2:
            continue
        main = parts[
            int(np.argmax([sum(flow for (_, j), flow in sent.items() if j in part) for part in parts]))
        ]
        strays = sorted((pair for pair in sent if pair[1] not in main), key=sent.__getitem__, reverse=True)
        tears.append(
            Tear(
                (u, v),
                None if supply.saddle is None else float(supply.saddle[k]),
                sum(sent[pair] for pair in strays),
                strays,
                _steps(main, strays[0][1], around),
                None if moved is None else float(moved[u] + moved[v]),
            )
        )
    return sorted(tears, key=lambda tear: -tear.stray_mass)


def _steps(start: set[int], target: int, around: Neighbours) -> int | None:
    seen, layer, steps = set(start), start, 1
    while layer and layer.isdisjoint(around[target]):
        layer = set().union(*(around[vertex] for vertex in layer)) - seen
        seen |= layer
        steps += 1
    return steps if layer else None


def _moved(instance: Instance, emd_plan: Plan, other: Plan) -> np.ndarray:
    """For each supply, the mass that no longer goes where the EMD's plan sends it."""
    fewer = emd_plan.to_sparse(instance.shape) - other.to_sparse(instance.shape)
    return np.asarray(fewer.maximum(0).sum(axis=1)).ravel()


def tear_record(instance: Instance, tear: Tear) -> dict[str, Any]:
    supply, (i, j) = instance.supply, tear.stray_pairs[0]
    record = {
        "source": supply.label(tear.ends[0]),
        "target": supply.label(tear.ends[1]),
        "saddle": tear.saddle,
        "stray_mass": tear.stray_mass,
        "stray_from": supply.label(i),
        "stray_to": instance.demand.label(j),
        "steps": tear.steps,
    }
    return record if tear.moved is None else {**record, "moved": tear.moved}


def tears_as_json(instance: Instance, tears: Sequence[Tear]) -> list[dict[str, Any]]:
    records = [tear_record(instance, tear) for tear in tears]
    return [{**record, **{key: json_label(record[key]) for key in LABELLED}} for record in records]


def tears_sheet(emd: Result, tears: Sequence[Tear], most: int | None = None) -> Sheet:
    instance = emd.instance
    edges, total = len(instance.supply.edges), min(instance.supply.mass.sum(), instance.demand.mass.sum())
    has_moved, rows = any(tear.moved is not None for tear in tears), []
    for tear in tears[:most]:
        own = tear_record(instance, tear)
        row = [
            f"{own['source']} – {own['target']}",
            f"{own['stray_from']} → {own['stray_to']}",
            number(tear.saddle),
        ]
        row += [number(tear.stray_mass, 3), percent(tear.stray_mass / total), str(tear.steps or "no path")]
        rows.append(row + [number(tear.moved, 3)] * has_moved)
    header = ["torn edge", "heaviest stray flow", "saddle", "stray mass", "of all", "steps away"]
    notes = [
        "Stray mass lands apart from the rest of an edge's two ends. To mend the edge it must move, or further edges "
        "must bridge the steps.",
        "A change of masses tears edges too, so the count does not show that the graphs differ; contrast does.",
    ]
    notes *= bool(tears)
    at_a_tear = {end for tear in tears for end in tear.ends}
    alone = [
        own[0] for own in (emd.check.broken if emd.check else ()) if len(own) == 1 and own[0] not in at_a_tear
    ]
    if alone:
        names = ", ".join(str(instance.supply.label(i)) for i in alone[:SUPPLIES_NAMED])
        more = f" and {len(alone) - SUPPLIES_NAMED} more" * (len(alone) > SUPPLIES_NAMED)
        notes.append(
            f"Supplies that it scatters over demands that are not connected, with no edge torn: {names}{more}"
        )
    if has_moved:
        notes.append("Moved is the mass of the two ends that your plan sends elsewhere than the EMD's.")
    if len(rows) < len(tears):
        notes.append(f"These are the worst {len(rows)}; emdcc tears lists all.")
    title = f"The EMD's plan tears {len(tears)} of the {edges} edges of the supply graph"
    return Sheet(title, header + ["moved"] * has_moved, rows, notes)
