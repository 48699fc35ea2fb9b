"""The program's commands, and its exit statuses."""

import io
import logging
import os
import sys
from typing import Annotated

import typer

from ..errors import InputError, SolverError
from ..machine import hardware, versions
from . import bench, bln, check, compare, frontier, hardness, making, plot, solve
from .terminal import WarningsToStandardError, say, warn

BAD_INPUT, SOLVER_ERROR, INTERRUPTED = 2, 3, 130

app = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _command in (
    *(compare.compare, solve.solve, check.check, frontier.frontier, hardness.hardness),
    *(making.pair, making.generate, making.instances, making.export, bench.bench, plot.plot, bln.bln),
):
    app.command()(_command)


@app.callback(invoke_without_command=True)
def emdcc(
    context: typer.Context,
    version: Annotated[
        bool, typer.Option("--version", help="Show versions and hardware, for bug reports.")
    ] = False,
) -> None:
    """Exact mass transport between two graphs under connectivity constraints. Try: emdcc compare fig2"""
    if version:
        say(*(f"{name} {number}" for name, number in versions().items()), hardware())
        raise typer.Exit
    if context.invoked_subcommand is None:
        print(context.get_help())


def run(arguments: list[str]) -> int:
    """Run one command line, and return its exit status."""
    handler, log = WarningsToStandardError(), logging.getLogger("emdcc_opt")
    log.addHandler(handler)
    try:
        return app(arguments, prog_name="emdcc", standalone_mode=False) or 0
    except InputError as error:
        warn(f"emdcc: {error}")
        return BAD_INPUT
    except SolverError as error:
        warn(f"emdcc: solver error: {error}")
        return SOLVER_ERROR
    except MemoryError:
        warn("emdcc: out of memory; use a smaller instance")
        return SOLVER_ERROR
    except (KeyboardInterrupt, typer.Abort):
        return INTERRUPTED
    except Exception as error:
        if not hasattr(error, "format_message"):  # Typer does not export the class of its usage errors
            raise
        warn(f"emdcc: {error.format_message()} See --help.")
        return BAD_INPUT
    finally:
        log.removeHandler(handler)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        status = run(sys.argv[1:])
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = 0
    sys.exit(status)
