"""Help is where people look for it, and its examples run."""

import doctest
import importlib
import inspect
import re
import shlex
from typing import get_args, get_type_hints

import matplotlib.pyplot as plt
import pytest
import typer
from builders import ROOT

import emdcc_opt as emdcc
from emdcc_opt import plotting, toolkit
from emdcc_opt.cli.help import EXAMPLES, example_for
from emdcc_opt.cli.main import app
from emdcc_opt.dispatch.answer import METHODS

PUBLIC = {name: getattr(package, name) for package in (emdcc, plotting, toolkit) for name in package.__all__}
del PUBLIC["__version__"]
WITH_EXAMPLES = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted((ROOT / "emdcc_opt").rglob("*.py"))
    if ">>> " in path.read_text(encoding="utf-8")
]


def unexplained(function):
    names = [name for name in inspect.signature(function).parameters if name != "self" and name[0] != "_"]
    return [name for name in names if not re.search(rf"^ +\**{name}: \S", function.__doc__, re.MULTILINE)]


@pytest.mark.parametrize("name", PUBLIC)
def test_every_public_name_is_explained(name):
    value = PUBLIC[name]
    assert ">>> " in value.__doc__
    if inspect.isfunction(value):
        assert unexplained(value) == []
        assert ("Returns:" in value.__doc__) == (inspect.signature(value).return_annotation is not None)
    elif not issubclass(value, Exception):
        assert unexplained(value) == []
        for method in (getattr(value, own) for own in vars(value) if own[0] != "_"):
            if inspect.isroutine(method) and callable(method):
                assert method.__doc__ and unexplained(method) == [], method


@pytest.mark.slow
@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_the_examples_in_docstrings(module, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = doctest.testmod(importlib.import_module(module))
    plt.close("all")
    assert outcome.attempted and not outcome.failed


def test_editors_are_offered_every_method():
    assert get_args(get_type_hints(emdcc.solve)["method"]) == METHODS


@pytest.mark.parametrize("command", typer.main.get_command(app).commands)
def test_help_ends_with_an_example(cli, command):
    words = " ".join(cli(f"{command} --help").out.split())
    assert words.endswith(example_for(command)) and "<bool>" not in words


@pytest.mark.slow
def test_the_examples_of_the_commands(cli):
    for command, arguments in EXAMPLES.items():
        if command != "bln":  # it takes minutes
            printed = cli(command, *shlex.split(arguments))
            assert printed.status == 0, (command, printed.err)
