"""Read the numbers out of a pickled NumPy array, without running anything that the pickle names."""

import io
import math
import pickle
import pickletools
import re
from typing import Any

import numpy as np

from ...errors import InputError, brief

MOST_STEPS = 200  # an array takes about 50
_NUMPY_PARTS = re.compile(r"numpy(\._?core\.(multiarray|numeric))?")
_KINDS = re.compile(r"f[48]|[iu][1248]")


def decode_array(data: Any) -> np.ndarray:
    """Flat, as floats. Python 2 and 3 may have written it, in any protocol."""
    try:
        _require_short(data)
        numbers = _numbers_of(_InertUnpickler(io.BytesIO(data), encoding="latin-1").load())
    except InputError:
        raise
    except Exception:  # a damaged pickle can raise anything
        raise InputError("is not a whole pickle of a NumPy array of numbers") from None
    if not len(numbers) or not np.isfinite(numbers).all():
        raise InputError("holds no numbers, or one that is not finite")
    return numbers


def _require_short(data: bytes) -> None:
    """Before any loading, since a few bytes can ask the unpickler for gigabytes."""
    for count, (step, argument, _) in enumerate(pickletools.genops(data)):
        most = len(data) if step.name == "FRAME" else MOST_STEPS if step.name.endswith("PUT") else None
        reserves_much = most is not None and (argument or 0) > most
        if count > MOST_STEPS or reserves_much or step.name.startswith("EXT"):
            raise ValueError


class _Call:
    """Stands for whatever a function of NumPy would have made."""

    def __init__(self, name: str, arguments: tuple[Any, ...]) -> None:
        self.name, self.arguments, self.state = name, arguments, None

    def __setstate__(self, state: Any) -> None:
        self.state = state


class _InertUnpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        if (module, name) == ("_codecs", "encode"):  # how Python 3 spells bytes in the older protocols
            return lambda text, _: text
        if _NUMPY_PARTS.fullmatch(module) and name in ("_reconstruct", "_frombuffer", "ndarray", "dtype"):
            return lambda *arguments: _Call(name, arguments)
        raise InputError(
            f"is a pickle that calls {brief(f'{module}.{name}')}, and only plain arrays are read"
        )


def _numbers_of(array: Any) -> np.ndarray:
    if array.name == "_frombuffer":
        data, kind, shape, order = array.arguments
    else:
        _, shape, kind, is_fortran, data = array.state
        order = "F" if is_fortran else "C"
    code, byte_order = kind.arguments[0], kind.state[1]
    if not _KINDS.fullmatch(code) or byte_order not in ("<", ">", "|", "="):
        raise ValueError
    numbers = np.frombuffer(data.encode("latin-1") if isinstance(data, str) else data, byte_order + code)
    if len(numbers) != math.prod(shape):
        raise ValueError
    return numbers.reshape(shape, order=order).astype(float).ravel()
