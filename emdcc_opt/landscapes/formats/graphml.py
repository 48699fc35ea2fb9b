"""GraphML, with the same attribute names as the CSV tables."""

import re
from collections.abc import Sequence
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from ...errors import InputError, brief
from ...io.numbers import decimal_mark, parse_number
from ...io.text import read_bytes, read_text
from ..landscape import Landscape, Structures
from .graph_tables import ENERGY, MASS, SADDLE, coordinate_names

Items = Sequence[tuple[str, dict[str, str]]]  # what to call each node or edge, and its attributes


def read_graphml(path: Path, encoding: str | None) -> Landscape:
    # networkx's reader would invent a node for a misspelt edge end, and reject 1.0D-5 or 0,5 without a place.
    root = _parse(path, encoding)
    keys = root.findall("{*}key")
    names = {key.get("id"): (key.get("attr.name") or key.get("id") or "").strip().lower() for key in keys}

    def attributes(element: ElementTree.Element, kind: str) -> dict[str, str]:
        defaults = {
            names[key.get("id")]: key.findtext("{*}default")
            for key in keys
            if key.get("for", "all") in (kind, "all")
        }
        own = {
            names.get(data.get("key"), data.get("key") or ""): data.text
            for data in element.findall("{*}data")
        }
        return {name: text.strip() for name, text in {**defaults, **own}.items() if text and text.strip()}

    index: dict[str, int] = {}
    nodes, edges = [], []
    ends: list[list[int]] = []
    for node in root.findall(".//{*}node"):
        label = node.get("id")
        if label is None or label in index:
            raise InputError(f"{path}: node {len(index) + 1} needs an id of its own")
        index[label] = len(index)
        nodes.append((f"{path}: node {brief(label)}", attributes(node, "node")))
    if not nodes:
        raise InputError(f"{path}: holds no nodes")
    for edge in root.findall(".//{*}edge"):
        pair = [edge.get("source", ""), edge.get("target", "")]
        if unknown := [end for end in pair if end not in index]:
            raise InputError(
                f"{path}: edge {len(ends) + 1} names {brief(unknown[0])}, which is no node; ids must match exactly"
            )
        ends.append([index[end] for end in pair])
        edges.append((f"{path}: edge {len(ends)}", attributes(edge, "edge")))
    mass = _numbers(nodes, MASS)
    if mass is not None and (mass < 0).any():
        raise InputError(f"{nodes[np.argmax(mass < 0)][0]}: a mass cannot be negative")
    present = sorted({name for _, found in nodes for name in found})
    axes = coordinate_names(present)
    listed = next((name for name in ("coords", "pos") if name in present), None)

    def load(rows: np.ndarray) -> np.ndarray:
        kept = [nodes[k] for k in rows]
        if listed:
            return _points(kept, listed)
        return np.array([_numbers(kept, (axis,), True) for axis in axes]).T

    return Landscape(
        path.stem,
        np.array(list(index), dtype=object),
        np.array(ends, dtype=np.int64).reshape(-1, 2),
        _numbers(nodes, ENERGY),
        _numbers(edges, SADDLE),
        mass=mass,
        structures=Structures(path, load) if axes or listed else None,
    )


def _parse(path: Path, encoding: str | None) -> ElementTree.Element:
    declared = re.search(rb'<\?xml[^>]*encoding=["\']([\w.-]+)', read_bytes(path)[:200])
    if declared and not declared[1].lower().startswith(b"utf"):
        encoding = encoding or declared[1].decode()
    text = re.sub(r"^\s*<\?xml[^>]*\?>", lambda match: "\n" * match[0].count("\n"), read_text(path, encoding))
    if "<!ENTITY" in text:
        raise InputError(f"{path}: defines XML entities, which are not read; save it without them")
    try:
        return ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        raise InputError(f"{path}: not valid XML ({error}); mend it there") from None


def _numbers(items: Items, names: tuple[str, ...], required: bool = False) -> np.ndarray | None:
    name = next((name for name in names if required or any(name in found for _, found in items)), None)
    if name is None:
        return None
    for place, found in items:
        if name not in found:
            raise InputError(f"{place} has no {name}, though others do; give it one")
    mark = decimal_mark(found[name] for _, found in items)
    return np.array([parse_number(found[name], f"{place}, {name}", mark) for place, found in items])


def _points(nodes: Items, name: str) -> np.ndarray:
    points: list[list[float]] = []
    for place, found in nodes:
        points.append(
            [
                parse_number(x, f"{place}, {name}")
                for x in re.split(r"[\s,;\[\]()]+", found.get(name, ""))
                if x
            ]
        )
        if not points[-1] or len(points[-1]) != len(points[0]):
            raise InputError(
                f"{place} has {len(points[-1])} coordinates; every node needs the same positive number"
            )
    return np.array(points)
