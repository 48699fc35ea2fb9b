"""The size past which no exact model is built."""

from ..errors import InputError
from .question import Question

MAX_MODEL_PAIRS = 256 * 256


class TooLarge(InputError):
    """The instance is past the size for an exact model."""


def require_model_size(question: Question) -> None:
    if question.pairs > MAX_MODEL_PAIRS:
        n, m = question.shape
        raise TooLarge(
            f"{n} × {m} is past the limit of {MAX_MODEL_PAIRS:,} pairs (256 × 256) for an exact model; "
            "use method repair or greedy, or simplify the graphs"
        )
