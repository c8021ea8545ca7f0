"""The `roberti` layout: m, n, supplies, demands, then `i j unit_cost fixed_cost` for each open route."""

from collections.abc import Iterator
from typing import BinaryIO

import numpy as np

from ..errors import FormatError
from ..instance import Instance
from .numbers import exact_list
from .source import Fields, Source
from .sparse import cost_matrices, first_repeat
from .stream import head_lines, read_stream
from .target import write_lines


def read(source: Source) -> Fields:
    stream = read_stream(source)
    m, n, body, found = stream.m, stream.n, stream.body, len(stream.values)
    if found < body or (found - body) % 4:
        raise FormatError(
            f"{stream.place(found - 1)}: the file ends after {found:,} numbers; expected m and n, "
            f"{m} supplies, {n} demands, and then four numbers for each route"
        )
    i, j, unit, fixed = stream.values[body:].reshape(-1, 4).T
    for offset, (index, size, what) in enumerate([(i, m, "source"), (j, n, "destination")]):
        bad = (index < 0) | (index >= size) | (index != np.floor(index))
        stream.refuse(bad, body + offset, f"a {what} from 0 to {size - 1}", step=4)
    stream.refuse(fixed < 0, body + 3, "a fixed charge of 0 or more", step=4)
    rows, cols = i.astype(np.int64), j.astype(np.int64)
    if repeat := first_repeat(rows * n + cols):
        first, second = (stream.place(body + 4 * k) for k in repeat)
        route = f"{rows[repeat[0]]} {cols[repeat[0]]}"
        raise FormatError(f"{second}: the route {route} is listed twice; it is also at {first}")
    return stream.quantities() | cost_matrices((m, n), rows, cols, unit, fixed)


def write(instance: Instance, file: BinaryIO, container: str) -> None:
    write_lines(file, _lines(instance))


def _lines(instance: Instance) -> Iterator[str]:
    yield from head_lines(instance)
    for i, (unit, fixed) in enumerate(zip(instance.unit_cost, instance.fixed_cost, strict=True)):
        cols = np.flatnonzero(np.isfinite(unit))
        for j, c, f in zip(cols.tolist(), exact_list(unit[cols]), exact_list(fixed[cols]), strict=True):
            yield f"{i} {j} {c} {f}"
