"""The sizes at which the methods change."""

from ..errors import InputError
from .question import Question

TINY_PAIRS = 20  # rounds of HiGHS answer these in milliseconds, with nothing to compile
MAX_MODEL_PAIRS = 256 * 256
LARGE_VERTICES = 64  # of both sides; past this, `exact` and `repair` work on neighbourhoods and regions
UNLIMITED_SECONDS = 60.0  # what such work gets, if there is no time limit


class TooLarge(InputError):
    """The instance is past the size for an exact model."""


def require_model_size(question: Question) -> None:
    if question.pairs > MAX_MODEL_PAIRS:
        n, m = question.shape
        raise TooLarge(
            f"{n} × {m} is past the limit of {MAX_MODEL_PAIRS:,} pairs (256 × 256) for an exact model; "
            "use method exact, repair or greedy, or simplify the graphs"
        )


def is_large(question: Question) -> bool:
    return sum(question.shape) > LARGE_VERTICES
