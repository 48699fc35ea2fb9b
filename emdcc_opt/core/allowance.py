"""How many cores and how much memory this process may use, under a batch queue or in a container too."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

PROC, CGROUPS = Path("/proc"), Path("/sys/fs/cgroup")
# Of SLURM, OpenMP, Grid Engine, PBS and LSF.
CORE_VARIABLES = ("SLURM_CPUS_PER_TASK", "OMP_NUM_THREADS", "NSLOTS", "NCPUS", "LSB_DJOB_NUMPROC")
# A cgroup's limit, its use, and the prefix of the totals in memory.stat: in version 2, and in version 1.
MEMORY_FILES = (
    ("memory.max", "memory.current", ""),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
)
NO_LIMIT = 2**60  # version 1 writes a huge number for none


def visible_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def cores() -> int:
    """The fewest that the machine, the environment and the cgroup allow."""
    counts = [visible_cores(), *_quotas()]
    for name in CORE_VARIABLES:
        with suppress(ValueError):
            counts.append(int(os.environ.get(name, "").split(",")[0]))  # OpenMP lists one for each level
    return min(count for count in counts if count > 0)


def spare_memory() -> float:
    """The bytes that can still be allocated before an allocation fails, or the system kills us."""
    return min([math.inf, *_spare_in_cgroups(), *_spare_under_ulimits(), *_spare_on_the_machine()])


@cache
def _cgroups(controller: str) -> list[Path]:
    """The folders of this process's groups and of all their ancestors, whose limits hold too."""
    folders = []
    with suppress(OSError, ValueError):
        for line in (PROC / "self" / "cgroup").read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                own = Path(path.lstrip("/"))
                root = CGROUPS / controller if controllers else CGROUPS
                folders += [root / folder for folder in (own, *own.parents)]
    return [folder for folder in folders if folder.is_dir()]


def _quotas() -> Iterator[int]:
    for folder in _cgroups("cpu"):
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            with suppress(OSError, ValueError):  # such as "max", for no quota
                quota, period = map(int, " ".join((folder / name).read_text() for name in names).split())
                yield math.ceil(quota / period)


def _spare_in_cgroups() -> Iterator[int]:
    for folder in _cgroups("memory"):
        for limit_file, use_file, prefix in MEMORY_FILES:
            with suppress(OSError, ValueError, KeyError):
                if (limit := int((folder / limit_file).read_text())) < NO_LIMIT:
                    counts = _counts(folder / "memory.stat")
                    # The cache of files would yield.
                    cached = counts[f"{prefix}inactive_file"] + counts[f"{prefix}active_file"]
                    yield limit - int((folder / use_file).read_text()) + cached


def _spare_under_ulimits() -> Iterator[int]:
    with suppress(ImportError, OSError, KeyError):
        import resource

        for kind, use in ((resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData")):
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                yield limit - 1024 * _counts(PROC / "self" / "status")[use]


def _spare_on_the_machine() -> Iterator[int]:
    with suppress(OSError, KeyError):
        counts = _counts(PROC / "meminfo")
        yield 1024 * (counts["MemAvailable"] + counts["SwapFree"])


def _counts(path: Path) -> dict[str, int]:
    """The lines of a file that hold a name and then a number."""
    lines = [line.replace(":", " ").split() for line in path.read_text(errors="replace").splitlines()]
    return {words[0]: int(words[1]) for words in lines if len(words) > 1 and words[1].isdigit()}
