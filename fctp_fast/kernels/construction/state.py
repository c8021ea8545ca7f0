"""The state of one construction, laid out in a single reusable buffer.

Rows and columns are both "lines": row i is line i, and column j is line m + j. Each has an `offset`,
and the cell where two lines cross is at the sum of their offsets in the flattened matrices.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ..jit import step
from ..structs import Records, take
from .tournament import tournament_size

#: Cells on a shortlist until it proves too short.
SHORT = 16
#: Slack after an array, for vector loops that run past its end.
PAD = 64


class Rules(NamedTuple):
    """Which variant of the method to run. With `bonus`, `power` and `noise` at 0 it is the paper's."""

    cross_both: bool
    #: Never recompute the costs.
    static: bool
    #: Taken off the fixed charge of a cell whose shipment would exhaust both its lines.
    bonus: float
    #: Penalties are multiplied by the line's remaining quantity to this power.
    power: float
    #: Penalties are multiplied by a random factor between 1 - noise and 1.
    noise: float
    seed: int


LINE = np.dtype(
    [
        ("left", "f8"),  # The quantity still to ship.
        ("dust", "f8"),  # How far rounding may have moved `left`.
        ("limit", "f8"),  # The line's side of M = min(limit, limit); inf at supply 0, NaN once crossed out.
        ("offset", "u4"),
        ("place", "u4"),  # Its position in the live arrays.
        ("changed", "u4"),  # The last step that changed its costs.
        # The shortlist is entries[head:tail], inside entries[start : start + room]. It holds every
        # live cell that comes before (cutoff, cutoff_line) in the order of cost, then line.
        ("start", "u4"),
        ("room", "u4"),
        ("head", "u4"),
        ("tail", "u4"),
        ("cutoff_line", "u4"),
        ("cutoff", "f8"),
        ("crossing", "u4"),  # How many live lines crossed it at its last scan.
        ("next_zero", "i4"),  # The live rows with supply 0 form a chain from `run.zero_row`.
    ],
    align=True,
)
# A shortlisted cell: its cost at step `priced`, which is never above its cost now, and its other line.
ENTRY = np.dtype([("cost", "f8"), ("line", "u4"), ("priced", "u4")], align=True)
# The rows (side 0) or the columns (side 1): live_*[start:end] lists `live` lines and some dead ones.
SIDE = np.dtype([("start", "i8"), ("end", "i8"), ("live", "i8"), ("largest", "f8")], align=True)
RUN = np.dtype([(field, "i8") for field in ("steps", "queued", "used", "surplus", "zero_row")], align=True)
# One step: the line chosen (-1 for the closing shipments), its penalty, what was shipped and what is left.
SHIPMENT = np.dtype(
    [
        ("row", "i4"),
        ("col", "i4"),
        ("flow", "f8"),
        ("line", "i8"),
        ("penalty", "f8"),
        ("supply", "f8"),
        ("demand", "f8"),
    ]
)


class State(NamedTuple):
    m: int
    unit_cost: Floats
    fixed_cost: Floats
    rules: Rules
    log: Records
    run: Records
    sides: Records
    lines: Records
    #: Lines in index order, with their offsets and limits packed for scanning.
    live_line: Ints
    live_offset: Ints
    live_limit: Floats
    #: The lines that cross each line at its cheapest and second-cheapest cell, or -1.
    first: Ints
    second: Ints
    #: Lines whose penalties are out of date.
    queue: Ints
    penalties: Floats
    #: Scratch for one scan: every cell's cost, the cells picked, and two buffers for sorting them.
    costs: Floats
    picked_cost: Floats
    picked_line: Ints
    sorting: Records
    entries: Records


@step
def _entry_count(m: int, n: int) -> int:
    """Shortlists may grow into a pool of 3/8 of the input's size. Most instances touch little of it."""
    return SHORT * (m + n) + 3 * m * n // 8


@step
def workspace_words(m: int, n: int) -> int:
    """How many float64 words `lay_out` needs for any instance of at most m x n."""
    return 24 * (m + n + PAD) + 7 * (max(m, n) + PAD) + tournament_size(m + n) + 2 * _entry_count(m, n)


@step
def lay_out(workspace: Floats, unit_cost: Floats, fixed_cost: Floats, rules: Rules) -> State:
    m, n = unit_cost.shape
    padded, longest = m + n + PAD, max(m, n) + PAD
    log, at = take(workspace, 0, m + n, SHIPMENT)  # First, where callers of `construct` read it.
    run, at = take(workspace, at, 1, RUN)
    sides, at = take(workspace, at, 2, SIDE)
    lines, at = take(workspace, at, m + n, LINE)
    live_line, at = take(workspace, at, padded, np.uint32)
    live_offset, at = take(workspace, at, padded, np.int64)
    live_limit, at = take(workspace, at, padded, np.float64)
    first, at = take(workspace, at, padded, np.int32)
    second, at = take(workspace, at, padded, np.int32)
    queue, at = take(workspace, at, 3 * padded, np.uint32)
    penalties, at = take(workspace, at, tournament_size(m + n), np.float64)
    costs, at = take(workspace, at, longest, np.float64)
    picked_cost, at = take(workspace, at, longest, np.float64)
    picked_line, at = take(workspace, at, longest, np.uint32)
    sorting, at = take(workspace, at, 2 * longest, ENTRY)
    entries, at = take(workspace, at, _entry_count(m, n), ENTRY)
    return State(
        m, unit_cost, fixed_cost, rules, log, run, sides, lines, live_line, live_offset, live_limit,
        first, second, queue, penalties, costs, picked_cost, picked_line, sorting, entries,
    )  # fmt: skip
