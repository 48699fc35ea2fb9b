"""The instance file."""

from ..errors import located
from ..instance import Instance, instance_from_dict
from .json_values import dumps, read_json
from .suffixes import require_suffix
from .text import PathLike, write_text


def read_instance(path: PathLike, name: str) -> Instance:
    data = read_json(path)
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
