"""Small instances, and names that many tests use."""

import random
import shutil
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import emdcc_opt as emdcc
from emdcc_opt import Instance, Side
from emdcc_opt.core.question import Question
from emdcc_opt.core.settings import Settings
from emdcc_opt.dispatch.answer import answer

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


def measured(size, seed):
    mass = np.random.default_rng(seed).uniform(0.2, 1, size)
    return mass / mass.sum()


def random_question(seed):
    """Too large to enumerate, and with every keyword in play."""
    rng = random.Random(seed)
    family, total = rng.choice(["sparse", "path", "voronoi"]), rng.choice([1, 1, 0.7, 1.4])
    instance = emdcc.generate(
        family, rng.randint(4, 5), seed, demand_size=rng.randint(4, 5), demand_total=total
    )
    if rng.random() < 0.4:
        sides = (Side(np.round(side.mass * 14), side.edges) for side in (instance.supply, instance.demand))
        instance = Instance(*sides, np.round(instance.cost))
    asked = {"problem": rng.choice(["cc", "ccc"]), "connectivity": rng.choice(["pairwise", "full"])}
    asked["max_edges"] = sum(instance.shape) + rng.randint(-3, 0)
    asked["min_flow"] = rng.choice([0, 0, instance.supply.mass.sum() / 32])
    if asked["problem"] == "ccc":
        asked["budget"] = emdcc.solve(instance, "emd").objective * rng.uniform(0.3, 1.2)
    return instance, asked


def outcome(result):
    return result.status, result.objective and approx(result.objective, rel=1e-6), result.attained
