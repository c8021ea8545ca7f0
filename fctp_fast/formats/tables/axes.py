"""What the lines of a tableau's block are: sources or destinations, quantities, or totals."""

from bisect import bisect
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from ...errors import FormatError
from ..numbers import adds_up, is_number
from ..source import Source
from ..text import fold
from .blocks import Block
from .grid import cell_text, is_blank
from .headers import is_no_name, is_total, role, unescape
from .subtotals import doubtful_total, note_name


@dataclass
class Axis:
    """The rows of a block (side 0: sources, with the demand row) or its columns (side 1)."""

    block: Block
    side: int
    #: The position of each name.
    names: dict[str, int] = field(default_factory=dict)
    #: The lines that hold the other side's quantities, and those with no label.
    margins: list[int] = field(default_factory=list)
    unlabelled: list[int] = field(default_factory=list)

    def line(self, index: int) -> np.ndarray:
        return self.block.cells[:, index] if self.side else self.block.cells[index]

    def place(self, index: int, across: int = 0) -> str:
        return self.block.place(across, index) if self.side else self.block.place(index, across)

    def has_numbers(self, index: int) -> bool:
        return any(cell is not None and is_number(cell) for cell in self.line(index)[1:])

    def is_empty(self, index: int) -> bool:
        return all(map(is_blank, self.line(index)[1:]))


def read_axis(block: Block, side: int) -> Axis:
    axis = Axis(block, side)
    for index, cell in enumerate(block.cells[0, 1:] if side else block.cells[1:, 0], 1):
        name = unescape(cell_text(cell))
        if not name:
            axis.unlabelled.append(index)
        elif role(cell) == ("demand", "supply")[side]:
            axis.margins.append(index)
        elif name not in axis.names:
            axis.names[name] = index
        elif not (axis.is_empty(index) and axis.is_empty(axis.names[name])):
            raise FormatError(
                f"{axis.place(index)}: {name!r} is also the label at {axis.place(axis.names[name])}"
            )
    return axis


def drop_totals(axes: list[Axis], others: list[Axis], source: Source) -> None:
    """Leave out the lines with Total in their label, unless their numbers are no sums and so it is a name."""
    totals = [{name: k for name, k in axis.names.items() if is_total(axis.line(k)[0])} for axis in axes]
    found: dict[str, list[_Total]] = {}
    for axis, other, lines in zip(axes, others, totals, strict=True):
        ends = sorted(lines.values())
        parts = sorted(set(axis.names.values()) - set(ends))
        cuts = [0, *(bisect(parts, end) for end in ends), len(parts)]
        for name, at in lines.items():
            k = bisect(ends, at)
            groups = parts, parts[cuts[k - 1] : cuts[k]], parts[cuts[k] : cuts[k + 1]]
            found.setdefault(fold(name), []).append(_Total(axis, other, name, at, groups))
    for pair in found.values():
        if _is_sum(pair, source):
            for total in pair:
                del total.axis.names[total.name]


@dataclass
class _Total:
    axis: Axis
    other: Axis
    name: str
    at: int
    #: What it might add up: all other lines, those since the last total, or those up to the next.
    groups: tuple[list[int], ...]

    def sums(self, group: int, crossing: Iterable[int]) -> list[bool]:
        """For each crossing line with a number here, whether that is the sum over the group."""
        lines = (line for line in map(self.other.line, crossing) if line[self.at] is not None)
        parts = self.groups[group]
        numeric = (line for line in lines if is_number(line[self.at]))
        return [bool(parts) and adds_up(line[parts].tolist(), line[self.at]) for line in numeric]


def _is_sum(pair: list[_Total], source: Source) -> bool:
    """Judge one label by its lines, of which there are two if both blocks have it."""
    name, place = pair[0].name, pair[0].axis.place(pair[0].at)
    if is_no_name(name):
        return True
    doubtful = False
    for group in range(3):
        quantities = [fits for total in pair for fits in total.sums(group, total.other.margins)]
        costs = [fits for total in pair for fits in total.sums(group, total.other.names.values())]
        if not quantities:
            if role(name) == "total" or all(costs):
                return True
        elif all(quantities) and (all(costs) or len(pair) == 1):
            return True
        elif costs and len(pair) > 1:
            doubtful |= all(quantities) != all(costs)
    if doubtful:
        raise doubtful_total(place, name)
    note_name(source, place, name)
    return False
