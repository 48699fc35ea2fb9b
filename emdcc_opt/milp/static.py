"""The textbook model as a file for any solver, and the caveats that go with it."""

import logging
from dataclasses import replace
from pathlib import Path
from textwrap import wrap

import numpy as np
import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept

from ..core.question import Question
from ..numerics.ties import shows_fit
from ..transport import relax
from .transport import formulate

log = logging.getLogger("emdcc_opt")


def _has_fits(question: Question) -> bool:
    if question.masses.cannot_split:
        return False
    if replace(question, ties="auto").with_ties_settled().ties == "exact":
        return True
    return bool((relaxation := relax(question)) and shows_fit(question.given_masses, relaxation.flows.amount))


def caveats(question: Question) -> list[str]:
    bound = "an upper" if question.maximises else "a lower"
    found = []
    has_ghosts = not question.min_flow or question.ties == "generic"
    if question.problem == "cc" and has_ghosts and _has_fits(question):
        found.append(
            f"some supplies may exactly fill some demands, and this model lacks the cuts for such exact fits: its optimum is only {bound} bound"
        )
    if question.problem != "emd" and question.connectivity == "full":
        found.append(f"this model states pairwise connectivity: for full, its optimum is only {bound} bound")
    numbers = np.concatenate([question.supply, question.demand, question.cost[question.usable]])
    if ((numbers > 0) & (numbers < 1e-6)).any() or (numbers > 1e8).any():
        found.append(
            "some masses or costs lie outside 1e-6 to 1e8, where a solver's tolerances can change the answer"
        )
    return found


def write_model(question: Question, path: Path, kind: str) -> None:
    """Write the model as `kind`, mps or lp. Its caveats are logged, and stand at the top of the file."""
    # With every pair, a vertex that can use none still has its row.
    model = formulate(question.with_ties_settled(), compact=True, every_pair=True).model
    notes = caveats(question)
    options = {"symbolic_solver_labels": True}
    if kind == "mps":
        options["skip_objective_sense"] = True  # GLPK refuses that section, and CBC ignores it
        if question.maximises:
            model.objective.expr, model.objective.sense = -model.objective.expr, pyo.minimize
            notes.insert(
                0, "MPS only minimises, so the objective is negated: the most flow is minus its optimum"
            )
    for note in notes:
        log.warning("%s", note)
    comment = "*" if kind == "mps" else "\\"
    with LoggingIntercept(module="pyomo"):  # it warns of a constant objective
        model.write(str(path), format=kind, io_options=options)
        header = "".join(f"{comment} {line}\n" for note in notes for line in wrap(f"Note: {note}.", 76))
        if header and path.is_file():
            path.write_bytes(header.encode() + path.read_bytes())
