import json
import signal
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import settings

from emdcc_opt.cli.main import run
from emdcc_opt.jit import gate

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=150)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def ctrl_c_works():
    """A shell starts background jobs with SIGINT ignored. The tests and their children need it back."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def numba_keeps_working():
    """The package goes on without it, so a fault in compiled code would otherwise pass."""
    yield
    assert not any("does not work" in reason for reason in gate._verdict if reason)


class Printed(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run a command line in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def call(line, *more):
        capsys.readouterr()
        return Printed(run([*line.split(), *map(str, more)]), *capsys.readouterr())

    return call


@pytest.fixture
def shared():
    folder = Path(__file__).parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("the outside data is not beside this checkout")
    return folder
