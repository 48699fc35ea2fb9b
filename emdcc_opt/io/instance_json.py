"""The instance file."""

import re

from ..errors import InputError, located
from ..instance import Instance, instance_from_dict
from .json_values import dumps, parse_json
from .suffixes import require_suffix
from .text import PathLike, read_text, write_text


def read_instance(path: PathLike, name: str) -> Instance:
    text = read_text(path)
    if not text.lstrip().startswith(("{", "[", "/")) and re.search(r"^\s*-?\d", text, re.MULTILINE):
        raise InputError(
            f"{path}: is a table of numbers, not an instance; pair makes one from two landscapes"
        )
    data = parse_json(text, path)
    with located(path):
        return instance_from_dict(data, name)


def write_instance(instance: Instance, path: PathLike) -> None:
    """Write an instance, so that `read` and every command can open it.

    Args:
        instance: The instance to write.
        path: The file, ending in .json. It is replaced whole or not at all.

    Raises:
        InputError: The name has another suffix, or the file cannot be written.

    Example:
        >>> import emdcc_opt as emdcc
        >>> emdcc.write(emdcc.generate("path", 4), "path.json")
        >>> emdcc.read("path.json").shape
        (4, 4)
    """
    require_suffix(path, ".json")
    write_text(path, dumps(instance.to_dict()) + "\n")
