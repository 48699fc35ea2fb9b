"""Exact mass transport between two graphs under connectivity constraints.

The names in `__all__` are the public interface, with those of `emdcc_opt.plotting`.
"""

from .check import Report, check
from .errors import InputError, SolverError
from .instance import Instance
from .io.instance_json import write_instance as write
from .library import read
from .plan import Plan
from .result import Result
from .side import Side
from .solve import solve
from .version import __version__

__all__ = ["InputError", "Instance", "Plan", "Report", "Result", "Side", "SolverError", "__version__", "check", "read", "solve", "write"]
