"""GraphML, with the same attribute names as the CSV tables, as networkx, igraph, Gephi, yEd and Cytoscape write it."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from ...errors import InputError, brief
from ...io.numbers import decimal_mark, parse_number
from ...io.table import header_name
from ...io.text import log, read_bytes, read_text
from ..landscape import Landscape, Structures
from .graph_tables import ENERGY, MASS, SADDLE, coordinate_names

Items = Sequence[tuple[str, dict[str, str]]]  # what to call each node or edge, and its attributes


NAMES = ("label", "name", "shared_name")  # Gephi's and yEd's, igraph's, and Cytoscape's
MISSING = ("", "nan", "null")  # how these programs write a number that a node lacks
DRAWING = ("r", "g", "b", "size", "color", "shape")


def read_graphml(path: Path, encoding: str | None) -> Landscape:
    # networkx's reader would invent a node for a misspelt edge end, and reject 1.0D-5 or 0,5 without a place.
    root = _parse(path, encoding)
    _require_plain_graph(root, path)
    of_node, of_edge = (_attribute_reader(root, kind) for kind in ("node", "edge"))
    index: dict[str, int] = {}
    nodes, edges, groups = [], [], set()
    ends: list[list[int]] = []
    for node in root.findall(".//{*}node"):
        name = node.get("id")
        if node.find("{*}graph") is not None or node.get("yfiles.foldertype"):
            groups.add(name)
            continue
        if name is None or name in index:
            raise InputError(f"{path}: node {len(index) + 1} needs an id of its own")
        index[name] = len(index)
        nodes.append((f"{path}: node {brief(name)}", of_node(node)))
    if not nodes:
        raise InputError(f"{path}: holds no nodes")
    for edge in root.findall(".//{*}edge"):
        pair = [edge.get("source", ""), edge.get("target", "")]
        if unknown := [end for end in pair if end not in index]:
            cause = (
                "a group and no vertex; join the edge to one of its members"
                if unknown[0] in groups
                else "no node; ids must match exactly"
            )
            raise InputError(f"{path}: edge {len(ends) + 1} names {brief(unknown[0])}, which is {cause}")
        ends.append([index[end] for end in pair])
        edges.append((f"{path}: edge {len(ends)}", of_edge(edge)))
    mass = _numbers(nodes, MASS)
    if mass is not None and (mass < 0).any():
        raise InputError(f"{nodes[np.argmax(mass < 0)][0]}: a mass cannot be negative")
    return Landscape(
        path.stem,
        np.array(_names(path, nodes) or list(index), dtype=object),
        np.array(ends, dtype=np.int64).reshape(-1, 2),
        _numbers(nodes, ENERGY),
        _numbers(edges, SADDLE),
        mass=mass,
        structures=_structures(path, nodes),
        ids=np.array(list(index), dtype=object),
        source={"format": "GraphML"},
    )


def _require_plain_graph(root: ElementTree.Element, path: Path) -> None:
    if (hyperedge := root.find(".//{*}hyperedge")) is not None:
        members = [end.get("node") for end in hyperedge.findall("{*}endpoint")]
        raise InputError(
            f"{path}: has a hyperedge on {brief(members)}, which is not read; replace it by ordinary edges"
        )
    if (count := sum(graph.find("{*}node") is not None for graph in root.findall("{*}graph"))) > 1:
        raise InputError(f"{path}: holds {count} graphs; save the one that you mean by itself")


def _attribute_reader(
    root: ElementTree.Element, kind: str
) -> Callable[[ElementTree.Element], dict[str, str]]:
    # Cytoscape gives a node's key and an edge's the same id, so those for this kind come last and win.
    keys = sorted(root.findall("{*}key"), key=lambda key: key.get("for", "all") in (kind, "all"))
    names = {key.get("id"): header_name(key.get("attr.name") or key.get("id") or "") for key in keys}
    defaults = {
        names[key.get("id")]: key.findtext("{*}default")
        for key in keys
        if key.get("for", "all") in (kind, "all")
    }

    def attributes(element: ElementTree.Element) -> dict[str, str]:
        found = dict(defaults)
        for data in element.findall("{*}data"):
            found[names.get(data.get("key")) or header_name(data.get("key") or "")] = data.text
        drawn = (" ".join((label.text or "").split()) for label in element.findall("{*}data//{*}NodeLabel"))
        found["label"] = (found.get("label") or "").strip() or next(filter(None, drawn), None)  # yEd's
        texts = {name: (text or "").strip() for name, text in found.items()}
        return {
            name: text
            for name, text in texts.items()
            if text and (name in NAMES or text.lower() not in MISSING)
        }

    return attributes


def _names(path: Path, nodes: Items) -> list[str] | None:
    """What the program showed for each node, if that tells them apart."""
    present = [key for key in NAMES if any(key in found for _, found in nodes)]
    for key in present:
        names = [found[key] for _, found in nodes if key in found]
        if len(set(names)) == len(nodes):
            return names
    if present:
        log.warning("%s: some nodes lack a %s or share one, so their ids serve as labels", path, present[0])
    return None


def _structures(path: Path, nodes: Items) -> Structures | None:
    present = sorted({name for _, found in nodes for name in found})
    listed = next((name for name in ("coords", "pos") if name in present), None)
    axes, caveat = coordinate_names(present), ""
    if not listed and {"x", "y"} <= set(present) and any(name in present for name in DRAWING):
        if numbered := coordinate_names([name for name in present if name not in ("x", "y", "z")]):
            axes = numbered
        else:
            caveat = (
                f"{path}: x and y come with sizes or colours, so they look like a drawing's layout and not like "
                "coordinates; if so, use --cost energy, or give a table of costs as --cost FILE"
            )

    def load(rows: np.ndarray) -> np.ndarray:
        kept = [nodes[k] for k in rows]
        if listed:
            return _points(kept, listed)
        return np.array([_numbers(kept, (axis,), True) for axis in axes]).T

    return Structures(path, load, caveat=caveat) if axes or listed else None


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
