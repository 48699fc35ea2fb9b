"""What hardware and software a measurement was made on."""

import hashlib
import platform
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path

from ..version import __version__
from .allowance import visible_cores

LIBRARIES = ("highspy", "pyomo", "pyscipopt", "numba", "numpy", "scipy", "pot", "networkx", "pandas")


def hardware() -> str:
    processor = platform.processor() or platform.machine()
    with suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        processor = next(line for line in lines if line.startswith("model name")).split(":", 1)[1].strip()
    return f"{processor}, {visible_cores()} cores, {platform.system()} {platform.machine()}"


def versions() -> dict[str, str]:
    found = {"emdcc-opt": __version__, "python": platform.python_version()}
    for name in LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            found[name] = metadata.version(name)
    return found


@cache
def code_digest() -> str:
    """Changes with the package's source, so that stored measurements of older code are not reused."""
    sources = sorted(Path(__file__).parents[1].rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
