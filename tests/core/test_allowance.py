import pytest

from emdcc_opt.core import allowance


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """A machine of 64 cores. Calling it writes files under /proc and /sys/fs/cgroup."""
    for name in allowance.CORE_VARIABLES:
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(allowance, "visible_cores", lambda: 64)
    monkeypatch.setattr(allowance, "PROC", tmp_path / "proc")
    monkeypatch.setattr(allowance, "CGROUPS", tmp_path / "cgroup")

    def write(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text + "\n")

    allowance._cgroups.cache_clear()
    yield write
    allowance._cgroups.cache_clear()


@pytest.mark.parametrize(
    ("environment", "expected"),
    [
        ({}, 64),
        ({"SLURM_CPUS_PER_TASK": "6"}, 6),
        ({"SLURM_CPUS_PER_TASK": "6", "OMP_NUM_THREADS": " 4,2"}, 4),
        ({"OMP_NUM_THREADS": "128"}, 64),
        ({"OMP_NUM_THREADS": "0", "NSLOTS": "many", "NCPUS": ""}, 64),
    ],
)
def test_cores_from_the_environment(machine, monkeypatch, environment, expected):
    for name, value in environment.items():
        monkeypatch.setenv(name, value)
    assert allowance.cores() == expected


def test_the_limits_of_a_parent_group_in_version_2(machine):
    machine(
        {
            "proc/self/cgroup": "0::/job/step",
            "cgroup/job/step/cpu.max": "max 100000",
            "cgroup/job/step/memory.max": "max",
            "cgroup/job/cpu.max": "250000 100000",
            "cgroup/job/memory.max": "1000",
            "cgroup/job/memory.current": "900",
            "cgroup/job/memory.stat": "anon 600\ninactive_file 200\nactive_file 100",
        }
    )
    assert (allowance.cores(), allowance.spare_memory()) == (3, 400)


def test_a_container_in_version_1(machine):
    machine(
        {
            "proc/self/cgroup": "4:memory:/docker/abc\n3:cpu,cpuacct:/docker/abc",
            "proc/meminfo": "MemAvailable:  8 kB\nSwapFree:  0 kB",
            "cgroup/cpu/cpu.cfs_quota_us": "50000",
            "cgroup/cpu/cpu.cfs_period_us": "100000",
            "cgroup/memory/memory.limit_in_bytes": "9223372036854771712",
        }
    )
    assert (allowance.cores(), allowance.spare_memory()) == (1, 8192)
