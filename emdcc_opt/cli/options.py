"""The flags that several commands share."""

import math
import os
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from ..core.allowance import cores
from ..core.settings import MOST_THREADS
from ..core.signals import program_seconds
from ..dispatch.methods import HEURISTICS
from ..errors import InputError, brief
from ..io.guard import note_output
from ..io.suffixes import require_suffix
from ..io.text import can_be_written
from ..landscapes.recipe import Recipe

TIME_LIMIT = 60.0
FREE_SECONDS, FREE_SHARE = 0.45, 0.05  # of starting and reading, that do not count toward the limit
CORES = min(cores(), MOST_THREADS)
TABLES = (".json", ".csv", ".md", ".tex")
PICTURES = (".png", ".svg", ".pdf")
QUESTION, _SOLVING, _LANDSCAPES = "The question", "Solving", "Landscapes"
PROBLEMS = (
    "emd: least cost. cc: least cost, with connected supplies landing on connected demands. "
    "ccc: most flow for a budget, under the same rule."
)
CONNECTIVITIES = (
    "Which supplies must land on connected demands. pairwise: each one, and each two neighbours. "
    "full: every connected set."
)
TIES = (
    "May some supplies exactly fill some demands? exact: yes, every digit counts. "
    "generic: no, the masses are measurements. auto: choose."
)
METHODS_HELP = (
    "exact takes the fastest route to a proof, and milp, compact and search one route each. "
    f"{', '.join(HEURISTICS)} are heuristics."
)

if TYPE_CHECKING:
    Word = Any  # one of a few choices. The verb checks it, and words the error.
else:
    Word = str

InstanceName = Annotated[
    str, Argument(metavar="INSTANCE", help="An instance file, or a library name such as fig2.")
]
Problem = Annotated[Word, Option(help=PROBLEMS, rich_help_panel=QUESTION)]
MaxEdges = Annotated[
    Word | None,
    Option(
        "--max-edges",
        "-M",
        metavar="NUMBER|tree|greedy",
        help="The most pairs that a plan may use: a number, tree (n + m − 1) or greedy.",
        rich_help_panel=QUESTION,
    ),
]
Budget = Annotated[
    Word | None,
    Option(
        "--budget",
        "-C",
        metavar="NUMBER|emd",
        help="For ccc, the most that a plan may cost: a number, or emd for the EMD.",
        rich_help_panel=QUESTION,
    ),
]
Connectivity = Annotated[Word, Option(help=CONNECTIVITIES, rich_help_panel=QUESTION)]
MinFlow = Annotated[float, Option(help="The least flow on any edge.", rich_help_panel=QUESTION)]
Ties = Annotated[Word, Option(help=TIES, rich_help_panel=QUESTION)]
Normalize = Annotated[
    bool, Option("--normalize", help="Scale each side's masses to sum to 1.", rich_help_panel=QUESTION)
]

Method = Annotated[Word, Option(help=METHODS_HELP, rich_help_panel=_SOLVING)]
ExactMethod = Annotated[
    Word, Option(help="The exact method: exact, milp, compact or search.", rich_help_panel=_SOLVING)
]
Epsilon = Annotated[
    float, Option(help="The share by which ptas and repair may exceed the EMD.", rich_help_panel=_SOLVING)
]
TimeLimit = Annotated[
    float | None,
    Option(
        help="Seconds for the whole command; inf for no limit.",
        show_default=f"{TIME_LIMIT:g}, or none with --work-limit",
        rich_help_panel=_SOLVING,
    ),
]
WorkLimit = Annotated[
    float | None,
    Option(
        help="A limit that repeats: the same command gives the same answer. A unit is roughly a second of one core.",
        rich_help_panel=_SOLVING,
    ),
]
Solver = Annotated[str, Option(help="highs, scip, or another that Pyomo knows.", rich_help_panel=_SOLVING)]
SolverOptions = Annotated[
    list[str] | None,
    Option(
        "--solver-option",
        metavar="KEY=VALUE",
        help="An option of the MILP solver. Repeat it for several.",
        rich_help_panel=_SOLVING,
    ),
]
Log = Annotated[
    bool, Option("--log", help="Show the solver's log on standard error.", rich_help_panel=_SOLVING)
]
Start = Annotated[
    Path | None, Option(help="A plan to start from: a result file, or CSV.", rich_help_panel=_SOLVING)
]
Threads = Annotated[int, Option(help="How many threads to use.", rich_help_panel=_SOLVING)]
Checkpoint = Annotated[
    Path | None,
    Option(help="Save the work so far in this file. The same command resumes.", rich_help_panel=_SOLVING),
]
Scheduler = Annotated[
    str | None,
    Option(metavar="ADDRESS", help="Spread the work over this Dask cluster.", rich_help_panel=_SOLVING),
]
Seed = Annotated[int, Option(help="The random seed.")]
Variant = Annotated[
    str | None,
    Option(
        metavar="FILE.py:FUNCTION",
        help="A function that changes each question's Pyomo model, to measure against that.",
    ),
]
Hard = Annotated[bool, Option("--hard", help="For 3-Partition: numbers that no counting argument decides.")]
Verify = Annotated[
    bool, Option("--verify", help="Prove it twice, by milp and by search.", rich_help_panel=_SOLVING)
]

