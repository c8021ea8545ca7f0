"""Millions of plain numbers between white space, at the speed of NumPy's parser."""

import re
from collections.abc import Iterator

import numpy as np

from ..arrays import Floats

_CHUNK = 1 << 16
_SPACE = re.compile(r"\s")


def plain_numbers(text: str) -> Floats | None:
    """The numbers in `text`, parsed in pieces that fit the cache. None if the text needs more care."""
    if not text.isascii():
        return None
    pieces = [np.empty(0)]
    for chunk in _chunks(text):
        try:
            values = _load(chunk)
        except ValueError:
            return None
        finite = np.count_nonzero(np.isfinite(values))
        if finite < len(values):
            # Only the word inf closes a route. NaN, -inf and 1e999 are errors.
            closed = np.count_nonzero(values == np.inf)
            if not len(values) - finite == closed == chunk.lower().count("inf"):
                return None
        pieces.append(values)
    return np.concatenate(pieces, dtype=np.float64)


def _load(line: str) -> np.ndarray:
    if "." not in line and not line.encode().translate(None, b"0123456789 \t"):
        whole = np.loadtxt([line], np.int64, comments=None, ndmin=1)
        if whole.view(np.uint64).max() < 1 << 62:  # Older NumPy wraps or clips what overflows.
            return whole
    return np.loadtxt([line], comments=None, ndmin=1)


def _chunks(text: str) -> Iterator[str]:
    start = 0
    while start < len(text):
        gap = _SPACE.search(text, start + _CHUNK)
        end = gap.end() if gap else len(text)
        chunk = text[start:end].replace("\n", " ")
        if not chunk.isspace():
            yield chunk
        start = end
