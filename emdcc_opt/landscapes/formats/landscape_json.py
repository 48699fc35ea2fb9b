"""One landscape as JSON: the form in which `emdcc bln` stores its graphs."""

from pathlib import Path

import numpy as np

from ...errors import InputError, located
from ...io.json_values import dumps, read_json
from ...io.text import write_text
from ...side import Side
from ...values import validate
from ...values.documents import require_format
from ..landscape import Landscape, Structures

FORMAT = "emdcc-landscape"
VERSION = 1


def read_landscape_json(path: Path) -> Landscape:
    data = read_json(path)
    with located(path):
        if not isinstance(data, dict) or "mass" not in data:
            raise InputError(f"is not a file of format {FORMAT}; pair takes one graph from each of A and B")
        require_format(data, FORMAT, VERSION)
        side = Side(
            data["mass"], data.get("edges", []), data.get("labels"), data.get("coords"), data.get("energy")
        )
        edges = np.array(data.get("edges", []), dtype=np.int64).reshape(-1, 2)
        saddle = None if data.get("saddle") is None else validate.vector(data["saddle"], "saddle")
        if saddle is not None and (len(saddle) != len(edges) or not np.isfinite(saddle).all()):
            raise InputError("saddle needs one finite energy per edge")
        metric = validate.choice(data.get("metric", "euclidean"), "metric", ("euclidean", "lrmsd"))
    labels = np.fromiter(map(side.label, range(len(side))), dtype=object)
    structures = None if side.coords is None else Structures(path, side.coords.__getitem__)
    return Landscape(
        path.stem, labels, edges, side.energy, saddle, side.mass, structures=structures, metric=metric
    )


def write_landscape_json(landscape: Landscape, coords: np.ndarray, path: Path) -> None:
    arrays = {name: getattr(landscape, name) for name in ("labels", "mass", "energy", "edges", "saddle")}
    data = {name: array.tolist() for name, array in {**arrays, "coords": coords}.items() if array is not None}
    write_text(path, dumps({"format": FORMAT, "version": VERSION, "metric": landscape.metric, **data}) + "\n")
