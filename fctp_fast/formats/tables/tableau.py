"""A tableau: a block of unit costs and one of fixed costs, with a supply column and a demand row."""

import math
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np

from ...arrays import Floats
from ...errors import FormatError
from ...instance import Instance
from ...labels import listing
from ..numbers import Cell, exact_list, is_number
from ..source import Fields, Source
from ..text import finder, shown
from .axes import Axis, drop_totals, read_axis
from .blocks import KINDS, Block, find_blocks
from .containers import read_grids, table_labels, write_table
from .grid import Grid
from .headers import escape, role
from .lists import stray_number
from .values import Series, costs, parse, quantities

_TITLES = {"unit_cost": "Unit cost", "fixed_cost": "Fixed cost"}


def is_tableau(grids: list[Grid]) -> bool:
    return all(find_blocks(grids).values())


def read(source: Source) -> Fields:
    return from_grids(read_grids(source), source)


def from_grids(grids: list[Grid], source: Source) -> Fields:
    blocks = _two_blocks(grids)
    rows, cols = ([read_axis(block, side) for block in blocks] for side in (0, 1))
    for side, (axes, others) in enumerate([(rows, cols), (cols, rows)]):
        if not any(axis.margins for axis in axes):
            raise FormatError(
                f"{blocks[0].place(0, 0)}: found no {('Demand row', 'Supply column')[side]} in either block"
            )
        drop_totals(axes, others, source)
    (sources, i), (destinations, j) = _match(*rows), _match(*cols)
    for axes, others, lines in ((rows, cols, j), (cols, rows, i)):
        for axis, other, across in zip(axes, others, lines, strict=True):
            _refuse_unlabelled(axis, across, other)
    unit, fixed = _cost_cells(blocks, i, j)
    supply, demand = _margin(cols, i), _margin(rows, j)
    parse([unit, fixed, supply, demand], source, blocks[0].grid.usual_marks)
    c, f = costs(unit, fixed, source)
    m, n = len(sources), len(destinations)
    return {
        "supply": quantities(supply, np.arange(len(supply.cells)) % m, sources, "supply"),
        "demand": quantities(demand, np.arange(len(demand.cells)) % n, destinations, "demand"),
        "unit_cost": c.reshape(m, n),
        "fixed_cost": f.reshape(m, n),
        "source_names": sources,
        "destination_names": destinations,
    }


def _two_blocks(grids: list[Grid]) -> list[Block]:
    """The unit-cost block and the fixed-cost block, with a row for each source."""
    found = find_blocks(grids)
    if not any(found.values()):
        start = next(
            (f"{grid.place(0)}: found {shown(grid.rows[0][:3])}" for grid in grids if grid.rows), "no cells"
        )
        raise FormatError(
            f"{start}, expected a route list (columns source, destination, unit_cost, fixed_cost, supply, "
            "demand) or a tableau (blocks headed Unit cost and Fixed cost)"
        )
    for kind in KINDS:
        if not found[kind]:
            raise FormatError(
                f"found no block headed {_TITLES[kind]!r} in its corner, above it or on its sheet"
            )
        if len(found[kind]) > 1:
            places = " and at ".join(block.place(0, 0) for block in found[kind][:2])
            advice = "keep one" if len(grids) == 1 else "choose a sheet with --sheet"
            raise FormatError(f"there is a {_TITLES[kind]!r} block at {places}; {advice}")
    blocks = [found[kind][0] for kind in KINDS]
    across = {role(cell) for block in blocks for cell in block.cells[0, 1:]}
    if "demand" in across and "supply" not in across:
        for block in blocks:
            block.cells, block.turned = block.cells.T, True
    return blocks


