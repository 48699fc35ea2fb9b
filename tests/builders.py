"""Small instances, and names that many tests use."""

import shutil
from itertools import pairwise
from pathlib import Path

import pytest

from emdcc_opt import Instance, Side
from emdcc_opt.question import Question
from emdcc_opt.settings import Settings
from emdcc_opt.solve import answer

ROOT = Path(__file__).parents[1]
ENGINES = ["milp", "compact", "search", "exact"]


def paths(supply, demand, cost, **keywords):
    return Instance(*(Side(mass, pairwise(range(len(mass)))) for mass in (supply, demand)), cost, **keywords)


def program(name):
    return shutil.which(name) or pytest.skip(f"{name} is not installed")


def rescaled(instance, mass=1.0, cost=1.0):
    sides = (Side(side.mass * mass, side.edges) for side in (instance.supply, instance.demand))
    return Instance(*sides, instance.cost * cost)


def unaided(instance, method, problem="cc", solver="highs", **asked):
    """Solve with no shortcut and no warm start, so that the engine itself is tested."""
    return answer(Question.of(instance, problem, **asked), Settings(method, solver=solver, warm_start=False))