Temperature = Annotated[
    float | None, Option(help="In the units of the energies.", rich_help_panel=_LANDSCAPES)
]
Temperatures = Annotated[
    str | None,
    Option(metavar="LIST", help="One for each landscape, such as 0.3,0.6.", rich_help_panel=_LANDSCAPES),
]
MaxBarrier = Annotated[
    float | None,
    Option(help="Keep only the transitions with a barrier up to this energy.", rich_help_panel=_LANDSCAPES),
]
Masses = Annotated[
    Word | None, Option(help="given, harmonic, boltzmann or uniform.", rich_help_panel=_LANDSCAPES)
]
Cost = Annotated[
    str | None,
    Option(help="lrmsd, euclidean, energy, spread, or a .csv or .npy matrix.", rich_help_panel=_LANDSCAPES),
]
LargestComponent = Annotated[
    bool,
    Option(
        "--largest-component",
        help="Keep each graph's largest piece, and renormalise.",
        rich_help_panel=_LANDSCAPES,
    ),
]
Keep = Annotated[
    int | None, Option(help="Keep this many of the most persistent minima.", rich_help_panel=_LANDSCAPES)
]
Permute = Annotated[
    Word,
    Option(
        help="Atoms that lrmsd may exchange: none, allowed (perm.allow) or all.", rich_help_panel=_LANDSCAPES
    ),
]
Mirror = Annotated[
    bool,
    Option(
        "--mirror", help="Let lrmsd take a mirror image as the same structure.", rich_help_panel=_LANDSCAPES
    ),
]
Atoms = Annotated[
    str | None,
    Option(
        metavar="LIST", help="Measure lrmsd on these atoms, from 1: 2,9,15-18.", rich_help_panel=_LANDSCAPES
    ),
]
DemandAtoms = Annotated[
    str | None,
    Option(metavar="LIST", help="The demand's own list, matched in order.", rich_help_panel=_LANDSCAPES),
]
Encoding = Annotated[
    str | None, Option(help="The code page of tables that are not Unicode.", rich_help_panel=_LANDSCAPES)
]

_SURFACES = "Samples, grids and Markov models"
Basins = Annotated[
    str | None,
    Option(
        metavar="NUMBER",
        help="Merge minima with a barrier under this many kT; none keeps every cell.",
        show_default="by the noise",
        rich_help_panel=_SURFACES,
    ),
]
Columns = Annotated[
    str | None,
    Option(
        metavar="LIST",
        help="The coordinates, by name or by number from 1: phi,psi.",
        rich_help_panel=_SURFACES,
    ),
]
Period = Annotated[
    str | None,
    Option(
        metavar="LIST",
        help="For all coordinates or for each: 360, or 2pi,none.",
        show_default="the file's",
        rich_help_panel=_SURFACES,
    ),
]
Weights = Annotated[
    str | None,
    Option(
        metavar="COLUMN", help="The frames' weights, or a bias to reweight by.", rich_help_panel=_SURFACES
    ),
]
MinFlux = Annotated[
    float | None,
    Option(
        help="The least flux on an edge of a Markov model.", show_default="1e-6", rich_help_panel=_SURFACES
    ),
]

Title = Annotated[str | None, Option(help="The picture's title, in place of ours.")]
Ghosts = Annotated[
    bool | None,
    Option(
        "--ghosts/--no-ghosts",
        help="Whether to draw ghost edges. By default they are drawn unless they crowd.",
    ),
]

Json = Annotated[bool, Option("--json", help="Print one JSON value and nothing else.")]
Output = Annotated[Path | None, Option("--output", "-o", help="Write this file.")]


def seconds(time_limit: float | None, work_limit: float | None, usual: float = TIME_LIMIT) -> float:
    """As typed. A default must not stop a run that is meant to repeat."""
    if time_limit is not None:
        return time_limit
    return usual if work_limit is None else math.inf


def time_left(limit: float) -> float:
    """The limit, less what a slow start has taken of it."""
    if not limit > 0:
        return limit
    late = program_seconds() - FREE_SECONDS - FREE_SHARE * limit
    return max(0.0, limit - max(0.0, late))


def solver_options(given: list[str] | None) -> dict[str, Any]:
    options: dict[str, Any] = {}
    for entry in given or ():
        name, _, value = map(str.strip, entry.partition("="))
        if not name or "=" not in entry:
            raise InputError(f"--solver-option is {brief(entry)}; give KEY=VALUE, such as mip_rel_gap=0.01")
        if name in options:
            raise InputError(f"--solver-option names {brief(name)} twice; keep one")
        options[name] = number_or_word(value)
    return options


def number_or_word(text: str | None) -> Any:
    if text is None:
        return None
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return text


def landscape_keywords(arguments: dict[str, Any]) -> dict[str, Any]:
    """Those of a command's arguments that are keywords of `pair`."""
    keywords = Recipe.keywords_among(arguments)
    return keywords | {
        "temperatures": _numbers(keywords["temperatures"]),
        "basins": number_or_word(keywords["basins"]),
    }


def _numbers(text: str | None) -> list[Any] | None:
    """The verb checks them."""
    return None if text is None else [number_or_word(word) for word in text.replace(",", " ").split()]


def require_writable(output: Path | None, *formats: str) -> None:
    """Refuse a bad -o before any long work. `formats` are the suffixes that it honours."""
    if output is None:
        return
    if os.path.isdir(output):
        raise InputError(f"{output}: is a folder; give a file name")
    require_suffix(output, *formats)
    note_output(output)
    if not can_be_written(output):
        raise InputError(f"{output}: cannot be written; choose another place")


def require_picture(output: Path | None) -> None:
    if output and output.suffix.lower() not in PICTURES:
        raise InputError(f"{output}: is no picture's name; end it in .png, .svg or .pdf")
    require_writable(output, *PICTURES)
