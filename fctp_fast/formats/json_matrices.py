"""A short cut for the matrices of a large JSON file, which keeps no Python object for each cell."""

import re

import numpy as np

from ..arrays import Floats
from .bulk import line_numbers

#: Shorter rows gain nothing.
MIN_WIDTH = 32

# A quotation mark after a letter is not an escaped one, so a match never lies inside a string.
_START = re.compile(r'[A-Za-z]"\s*:\s*(\[)\s*\[')
_AFTER_ROW = re.compile(r"\][ \t\n]*(?:,[ \t\n]*\[|(\]))")


def lift_matrices(text: str) -> tuple[str, dict[str, Floats]]:
    """`text` with a string in place of each matrix of plain numbers, and the matrices by those strings."""
    pieces, matrices, done, at = [], {}, 0, 0
    while start := _START.search(text, at):
        matrix, at = _matrix(text, start.end())
        if matrix is not None:
            pieces += [text[done : start.start(1)], f'"\\u0000{at}"']
            matrices[f"\0{at}"], done = matrix, at
    return "".join([*pieces, text[done:]]), matrices


def _matrix(text: str, at: int) -> tuple[Floats | None, int]:
    """The matrix whose first row's numbers start at `at`, if it is plain, and how far it was read."""
    rows: list[Floats] = []
    while (end := text.find("]", at)) >= 0:
        row, after = _row(text[at:end]), _AFTER_ROW.match(text, end)
        if row is None or after is None or (rows and len(row) != len(rows[0])):
            return None, end
        rows.append(row)
        at = after.end()
        if after[1]:
            return np.array(rows, np.float64), at
    return None, len(text)


def _row(cells: str) -> Floats | None:
    """The numbers between commas, with inf for `null`. Unlike JSON, it also takes `+1` and `.5`."""
    if "i" in cells or "I" in cells or not cells.strip():  # JSON has no word inf.
        return None
    values = line_numbers((cells.replace("null", "inf") if "n" in cells else cells).replace("\n", " "), ",")
    return values if values is not None and len(values) >= MIN_WIDTH else None
