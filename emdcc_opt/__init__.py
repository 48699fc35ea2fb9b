"""Exact mass transport between two graphs under connectivity constraints.

The names in `__all__` are the public interface, with those of `emdcc_opt.plotting`.
"""

from .cli import process as _process  # noqa: F401 (first, so that Ctrl-C during the other imports is quiet)

# isort: split
from .benchmarking.run import bench
from .check import Report, check
from .compare import compare
from .errors import InputError, SolverError
from .export import export
from .frontier import Frontier, frontier
from .generators import generate
from .hardness import Demonstration, hardness
from .instance import Instance
from .io.instance_json import write_instance as write
from .io.plan_file import read_plan, write_result
from .landscapes.pair import pair
from .library import read
from .plan import Plan
from .result import Result
from .side import Side
from .solve import solve
from .version import __version__

__all__ = [
    "Demonstration",
    "Frontier",
    "InputError",
    "Instance",
    "Plan",
    "Report",
    "Result",
    "Side",
    "SolverError",
    "__version__",
    "bench",
    "check",
    "compare",
    "export",
    "frontier",
    "generate",
    "hardness",
    "pair",
    "read",
    "read_plan",
    "solve",
    "write",
    "write_result",
]
