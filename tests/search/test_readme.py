"""The search's guide keeps up with its code."""

import re

from builders import ROOT

from emdcc_opt.search.pool import Pool
from emdcc_opt.search.state import state_type

FOLDER = ROOT / "emdcc_opt" / "search"
GUIDE = (FOLDER / "README.md").read_text(encoding="utf-8")


def test_every_field_and_file_is_explained():
    files = [path.name for path in FOLDER.glob("[a-z]*.py")]
    assert [name for name in (*state_type(64).names, *Pool._fields, *files) if f"`{name}`" not in GUIDE] == []


def test_every_rule_names_a_function_that_exists():
    rules = GUIDE.partition("## Why each rule is valid")[2].partition("\n## ")[0]
    named = re.findall(r"\| `(\w+)` \|", rules)
    source = "".join(path.read_text(encoding="utf-8") for path in FOLDER.glob("*.py"))
    assert named
    assert [name for name in named if f"def {name}(" not in source] == []
