"""Store what a release writes, and its public names, for tests/project/test_releases.py.

    python scripts/upkeep/record_release.py tests/releases/COMMIT

Run it once, with that release installed. The folder is never edited afterwards.
"""

import argparse
import dataclasses
import inspect
import json
import os
import pickle
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any
from unittest.mock import patch

import typer.main

INSTANCE = {
    "name": "labelled",
    "supply": {
        "mass": [8, 5, 4],
        "edges": [[0, 1], [1, 2]],
        "labels": ["=A1", "β", "01"],
        "coords": [[0, 0], [1, 0], [2, 0.5]],
        "energy": [-1.5, 0, 0.25],
    },
    "demand": {"mass": [4, 3, 6], "edges": [[0, 1], [1, 2]], "labels": [2, 1, 0]},
    "cost": [[1, 7, 1], [6, 1, 9], [None, 5, 1]],
    "max_edges": 4,
    "budget": 12.5,
}
METHOD = "def plan(instance):\n    return [(0, 0, 4.0)]\n"
COMMANDS = (
    "solve instance.json -o result.json",
    "solve instance.json --problem ccc --connectivity full --min-flow 1 -o result-ccc.json",
    "solve instance.json -o plan.csv",
    "solve fig2 --max-edges 4 -o plan-fig2.csv",
    "certify instance.json -o certificate.json",
    "generate sparse --size 4 --seed 1 -o generated.json",
    "certify generated.json --max-edges 7 -o certificate-measured.json.gz",
    "bench instance.json --method exact --method mine.py:plan --time-limit 10 -o bench",
    "bln -o bln --beads 46 --hops 30 --minima 2 --samples 20 --keep 3",
)
HALF_DONE = {
    "search.checkpoint": "solve sparse-12-1 -M 23 --threads 1",
    "proof.checkpoint": "certify sparse-9-2 -M 17 --threads 1 -o certificate-half-done.json",
}


def parameters(function: Any) -> list[list[str]]:
    """Each parameter's name, kind and default."""
    return [
        [name, given.kind.name, "" if given.default is given.empty else repr(given.default)]
        for name, given in inspect.signature(function).parameters.items()
    ]


def describe(value: Any) -> dict[str, Any]:
    if not inspect.isclass(value):
        return {"parameters": parameters(value)} if callable(value) else {}
    described: dict[str, Any] = {"module": value.__module__}
    if issubclass(value, Exception):
        return described
    own = {name: getattr(value, name) for name in vars(value) if not name.startswith("_")}
    fields = [field.name for field in dataclasses.fields(value)] if dataclasses.is_dataclass(value) else []
    return described | {
        "parameters": parameters(value),
        "attributes": sorted(name for name in {*own, *fields} if not name.startswith("_")),
        "methods": {name: parameters(member) for name, member in own.items() if callable(member)},
    }


def public_interface(app: Any) -> dict[str, Any]:
    import emdcc_opt
    from emdcc_opt import plotting, toolkit

    program: Any = typer.main.get_command(app)
    return {
        "python": {
            module.__name__: {name: describe(getattr(module, name)) for name in module.__all__}
            for module in (emdcc_opt, plotting, toolkit)
        },
        "commands": {
            name: [[*option.opts, *option.secondary_opts] for option in command.params]
            for name, command in {"": program, **program.commands}.items()
        },
    }


def objects() -> dict[str, Any]:
    """Between them, these hold every public class."""
    import emdcc_opt as emdcc

    instance = emdcc.Instance.from_dict(INSTANCE)
    return {
        "result": emdcc.solve(instance),
        "frontier": emdcc.frontier(instance, "ccc", points=1),
        "hardness": emdcc.hardness([1, 2, 3]),
    }


def solved_model() -> Any:
    """With an addition, and with cuts both of connectivity and of that addition."""
    import pyomo.environ as pyo

    import emdcc_opt as emdcc

    model = emdcc.build_model(emdcc.read("unattained"))
    model.starved = pyo.Constraint(expr=model.flow[0, 1] + model.flow[0, 0] <= model.flow[0, 0].ub)
    model.full = pyo.Constraint(expr=model.flow[0, 0] >= model.flow[0, 0].ub)
    emdcc.solve_model(model)
    return model


def stop_halfway() -> None:
    """Write the checkpoints of HALF_DONE. A time limit would stop at another point on each machine."""
    from emdcc_opt.certificates import certificate, task
    from emdcc_opt.cli.main import run
    from emdcc_opt.core.run import Stop
    from emdcc_opt.search.engine import Search

    advance = Search._advance

    def stop_soon(search: Search) -> Any:
        if search.nodes > 100:
            raise Stop
        return advance(search)

    search, proof = ([*line.split(), "--checkpoint", name] for name, line in HALF_DONE.items())
    with patch.object(Search, "_advance", stop_soon):
        run(search)
    with patch.object(task, "WORK_PER_SECOND", 4000), patch.object(certificate, "MAX_BYTES", 10_000):
        run(proof)


def main() -> None:
    import emdcc_opt
    from emdcc_opt.cli.main import app

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)
    shutil.copytree(
        Path(emdcc_opt.__file__).parents[1] / "models",
        folder / "models",
        ignore=lambda *_: ["README.md", "__pycache__"],
    )
    os.chdir(folder)
    Path("interface.json").write_text(json.dumps(public_interface(app), separators=(",", ":")) + "\n")
    Path("mine.py").write_text(METHOD)
    emdcc_opt.write(emdcc_opt.Instance.from_dict(INSTANCE), "instance.json")
    Path("objects.pickle").write_bytes(pickle.dumps(objects()))
    Path("model.pickle").write_bytes(pickle.dumps(solved_model()))
    stop_halfway()
    for command in COMMANDS:
        subprocess.run([sys.executable, "-m", "emdcc_opt", *command.split()], check=True)
    for derived in ("report.html", "results.csv"):
        Path("bench", derived).unlink()


if __name__ == "__main__":
    main()
