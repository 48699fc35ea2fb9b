"""Exact mass transport between two graphs under connectivity constraints.

The names in `__all__` are the public interface, with those of `emdcc_opt.plotting` and `emdcc_opt.toolkit`.
"""

import sys as _sys

from .core import signals as _signals  # noqa: F401 (first, so that Ctrl-C during the other imports is quiet)

# isort: split
from . import toolkit  # noqa: F401 (so that emdcc.toolkit needs no import of its own)
from .audit import Verdict
from .benchmarking.run import bench
from .certify import audit, certify
from .compare import compare
from .contrast import contrast
from .errors import InputError, SolverError
from .export import export
from .frontier import Frontier, frontier
from .generators import generate
from .hardness import Demonstration, hardness
from .instance import Instance
from .io.instance_json import write_instance as write
from .io.library import read
from .io.plan_file import read_plan, write_result
from .io.result_file import read_result
from .judge_plan import check
from .landscapes.pair import pair
from .model import build_model, separate, solve_model
from .networks.findings import Contrast
from .plan import Plan
from .result import Report, Result
from .side import Side
from .solve import solve
from .stressing.stress import stress
from .stressing.worst_case import WorstCase
from .tears import tears
from .version import __version__

__all__ = [
    "Contrast",
    "Demonstration",
    "Frontier",
    "InputError",
    "Instance",
    "Plan",
    "Report",
    "Result",
    "Side",
    "SolverError",
    "Verdict",
    "WorstCase",
    "__version__",
    "audit",
    "bench",
    "build_model",
    "certify",
    "check",
    "compare",
    "contrast",
    "export",
    "frontier",
    "generate",
    "hardness",
    "pair",
    "read",
    "read_plan",
    "read_result",
    "separate",
    "solve",
    "solve_model",
    "stress",
    "tears",
    "write",
    "write_result",
]

# Pickles from earlier releases name these modules.
for _old, _new in {
    "masses": "numerics.masses",
    "values.masses": "numerics.masses",
    "question": "core.question",
}.items():
    _sys.modules[f"{__name__}.{_old}"] = _sys.modules[f"{__name__}.{_new}"]
