"""Find the cost blocks of a tableau: by the heading in a block's corner, above it, or on its sheet."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ...errors import FormatError
from ...instance import check_size
from ..numbers import Cell, is_number, joined
from .grid import Grid, is_blank
from .headers import role
from .lists import TITLE_ROWS

KINDS = ("unit_cost", "fixed_cost")
_WORD = re.compile("[a-dg-hj-mo-zA-DG-HJ-MO-Z]")  # Any letter but those of 1e5 and inf.


@dataclass(eq=False)
class Block:
    """A rectangle of cells whose first row and first column hold the labels."""

    grid: Grid
    top: int
    #: The grid's column for each of ours.
    columns: list[int]
    #: Objects; None where a line of text ends early.
    cells: np.ndarray
    ragged: bool
    #: Whether `cells` is the transpose of what the file has.
    turned: bool = False

    def place(self, row: int, col: int) -> str:
        row, col = (col, row) if self.turned else (row, col)
        return self.grid.place(self.top + int(row), self.columns[col])


@dataclass(frozen=True)
class _Heading:
    kind: str
    #: -1 for the name of the sheet.
    row: int
    col: int


def find_blocks(grids: list[Grid]) -> dict[str, list[Block]]:
    """The blocks of each kind. A plain `Cost` and the names of sheets count where nothing else does."""
    seen = {grid: list(_headings(grid)) for grid in grids}
    strong = {heading.kind for headings in seen.values() for heading in headings}
    titles = {role(grid.sheet) for grid in grids}
    weak = "unit_cost" not in strong and ("cost" in strong or "unit_cost" not in titles)
    blocks: dict[str, list[Block]] = {kind: [] for kind in KINDS}
    for grid, headings in seen.items():
        if (title := role(grid.sheet)) in ("cost", *KINDS) and title not in strong:
            headings = [_Heading(str(title), -1, 0), *headings]
        headings = [heading for heading in headings if heading.kind != "cost" or weak][:TITLE_ROWS]
        for heading in headings:
            if block := _block(grid, heading, headings):
                blocks["unit_cost" if heading.kind == "cost" else heading.kind].append(block)
    return blocks


def _headings(grid: Grid) -> Iterator[_Heading]:
    for row, cells in enumerate(grid.rows):
        for col, cell in enumerate(cells if _has_words(cells[1:]) else cells[:1]):
            if isinstance(cell, str) and (kind := role(cell)) in ("cost", *KINDS):
                yield _Heading(str(kind), row, col)


def _has_words(cells: list[Cell]) -> bool:
    return bool(_WORD.search(joined(cells).encode(errors="ignore").translate(None, b"0123456789.").decode()))


def _block(grid: Grid, heading: _Heading, headings: list[_Heading]) -> Block | None:
    """The block that `heading` opens, up to the next headings below and beside it. None for a title."""
    beside = [other.col for other in headings if other.row == heading.row]
    right = min((col for col in beside if col > heading.col), default=None)
    bottom = min((other.row for other in headings if other.row > heading.row), default=len(grid.rows))
    start = heading.col if min(beside) < heading.col else 0
    cells = grid.rows[heading.row][start:right] if heading.row >= 0 else []
    filled = [col for col, cell in enumerate(cells, start) if not is_blank(cell)]
    if len(filled) > 2 or (filled and filled[-1] > heading.col):
        top, left, labels = heading.row, filled[0], heading.col
    else:
        corner = _corner([row[start:right] for row in grid.rows[heading.row + 1 : bottom][:TITLE_ROWS]])
        if corner is None:
            return None
        top, left = heading.row + 1 + corner[0], start + corner[1]
        labels = left
    if bottom - top < 2:
        return None
    block = cut_block(grid, top, left, bottom, right)
    if labels > left:
        block.columns.insert(0, block.columns.pop(labels - left))
        block.cells = block.cells[:, np.subtract(block.columns, left)]
    return block


def _corner(rows: list[list[Cell]]) -> tuple[int, int] | None:
    """Below a title, the labels are in the first row that has as many cells as any row has numbers."""
    filled = [[col for col, cell in enumerate(row) if not is_blank(cell)] for row in rows]
    numbers = [
        sum(is_number(row[col]) for col in islice(cols, 1, 50))
        for row, cols in zip(rows, filled, strict=True)
    ]
    if not any(numbers):
        return None
    top = next(index for index, cols in enumerate(filled) if len(cols) >= max(numbers))
    body = [cols[0] for cols, count in zip(filled[top + 1 :], numbers[top + 1 :], strict=True) if count]
    return (top, min(body)) if body else None


def cut_block(grid: Grid, top: int, left: int, bottom: int, right: int | None) -> Block:
    rows = grid.rows[top:bottom]
    width = max(min(len(row), right or len(row)) for row in rows) - left
    if len(rows) * width > 1_000_000 + 100 * sum(map(len, rows)):
        raise FormatError(
            f"{grid.place(top)}: the rows below are far too short for a block {width} cells wide"
        )
    check_size(max(len(rows) - 2, 1), max(width - 2, 1))
    cells = np.full((len(rows), width), None if grid.sheet is None else "", dtype=object)
    for target, row in zip(cells, rows, strict=True):
        part = row[left:right]
        target[: len(part)] = part
    return Block(grid, top, list(range(left, left + width)), cells, None in cells[:, -1].tolist())
