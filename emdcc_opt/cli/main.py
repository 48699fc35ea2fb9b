"""The program's commands, and its exit statuses."""

import gc
import logging
import os
import sys
import warnings
from typing import Annotated

import typer

from ..core.background import is_work_left_behind
from ..core.machine import hardware, versions
from ..core.signals import defer_signals, exit_status, unwind_on_signals
from ..errors import InputError, SolverError, is_out_of_memory, remedy_for
from ..io.guard import guarding_inputs
from . import (
    audit,
    bench,
    bln,
    check,
    compare,
    contrast,
    frontier,
    hardness,
    making,
    plot,
    solve,
    stress,
    tears,
)
from .help import Command, Program, example_for
from .streams import protect_streams
from .terminal import WarningsToStandardError, say, warn

BAD_INPUT, SOLVER_ERROR = 2, 3

app = typer.Typer(
    cls=Program,
    epilog=example_for("compare"),
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _command in (
    *(compare.compare, solve.solve, check.check, contrast.contrast),
    *(frontier.frontier, tears.tears, hardness.hardness),
    *(solve.certify, audit.audit),
    *(making.pair, making.generate, making.instances, making.export, bench.bench),
    *(stress.stress, plot.plot, bln.bln),
):
    app.command(cls=Command, epilog=example_for(_command.__name__))(_command)


@app.callback(invoke_without_command=True)
def emdcc(
    context: typer.Context,
    version: Annotated[
        bool, typer.Option("--version", help="Show versions and hardware, for bug reports.")
    ] = False,
) -> None:
    """Exact mass transport between two graphs under connectivity constraints.

    Connected supplies must land on connected demands. Problem cc asks for the least cost of shipping everything,
    and ccc for the most flow within a budget.
    """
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
        with guarding_inputs(), warnings.catch_warnings():
            warnings.showwarning = lambda message, *_: warn(f"note: {message}")
            status = app(arguments, prog_name="emdcc", standalone_mode=False) or 0
        sys.stdout.flush()
        return status
    except (Exception, KeyboardInterrupt) as error:
        return _reported(error)
    finally:
        log.removeHandler(handler)


def _reported(error: BaseException) -> int:
    if _is_ctrl_c(error):
        return exit_status()
    if isinstance(error, InputError):
        status, message = BAD_INPUT, str(error)
    elif is_out_of_memory(error):
        remedy = "allow more (ulimit -v, or the queue's request), or use fewer threads or a smaller instance"
        status, message = SOLVER_ERROR, f"out of memory; {remedy}"
    elif isinstance(error, SolverError):
        status, message = SOLVER_ERROR, f"solver error: {error}"
    elif isinstance(error, OSError):
        place = f"{error.filename}: " if error.filename else ""
        status, message = BAD_INPUT, f"{place}{error.strerror or error}; {remedy_for(error)}"
    elif hasattr(error, "format_message"):  # Typer does not export the class of its usage errors
        status, message = BAD_INPUT, f"{error.format_message()} See --help."
    else:
        raise error
    warn(f"emdcc: {message}")
    return status


def _is_ctrl_c(error: BaseException | None) -> bool:
    """A library that is interrupted while it loads often raises an error of its own instead."""
    return error is not None and (
        isinstance(error, KeyboardInterrupt | typer.Abort) or _is_ctrl_c(error.__cause__ or error.__context__)
    )


def main() -> None:
    protect_streams()
    try:
        unwind_on_signals()
        status = run(sys.argv[1:])
        defer_signals()
    except KeyboardInterrupt:
        status = exit_status()
    if is_work_left_behind():
        sys.stderr.flush()
        os._exit(status)
    sys.stdout = sys.stderr  # some solvers print a farewell as they unload
    gc.freeze()  # tidying up a large model would take a second
    sys.exit(status)
