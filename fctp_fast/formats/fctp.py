"""The `fctp` layout: m, n, supplies, demands, the unit-cost matrix, the fixed-cost matrix."""

from itertools import chain
from typing import BinaryIO

from ..errors import FormatError
from ..instance import Instance
from .source import Fields, Source
from .stream import head_lines, line_of, read_stream
from .target import write_lines

ORDER = ("unit_cost", "fixed_cost")


def read(source: Source, order: tuple[str, ...] = ORDER) -> Fields:
    stream = read_stream(source)
    m, n, found = stream.m, stream.n, len(stream.values)
    expected = stream.body + 2 * m * n
    if found != expected:
        place = stream.place(min(expected, found - 1))
        raise FormatError(
            f"{place}: the file {'ends here' if found < expected else 'should end before this'}: "
            f"found {found:,} numbers, expected {expected:,} "
            f"(m and n, {m} supplies, {n} demands and two {m}x{n} matrices)"
        )
    fields = stream.quantities() | dict(
        zip(order, stream.values[stream.body :].reshape(2, m, n), strict=True)
    )
    start = stream.body + order.index("fixed_cost") * m * n
    stream.refuse(fields["fixed_cost"] < 0, start, "a fixed charge of 0 or more")
    return fields


def write(instance: Instance, file: BinaryIO, container: str, order: tuple[str, ...] = ORDER) -> None:
    rows = (line_of(row) for matrix in order for row in getattr(instance, matrix))
    write_lines(file, chain(head_lines(instance), rows))
