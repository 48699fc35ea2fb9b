"""The cache of compiled code, on a tiny package that compiles in a moment."""

import os
import re
import subprocess
import sys

import pytest
from builders import ROOT

from emdcc_opt.jit.cache import _digest_of_sources

ENTRY = """
from emdcc_opt.jit.decorators import entry
from helper import part

@entry
def whole():
    return part() + 1
"""
HELPER = "from emdcc_opt.jit.decorators import inner\n\n@inner\ndef part():\n    return {}\n"
CALL = "from top import whole; print(whole(), len(whole.stats.cache_hits))"


@pytest.fixture
def call(tmp_path):
    """Gives the function's value, and whether it came from the cache."""
    (tmp_path / "top.py").write_text(ENTRY)
    (tmp_path / "helper.py").write_text(HELPER.format(1))
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA")}

    def run(before="", **environment):
        printed = subprocess.check_output(
            [sys.executable, "-B", "-c", before + CALL], cwd=tmp_path, env=inherited | environment
        )
        return tuple(map(int, printed.split()))

    return run


@pytest.mark.slow
def test_a_change_in_any_source_is_noticed(call, tmp_path):
    assert [call(), call()] == [(2, 0), (2, 1)]
    (data,) = tmp_path.rglob("top.*.nbc")
    old = data.read_bytes()
    (tmp_path / "helper.py").write_text(HELPER.format(5))
    assert call() == (6, 0)
    data.write_bytes(old)  # as if the disk had filled after the index was written
    assert call() == (6, 0)


@pytest.mark.slow
def test_a_damaged_cache_is_made_again(call, tmp_path):
    call()
    for pattern, damage in (
        ("*.nbi", lambda data: b""),
        ("*.nbc", lambda data: b""),
        ("*.nbc", lambda data: data[:2000] + bytes([data[2000] ^ 1]) + data[2001:]),
    ):
        (path,) = tmp_path.rglob(f"top.{pattern}")
        path.write_bytes(damage(path.read_bytes()))
        assert call() == (2, 0)
    assert call() == (2, 1)


@pytest.mark.slow
def test_an_install_that_cannot_be_written(call, tmp_path):
    (tmp_path / "__pycache__").touch()  # stops even root, unlike permissions
    home = {"XDG_CACHE_HOME": str(tmp_path / "cache"), "HOME": str(tmp_path / "cache")}
    assert [call(**home), call(**home)] == [(2, 0), (2, 1)]
    assert call(**dict.fromkeys(home, str(tmp_path / "__pycache__" / "none"))) == (2, 0)


def test_compiled_code_draws_on_its_own_folder_alone():
    compiled = [
        text
        for path in (ROOT / "emdcc_opt").rglob("*.py")
        if re.search(
            r"^@(entry|inner|inlined|with_fast_math)$", text := path.read_text("utf-8"), re.MULTILINE
        )
    ]
    assert len(compiled) > 10
    outside = {name for text in compiled for name in re.findall(r"^from \.\.+(\S*) ", text, re.MULTILINE)}
    assert outside == {"jit.decorators", "jit.access", "jit.bits", "jit.quads"}
    assert not any("cache=True" in text for text in compiled)


@pytest.mark.slow
def test_a_run_that_ends_first_still_fills_the_cache(call):
    short_run = (
        "import top, emdcc_opt as e; from emdcc_opt.jit import ahead; from emdcc_opt.core import question, run;"
        "code = ahead.Code(run.Run(question.Question.of(e.read('fig2'))), 'it', (top.whole, ()));"
        "assert not code.is_ready() and not top.whole.signatures;"
        "[child.wait() for child in ahead._children.values()];"
    )
    assert call(short_run) == (2, 1)


def test_no_file_of_a_compiled_folder_is_left_out_of_the_key(tmp_path):
    digest = _digest_of_sources.__wrapped__
    for source in (ROOT / "emdcc_opt" / "search").glob("*.py"):
        before = digest(tmp_path)
        (tmp_path / source.name).write_text("CONSTANT = 1")
        assert digest(tmp_path) != before, source.name


def test_a_stopped_run_ends_the_compiler_and_keeps_the_parts(call, tmp_path):
    stopped_run = (
        "import top, emdcc_opt as e; from emdcc_opt.jit import ahead; from emdcc_opt.core import question, run\n"
        "from emdcc_opt.dispatch.supervision import until_stopped\n"
        "solve = run.Run(question.Question.of(e.read('fig2')))\n"
        "with until_stopped(solve):\n"
        "    ahead.Code(solve, 'it', (top.whole, ())).is_ready()\n"
        "    (child,) = ahead._children.values()\n"
        "    raise run.Stop\n"
        "assert child.poll() is not None and not ahead._children\n"
    )
    assert call(stopped_run) == (2, 0)
    for path in tmp_path.rglob("top.*.nb?"):
        path.unlink()
    assert call("import top, helper; top.whole(); assert helper.part.stats.cache_hits;") == (2, 0)


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(os, "fork"), reason="this system cannot fork")
@pytest.mark.parametrize(
    "mishap", ["if pid := os.fork(): os._exit(bool(os.waitpid(pid, 0)[1]))", "child.wait()"]
)
def test_a_fork_or_a_dead_compiler_does_not_compile_off_the_clock(call, mishap):
    short_run = (
        "import os, top, emdcc_opt as e; from emdcc_opt.jit import ahead; from emdcc_opt.core import question, run\n"
        "code = ahead.Code(run.Run(question.Question.of(e.read('fig2'))), 'it', (top.whole, ()))\n"
        "code.is_ready(); (child,) = ahead._children.values(); child.kill()\n"
        f"{mishap}\n"
        "assert not code.is_ready(); code.wait()\n"
    )
    assert call(short_run)[0] == 2
