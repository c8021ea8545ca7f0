"""The entries of a plan file: which source and destination each means, and its flow."""

import numpy as np

from ...arrays import Floats, Ints
from ...errors import FormatError
from ...instance import Instance
from ...labels import listing
from ..tables.grid import cell_text
from ..tables.values import Series
from ..text import finder


def labels(instance: Instance, side: int) -> list[str]:
    label = instance.destination_label if side else instance.source_label
    return [label(index) for index in range(instance.shape[side])]


def by_name(series: Series, instance: Instance, side: int) -> Ints:
    """The sources (side 0) or destinations (side 1) that the cells name."""
    names = labels(instance, side)
    find = finder(names)
    found = [find(cell if isinstance(cell, str) else cell_text(cell)) for cell in series.cells]
    expected = f"a {('source', 'destination')[side]} of the instance ({listing(names, 5)})"
    series.refuse(np.array([index is None for index in found], bool), expected)
    return np.array(found, np.int64)


def locate(starts: Series, ends: Series, instance: Instance, base: int | None) -> tuple[Ints, Ints]:
    """The rows and columns that the cells mean: by the instance's names, or else as numbers."""
    texts = [list(map(cell_text, series.cells)) for series in (starts, ends)]
    numbered = bool(texts[0]) and all(map(_is_index, texts[0] + texts[1]))
    # Where the names themselves are numbers, a number that is no name is a mistake, not an index.
    if not numbered or (base is None and any(map(_is_index, labels(instance, 0) + labels(instance, 1)))):
        return by_name(starts, instance, 0), by_name(ends, instance, 1)
    rows, cols = (np.array(list(map(int, column)), np.int64) for column in texts)
    base = _base(rows, cols, instance) if base is None else base
    for series, index, size in zip((starts, ends), (rows, cols), instance.shape, strict=True):
        series.refuse((index < base) | (index >= size + base), f"a number from {base} to {size + base - 1}")
    return rows - base, cols - base


def _is_index(text: str) -> bool:
    return text.isascii() and text.isdigit() and len(text) < 15


def _base(rows: Ints, cols: Ints, instance: Instance) -> int:
    if min(rows.min(), cols.min()) == 0:
        return 0
    if rows.max() >= instance.shape[0] or cols.max() >= instance.shape[1]:
        return 1
    raise FormatError("sources and destinations could be numbered from 0 or from 1; pass --index-base")


def flows(series: Series) -> Floats:
    """The parsed flows. An empty cell or a dash is no shipment."""
    series.refuse(series.spelled_infinite(), "a finite flow")
    return np.where(np.isfinite(series.values), series.values, 0.0)