def _match(first: Axis, second: Axis) -> tuple[list[str], list[list[int]]]:
    """The names on one side, and their positions in each block. A line without numbers is a note."""
    partners = list(second.names)
    find = finder(partners)
    # An empty row below all the numbers is a footer, even if both blocks have it.
    lines = list(first.names.values())
    end = math.inf if first.side else next(filter(first.has_numbers, reversed(lines)), 0)
    names, ours = [], []
    theirs: dict[int, str] = {}
    for name, index in first.names.items():
        found = find(name)
        if found is None:
            _refuse_unmatched(first, name, second)
            continue
        partner = second.names[partners[found]]
        if partner in theirs:
            raise FormatError(f"{first.place(index)}: {name!r} and {theirs[partner]!r} are the same label")
        if index < end or not (first.is_empty(index) and second.is_empty(partner)):
            names.append(name)
            ours.append(index)
            theirs[partner] = name
    for name, index in second.names.items():
        if index not in theirs:
            _refuse_unmatched(second, name, first)
    if not names:
        raise FormatError(f"{first.place(0)}: the block has no {('sources', 'destinations')[first.side]}")
    return names, [ours, list(theirs)]


def _refuse_unmatched(axis: Axis, name: str, other: Axis) -> None:
    index = axis.names[name]
    gap = axis.side and axis.is_empty(index) and index < max(axis.names.values())
    if gap or axis.has_numbers(index):
        raise FormatError(
            f"{axis.place(index)}: found the {('source', 'destination')[axis.side]} {name!r}, "
            f"which the block at {other.place(0)} lacks; that has {listing(list(map(repr, other.names)))}"
        )


def _refuse_unlabelled(axis: Axis, across: list[int], other: Axis) -> None:
    """A number in a line without a label means that cells have slipped."""
    for index in axis.unlabelled:
        line = axis.line(index)
        for k in across:
            if line[k] is not None and is_number(line[k]):
                raise stray_number(axis.block.grid, axis.place(index, k), line[k])


def _cost_cells(blocks: list[Block], i: list[list[int]], j: list[list[int]]) -> list[Series]:
    """Both blocks' costs in one order. A line of text may end early only where the routes are closed."""

    def series(block: Block, rows: list[int], cols: list[int]) -> Series:
        cells = block.cells[np.ix_(rows, cols)].ravel().tolist()
        return Series(cells, lambda k: block.place(rows[k // len(cols)], cols[k % len(cols)]))

    pair = list(map(series, blocks, i, j))
    for block, ours, theirs in zip(blocks, pair, pair[::-1], strict=True):
        for k, cell in enumerate(ours.cells if block.ragged else ()):
            if cell is None:
                if theirs.cells[k] is not None and is_number(theirs.cells[k]):
                    raise FormatError(
                        f"{ours.place(k)}: the line ends, expected a cost (a dash closes a route)"
                    )
                ours.cells[k] = ""
    return pair


def _margin(axes: list[Axis], lines: list[list[int]]) -> Series:
    """The supplies or the demands, from every column or row that gives them."""
    spots = [
        (axis, index, k)
        for axis, across in zip(axes, lines, strict=True)
        for index in axis.margins
        for k in across
    ]
    cells = [axis.line(index)[k] for axis, index, k in spots]
    return Series(["" if cell is None else cell for cell in cells], lambda k: Axis.place(*spots[k]))


def write(instance: Instance, file: BinaryIO, container: str) -> None:
    sources, destinations = ([escape(name) for name in names] for names in table_labels(instance))

    def block(kind: str, last: list[Cell]) -> Iterator[list[Cell]]:
        matrix: Floats = getattr(instance, kind)
        yield [_TITLES[kind], *destinations, last[0]]
        for name, row, end in zip(sources, matrix, last[1:], strict=True):
            yield [name, *exact_list(row), end]

    def rows() -> Iterator[list[Cell]]:
        yield from block("unit_cost", ["Supply", *exact_list(instance.supply)])
        yield ["Demand", *exact_list(instance.demand), ""]
        yield [""] * (len(destinations) + 2)
        yield from block("fixed_cost", [""] * (len(sources) + 1))

    write_table(file, container, {"Tableau": rows()})
