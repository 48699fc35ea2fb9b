"""Which components each kind of question gets. A name in brackets joins only if those before it cannot go on."""

import pytest

import emdcc_opt as emdcc
from emdcc_opt.core.question import Question
from emdcc_opt.core.run import Run
from emdcc_opt.core.settings import Settings
from emdcc_opt.heuristics.start import start
from emdcc_opt.portfolio.scheduler import IF_IDLE
from emdcc_opt.portfolio.selection import Traits, select, traits_of

SMALL, MEDIUM = {"vertices": 40}, {"vertices": 120, "is_large": True}
LARGE = {"vertices": 400, "is_large": True}
HUGE = {"vertices": 2400, "is_large": True, "fits_a_model": False}
FAR, TINY = {**MEDIUM, "is_far_from_connected": True}, {"vertices": 6, "is_tiny": True}
ALIKE, LEAST_FLOW = {"nearly_coincides": True}, {"maximises": True, "has_least_flow": True}


def names(traits):
    return ", ".join(f"({e.kind.name})" if e.joins_at >= IF_IDLE else e.kind.name for e in select(traits))


@pytest.mark.parametrize(
    ("method", "traits", "expected"),
    [
        ("exact", TINY, "milp, (search)"),
        ("exact", {**SMALL, "is_symmetric": True}, "milp, (search)"),
        ("exact", {**LARGE, "is_symmetric": True}, "milp, (search)"),
        (
            "exact",
            {**LARGE, "is_symmetric": True, "maximises": True},
            "search, (milp), neighbourhoods, regions",
        ),
        ("exact", SMALL, "search, milp, short searches, annealing"),
        ("exact", {**SMALL, "maximises": True}, "search, milp, short searches, annealing, regions"),
        ("exact", {**SMALL, "spans": True}, "search, (milp), short searches, annealing"),
        ("exact", {**SMALL, "is_long_proof": True}, "search, (milp), short searches, annealing"),
        ("exact", {**SMALL, "wants_plans": False}, "search, milp"),
        ("exact", {**SMALL, "steers_a_solver": True}, "annealing, milp"),
        ("exact", MEDIUM, "search, (milp), short searches, neighbourhoods, regions"),
        ("exact", {**MEDIUM, "has_prices": False}, "search, (milp), short searches, neighbourhoods"),
        ("exact", FAR, "search, (milp), priced annealing, short searches, regions"),
        ("exact", {**FAR, **ALIKE}, "search, (milp), priced annealing, short searches, regions, commodities"),
        ("exact", {**SMALL, **ALIKE}, "search, milp, short searches, annealing, commodities"),
        ("exact", {**SMALL, **ALIKE, "wants_plans": False}, "search, milp"),
        ("exact", {**SMALL, "has_least_flow": True}, "search, milp, short searches, annealing"),
        ("exact", {**SMALL, **LEAST_FLOW}, "search, milp, short searches, annealing, regions, images"),
        ("exact", {**HUGE, **LEAST_FLOW}, "neighbourhoods, regions"),
        ("exact", LARGE, "search, (milp), neighbourhoods, regions"),
        ("exact", HUGE, "neighbourhoods, regions"),
        ("exact", {**HUGE, "steers_a_solver": True}, "neighbourhoods, regions"),
        ("search", SMALL, "search, short searches, annealing, (milp)"),
        ("search", FAR, "search, priced annealing, short searches, (milp)"),
        ("search", {**SMALL, "wants_plans": False}, "search, (milp)"),
        ("milp", SMALL, "annealing, milp"),
        ("milp", TINY, "milp"),
        ("compact", SMALL, "compact"),
        ("repair", TINY, "annealing, (milp), (longer annealing)"),
        ("repair", SMALL, "annealing, (search), (longer annealing)"),
        ("repair", MEDIUM, "annealing, (search), (longer annealing), (neighbourhoods)"),
        ("repair", FAR, "priced annealing"),
        ("repair", HUGE, "(neighbourhoods)"),
    ],
)
def test_the_choice(method, traits, expected):
    assert names(Traits(method, **traits)) == expected


@pytest.mark.parametrize(
    ("family", "size", "problem", "expected"),
    [
        ("voronoi", 15, "cc", {"spans"}),
        ("voronoi", 50, "ccc", {"is_large", "maximises"}),
        ("sparse", 60, "cc", {"is_large", "spans", "is_far_from_connected"}),
        ("3-partition", 4, "cc", {"is_symmetric"}),
    ],
)
def test_the_traits_of_real_questions(family, size, problem, expected):
    instance = emdcc.generate(family, size, 1)
    run = Run(Question.of(instance, problem, instance.max_edges or sum(instance.shape) - 1), Settings())
    relaxation = start(run)
    traits = traits_of(run, run.question, relaxation)._asdict()
    assert {name for name, value in traits.items() if value is True} - {
        "fits_a_model",
        "has_prices",
        "wants_plans",
    } == expected
