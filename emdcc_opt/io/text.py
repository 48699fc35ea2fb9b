"""The one place where files are opened: decoding on the way in, atomic writes on the way out."""

import codecs
import logging
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import InputError, brief, remedy_for
from .guard import PathLike, note_input, require_no_input

MAX_BYTES = 2**31
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
NUMPY_START = b"\x93NUMPY"
_UNPACK, _EXPORT = "unpack it, or save it as plain text or CSV", "export its numbers as a table"
NOT_TEXT = {
    b"PK\x03\x04": ("a workbook or zip archive", _UNPACK),
    b"\x1f\x8b": ("compressed", _UNPACK),
    b"\xd0\xcf\x11\xe0": ("a workbook", _UNPACK),
    NUMPY_START: ("a NumPy array", "pair and contrast take one as a landscape or as --cost"),
    b"SQLite format": ("an SQLite database", "pair and contrast take those of pele"),
    b"\x89HDF": ("an HDF5 file", _EXPORT),
    b"PAR1": ("a Parquet file", _EXPORT),
    **dict.fromkeys((b"\x80\x04\x95", b"\x80\x05\x95"), ("a Python pickle", _EXPORT)),
    **dict.fromkeys((b"\x89PNG", b"%PDF-"), ("a picture", "give the file that it was drawn from")),
}

log = logging.getLogger("emdcc_opt")


def read_bytes(path: PathLike, most: int = -1) -> bytes:
    """All of them, or the first `most`."""
    note_input(path)
    try:
        if os.path.getsize(path) <= MAX_BYTES:
            with open(path, "rb") as file:
                return file.read(most)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); {remedy_for(error)}") from None
    except ValueError:
        raise InputError(f"{path}: is not a name that this system can open; rename the file") from None
    raise InputError(f"{path}: is past the limit of 2 GB; store coordinates in place of a cost matrix")


def read_text(path: PathLike, encoding: str | None = None) -> str:
    """The text of a file, with plain newlines. `encoding` applies where the file is not Unicode."""
    data = read_bytes(path)
    for start, (kind, remedy) in NOT_TEXT.items():
        if data.startswith(start):
            raise InputError(f"{path}: is {kind}, not text; {remedy}")
    text = _decode(data, path, encoding).lstrip("\ufeff").rstrip("\x1a\x00")
    if "\0" in text:
        raise InputError(f"{path}: is not a text file; save it as UTF-8 text")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _decode(data: bytes, path: PathLike, encoding: str | None) -> str:
    marked = next((name for mark, name in MARKS if data.startswith(mark)), None)
    head = data[:400]
    if not marked and head.count(0) * 4 > len(head) > 1:
        marked = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        return data.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        if marked:
            raise InputError(
                f"{path}: byte {error.start} is not valid {marked}; save it as UTF-8 text"
            ) from None
        line = data.count(b"\n", 0, error.start) + 1
    try:
        text = data.decode(encoding or "cp1252")
    except LookupError:
        raise InputError(
            f"encoding {brief(encoding)} is not known; give one such as cp1250 or cp932"
        ) from None
    except UnicodeError:
        raise InputError(
            f"{path}: line {line} is not UTF-8 or {encoding or 'cp1252'}; save it as UTF-8"
        ) from None
    if not encoding:
        log.warning(
            "%s: line %d is not UTF-8, so it was read as Windows-1252; if names look wrong, save it as UTF-8",
            path,
            line,
        )
    return text


def can_be_written(path: PathLike) -> bool:
    """Does it exist, or could it be made, with any folders that it needs?"""
    place = next(folder for folder in Path(path).absolute().parents if os.path.exists(folder))
    return os.path.exists(path) or (os.path.isdir(place) and os.access(place, os.W_OK))


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """A temporary path that takes the place of `path` only once it is complete."""
    target = Path(os.path.realpath(path))
    if target.is_dir():
        raise InputError(f"{path}: is a folder; give a file name")
    require_no_input(path)
    temporary = target.with_name(f".{target.stem[:50]}.{secrets.token_hex(4)}.part{target.suffix}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        if target.exists() and not target.is_file():  # a device or a pipe cannot be replaced
            yield Path(path)
            return
        try:
            yield temporary
            with temporary.open("rb+") as written:
                os.fsync(written.fileno())
            if target.exists():
                temporary.chmod(target.stat().st_mode)
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}); {remedy_for(error)}") from None


def write_text(path: PathLike, text: str) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(text.encode("utf-8", "backslashreplace"))
