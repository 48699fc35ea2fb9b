"""Which components a question gets, with what share of the work, and when each joins."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from ..bounds.commodities.network import nearly_coincide
from ..core.limits import MAX_MODEL_PAIRS, TINY_PAIRS, is_large
from ..core.question import Question
from ..core.run import Run
from ..core.twins import is_symmetric
from ..heuristics.bridge import can_price, is_far_from_connected
from ..transport import Relaxation
from .component import QuestionComponent
from .components.annealing import Annealing, LongerAnnealing, Neighbourhoods, PricedEdges
from .components.model import BriefMilp, Compact, Milp
from .components.regions import Regions
from .components.relaxations import Commodities, Images
from .components.search import BriefSearch, TreeNeighbourhoods, TreeSearch
from .scheduler import AT_NEED, IF_IDLE

MILP_JOINS_AT = 0.5
# Vertices of both sides. Past this the search seldom helps, nor does annealing as a whole.
MOST_IF_SMALL = 128
FEW_COOLINGS, MANY_COOLINGS, PRICED_COOLINGS = 4, 13, 24
STEPS_FOR_EACH_VERTEX, MOST_STEPS = 30_000, 60_000_000  # of `repair` in neighbourhoods


class Traits(NamedTuple):
    """All that the choice depends on."""

    method: str
    vertices: int  # of both sides
    is_tiny: bool = False
    is_large: bool = False
    fits_a_model: bool = True
    maximises: bool = False
    spans: bool = False  # every support must
    is_symmetric: bool = False
    has_equal_supplies: bool = False  # most have the mass of another
    is_far_from_connected: bool = False  # the LP's plan is, and annealing can put a price on edges
    nearly_coincides: bool = False  # in cc, the LP's plan is close to a matching
    has_least_flow: bool = False
    has_prices: bool = True  # of the LP, which tell one pair from another
    steers_a_solver: bool = False
    wants_plans: bool = True  # tests leave all the work to one engine
    is_long_proof: bool = False  # it has a checkpoint or a cluster, which only the search can use
    has_limit: bool = False


class Entry(NamedTuple):
    kind: type[QuestionComponent]
    share: float = 1.0
    joins_at: float = 0.0  # effort; most questions are settled before a late one would have loaded
    options: Mapping[str, float] = {}


def traits_of(run: Run, question: Question, relaxation: Relaxation) -> Traits:
    settings, large = run.settings, is_large(question)
    fits = question.pairs <= MAX_MODEL_PAIRS or question.only is not None
    is_priceable = large and can_price(question) and settings.method not in ("milp", "compact")
    return Traits(
        settings.method,
        sum(question.shape),
        is_tiny=question.pairs <= TINY_PAIRS,
        is_large=large,
        fits_a_model=fits,
        maximises=question.maximises,
        spans=question.spanning_edges is not None,
        is_symmetric=fits and is_symmetric(question),
        has_equal_supplies=question.masses.repeated_supplies > 1 / 2,
        is_far_from_connected=is_priceable and is_far_from_connected(question, relaxation.flows, run.poll),
        nearly_coincides=nearly_coincide(question, relaxation),
        has_least_flow=question.min_flow > 0 and relaxation.value > 0,
        has_prices=relaxation.has_prices,
        steers_a_solver=settings.steers_a_solver,
        wants_plans=settings.warm_start,
        is_long_proof=run.is_long_proof,
        has_limit=run.limit < math.inf,
    )


def select(traits: Traits) -> list[Entry]:
    if traits.method == "compact":
        return [Entry(Compact)]
    if traits.method == "milp" or (traits.steers_a_solver and traits.fits_a_model):
        return _for_milp(traits)
    if traits.method == "search":
        return _for_search(traits)
    return _for_repair(traits) if traits.method == "repair" else _for_exact(traits)


def _those(*lines: tuple[bool, Entry]) -> list[Entry]:
    return [entry for applies, entry in lines if applies]


def _annealing_beside_the_search(t: Traits) -> Entry:
    """Among equal supplies it has moves that find a plan of cc where the tree does not."""
    return Entry(Annealing, 8 if t.has_equal_supplies and not t.maximises else 1, joins_at=0.05)


def _for_exact(t: Traits) -> list[Entry]:
    if t.is_tiny or (t.is_symmetric and not (t.is_large and t.maximises)):
        return [Entry(Milp), Entry(TreeSearch, joins_at=AT_NEED)]
    is_helped = t.wants_plans or not t.fits_a_model
    is_priced, is_annealed = is_helped and t.is_far_from_connected, is_helped and not t.is_far_from_connected
    is_small = t.vertices <= MOST_IF_SMALL
    # Where supports span, the search's count of cycles is far ahead of any cut.
    milp_joins_at = AT_NEED if t.is_large or t.is_long_proof else IF_IDLE if t.spans else MILP_JOINS_AT
    search = Entry(TreeSearch, 8) if is_small or t.is_long_proof else Entry(TreeSearch, 0.5, joins_at=1.0)
    late = 0.1 if is_small else 0.0
    return _those(
        (t.fits_a_model, search),
        (t.fits_a_model, Entry(Milp, 1, milp_joins_at)),
        (is_priced, Entry(PricedEdges, 8)),
        (t.wants_plans and is_small, Entry(TreeNeighbourhoods, 1, joins_at=0.02)),
        (is_annealed and not t.is_large, _annealing_beside_the_search(t)),
        (is_annealed and t.is_large, Entry(Neighbourhoods, 1 if is_small else 4, late)),
        (is_helped and (t.is_large or t.maximises) and t.has_prices, Entry(Regions, 2, late)),
        (is_helped and t.nearly_coincides, Entry(Commodities, 8 if is_priced else 2, joins_at=1.0)),
        (is_helped and t.maximises and t.has_least_flow and t.fits_a_model, Entry(Images, 8, joins_at=0.2)),
    )


def _for_search(t: Traits) -> list[Entry]:
    return _those(
        (True, Entry(TreeSearch, 8)),
        (t.wants_plans and t.is_far_from_connected, Entry(PricedEdges, 8)),
        (t.wants_plans, Entry(TreeNeighbourhoods, 1, joins_at=0.02)),
        (t.wants_plans and not t.is_far_from_connected, _annealing_beside_the_search(t)),
        (True, Entry(Milp, 8, joins_at=AT_NEED)),
    )


def _for_milp(t: Traits) -> list[Entry]:
    is_annealed = t.wants_plans and not (t.is_tiny or t.is_symmetric)
    return _those(
        (is_annealed, Entry(Annealing, options={"end": MANY_COOLINGS})),
        (True, Entry(Milp, 4, joins_at=0.02)),
    )


def _for_repair(t: Traits) -> list[Entry]:
    """One after the other, and each of a fixed length, so that it repeats on any number of threads."""
    if t.is_far_from_connected:
        return [Entry(PricedEdges, options={"end": PRICED_COOLINGS})]
    is_small = t.vertices <= MOST_IF_SMALL
    steps = math.inf if t.has_limit and not is_small else min(STEPS_FOR_EACH_VERTEX * t.vertices, MOST_STEPS)
    return _those(
        (is_small, Entry(Annealing, options={"end": FEW_COOLINGS})),
        (t.is_tiny, Entry(BriefMilp, joins_at=AT_NEED)),
        (is_small and not t.is_tiny, Entry(BriefSearch, joins_at=AT_NEED)),
        (is_small, Entry(LongerAnnealing, 1, AT_NEED, {"first": FEW_COOLINGS, "end": MANY_COOLINGS})),
        (t.is_large, Entry(Neighbourhoods, joins_at=AT_NEED, options={"most_steps": steps})),
    )
