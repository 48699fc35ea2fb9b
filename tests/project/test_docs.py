"""The manual's commands and code run as printed, and its links lead somewhere."""

import re
import runpy
import shlex
from pathlib import Path

import pytest
from builders import ROOT

PAGES = [ROOT / "README.md", ROOT / "models" / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
RUNNABLE = [ROOT / "README.md", *sorted((ROOT / "docs" / "tutorials").glob("*.md"))]


@pytest.mark.slow
@pytest.mark.parametrize("page", RUNNABLE, ids=lambda page: page.stem)
def test_the_examples_run(cli, page):
    ran = 0
    for language, block in re.findall(r"```(\w+)\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL):
        if named := re.match(r"# (\S+\.\w+)\n", block):
            Path(named[1]).write_text(block, encoding="utf-8")
        elif language == "python":
            Path("example.py").write_text(block, encoding="utf-8")
            runpy.run_path("example.py")
        elif language == "sh":
            for line in re.findall(r"^(?:emdcc|scripts/run) (.*)", block, re.MULTILINE):
                printed = cli("", *shlex.split(line, comments=True))
                assert printed.status == 0, (line, printed.err)
                ran += 1
    assert ran


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
