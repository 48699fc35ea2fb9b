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
    """Write an instance file, atomically."""
    require_suffix(path, ".json")
    write_text(path, dumps(instance.to_dict()) + "\n")
