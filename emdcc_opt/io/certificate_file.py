"""Write a certificate, one step of its tree to a line. The auditor reads it with a reader of its own."""

import gzip
import json
import os
from typing import Any

from ..errors import InputError, brief
from .json_values import dumps
from .suffixes import require_suffix
from .text import PathLike, replacing

SUFFIXES = (".json", ".gz")


def require_certificate_name(path: PathLike) -> None:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path is {brief(path)}; give the certificate's file name, such as proof.json")
    name = os.fspath(path)
    try:
        require_suffix(name[:-3] if _is_packed(path) else name, ".json")
    except InputError:
        raise InputError(f"{path}: a certificate is JSON; end the name in .json or .json.gz") from None


def _is_packed(path: PathLike) -> bool:
    return os.fspath(path).lower().endswith(".gz")


def _text(document: dict[str, Any]) -> bytes:
    head = dumps({key: value for key, value in document.items() if key != "tree"}).removesuffix("\n}")
    steps = json.dumps(document["tree"], separators=(",", ":"))[1:-1].replace('],["', '],\n["')
    return f'{head},\n  "tree": [\n{steps}\n]}}\n'.encode("utf-8", "backslashreplace")


def write_certificate(document: dict[str, Any], path: PathLike) -> None:
    text = _text(document)
    with replacing(path) as temporary:
        temporary.write_bytes(gzip.compress(text, 4, mtime=0) if _is_packed(path) else text)
