from collections import namedtuple
from typing import Any, NamedTuple

import numba
import numpy as np

from emdcc_opt.jit.access import fields_of
from emdcc_opt.jit.decorators import entry


class Parts(NamedTuple):
    cube: Any
    flags: Any
    scale: float


@entry
def _fill(records, given):
    record, parts = fields_of(records), fields_of(given)
    for k in range(len(parts.flags)):
        record.small[k] = parts.cube[k, 2, parts.cube.shape[2] - 1] * parts.flags[k] - 3
        record.total += record.small[k] * parts.scale


def test_compiled_code_reads_and_writes_what_numpy_sees():
    records = np.zeros(1, np.dtype([("small", "i2", 3), ("total", "f8")], align=True))
    _fill(records, Parts(np.arange(24).reshape(2, 3, 4), np.array([False, True]), 0.5))
    assert (records["small"].tolist(), records["total"].tolist()) == ([[-3, 20, 0]], [8.5])


def test_layouts_of_one_name_or_size_are_told_apart():
    @numba.njit
    def difference(given):
        return fields_of(given).first - fields_of(given).second

    for names in (["first", "second"], ["second", "first"]):
        values = tuple({"first": 5.0, "second": 3.0}[name] for name in names)
        assert difference(np.array([values], [(name, "f8") for name in names])) == 2.0
        assert difference(namedtuple("Twin", [*names, "label"])(*values, 0)) == 2.0
