"""JSON as people type it, and as we write it."""

import json
import re
from typing import Any

from ..errors import InputError, brief
from .text import PathLike, read_text

_STRING = r'"(?:[^"\\]|\\.)*"'
_COMMENT = re.compile(rf"({_STRING})|//[^\n]*|/\*.*?\*/", re.DOTALL)
_TRAILING_COMMA = re.compile(rf"({_STRING})|(?<=[^\s\[{{,])(\s*),(?=\s*[\]}}])")
_NUMBER_AS_TYPED = re.compile(
    rf"({_STRING})|(?<=[\d.])[dD](?=[+-]?\d)|(?<![\w.])(inf)\b|(?<![\w.])(\.)(?=\d)"
)


def read_json(path: PathLike) -> Any:
    return parse_json(read_text(path), path)


def parse_json(text: str, path: PathLike) -> Any:
    if not text.strip():
        raise InputError(f"{path}: is empty")
    try:
        try:
            return json.loads(text, object_pairs_hook=_without_repeats)
        except json.JSONDecodeError:
            return json.loads(_tidied(text), object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        curly = text[error.pos : error.pos + 1] in ("“", "”", "'")
        remedy = 'use straight double quotes (")' if curly else "mend it there"
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(
            f"{path}: {place}: not valid JSON ({error.msg.removesuffix(' at')}); {remedy}"
        ) from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (RecursionError, ValueError):
        raise InputError(
            f"{path}: is nested too deeply or holds an endless number; check that it is the right file"
        ) from None


def _tidied(text: str) -> str:
    """Without comments and trailing commas, and with 1D-5, inf and .5 respelled. Lines stay in place."""
    text = _COMMENT.sub(lambda match: match[1] or re.sub(r"[^\n]", " ", match[0]), text)
    text = re.sub(rf"({_STRING})|\u00a0", lambda match: match[1] or " ", text)
    text = _TRAILING_COMMA.sub(lambda match: match[1] or match[2] + " ", text)
    return _NUMBER_AS_TYPED.sub(
        lambda match: match[1] or ("Infinity" if match[2] else "0." if match[3] else "e"), text
    )


def _without_repeats(items: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in items:
        if key in found:
            raise InputError(f"the key {brief(key)} appears twice; keep one")
        found[key] = value
    return found


def dumps(value: Any, depth: int = 2) -> str:
    """JSON with the top levels of objects on separate lines and everything else compact."""
    if depth and isinstance(value, dict) and value:
        lines = (
            f"{json.dumps(key)}: {dumps(entry, depth - 1)}".replace("\n", "\n  ")
            for key, entry in value.items()
        )
        return "{\n  " + ",\n  ".join(lines) + "\n}"
    return json.dumps(value, allow_nan=False)
