"""How the hot loops get at their arrays. This imports no Numba, since some also run as plain Python."""

from typing import Any


def fields_of(whole: Any) -> Any:
    """The fields of a named tuple of contiguous arrays, numbers and such tuples, or of the first record of an array.

    fields.py compiles this. A tuple's fields last only until the function that asked for them returns.
    """
    return whole
