"""Write a certificate, one step of its tree to a line. The auditor reads it with a reader of its own."""

import gzip
import os
from collections.abc import Iterable
from typing import Any

from ..errors import InputError, brief
from .json_values import dumps
from .suffixes import require_suffix
from .text import PathLike, replacing

SUFFIXES = (".json", ".gz")
PACKING = 4  # of gzip's nine levels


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


def write_certificate(document: dict[str, Any], lines: Iterable[bytes], path: PathLike) -> None:
    """`lines` has the tree, in runs of lines that each end in a comma."""
    head = dumps({key: value for key, value in document.items() if key != "tree"}).removesuffix("\n}")
    text = f'{head},\n  "tree": [\n'.encode("utf-8", "backslashreplace")
    with (
        replacing(path) as temporary,
        temporary.open("wb") as plain,
        gzip.GzipFile("", "wb", PACKING, plain, mtime=0) if _is_packed(path) else plain as file,
    ):
        for following in lines:
            file.write(text)
            text = following
        file.write(text.removesuffix(b",\n") + b"\n]}\n")
