"""emdcc audit"""

from pathlib import Path
from typing import Annotated

import typer

from ..certify import audit as audit_file
from . import options as o
from .terminal import print_json, say, status_line


def audit(
    proof: Annotated[Path, typer.Argument(help="A .json or .json.gz file from emdcc certify.")],
    instance: Annotated[
        str | None, typer.Argument(help="An instance file or library name that the proof must be about.")
    ] = None,
    json: o.Json = False,
) -> None:
    """Check a certificate in exact arithmetic; exit 1 if its proof fails."""
    with status_line() as line:
        verdict = audit_file(
            proof, instance, progress=lambda done, steps: line.show(f"{done:,} of {steps:,} steps checked")
        )
    print_json(verdict.to_dict()) if json else say(*verdict.summary().split("\n"))
    if not verdict.valid:
        raise typer.Exit(1)
