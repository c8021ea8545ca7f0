"""Keeping each line's two cheapest cells known, without scanning the line.

Live costs only rise, so the cost stored on a shortlist is a lower bound, and an entry needs a new
price only when it reaches the front. Where costs do fall, `offer` restores that invariant.
"""

import numpy as np

from ..jit import step
from ..structs import Records
from .scan import cell_cost, crossing_side, fill_shortlist, price_line
from .state import State

#: After this many entries have moved in one update, a scan is the cheaper way to order the rest.
MOST_MOVES = 32


@step
def _before(cost: float, line: int, other_cost: float, other_line: int) -> bool:
    return (cost < other_cost) | ((cost == other_cost) & (line < other_line))


@step
def _sink(entries: Records, hole: int, tail: int, cost: float, line: int, now: int) -> None:
    """Put a cell in its place in the sorted entries[hole + 1 : tail], using up the hole before them."""
    while hole + 1 < tail and _before(entries[hole + 1].cost, entries[hole + 1].line, cost, line):
        entries[hole] = entries[hole + 1]
        hole += 1
    entry = entries[hole]
    entry.cost, entry.line, entry.priced = cost, line, now


@step
def _settle_front(s: State, line: int) -> bool:
    """Drop or reprice entries until the first two are current. False if that takes a scan."""
    own, now = s.lines[line], s.run[0].steps
    at, tail = np.int64(own.head), np.int64(own.tail)
    cheapest, moves, outgrown = -1, 0, False
    while at < tail and moves < MOST_MOVES:
        entry = s.entries[at]
        other = s.lines[entry.line]
        if np.isnan(other.limit):
            at += 1
        elif entry.priced < max(own.changed, other.changed):
            cost = cell_cost(s, line, entry.line)
            outgrown |= (entry.priced < own.changed) & (cost != entry.cost)
            if _before(cost, entry.line, own.cutoff, own.cutoff_line):
                moves += cost != entry.cost
                _sink(s.entries, at, tail, cost, entry.line, now)
            else:
                at += 1
        elif cheapest < 0:
            cheapest, at = at, at + 1
        else:
            break
    complete = moves < MOST_MOVES and (at < tail or own.cutoff == np.inf)
    if cheapest >= 0:
        at -= 1
        s.entries[at] = s.entries[cheapest]
    own.head = at
    if outgrown:
        own.crossing = 0  # The line's own shipment spoiled the list, and would spoil a longer one too.
    return complete


@step
def two_cheapest(s: State, line: int) -> tuple[float, float]:
    """The line's two least costs, inf where it has no such cell. Sets `s.first` and `s.second`."""
    if not _settle_front(s, line):
        fill_shortlist(s, line)
    head, count = s.lines[line].head, s.lines[line].tail - np.int64(s.lines[line].head)
    least = runner_up = np.inf
    s.first[line] = s.second[line] = -1
    if count > 0:
        least, s.first[line] = s.entries[head].cost, s.entries[head].line
    if count > 1:
        runner_up, s.second[line] = s.entries[head + 1].cost, s.entries[head + 1].line
    return least, runner_up


@step
def discard_shortlist(s: State, line: int) -> None:
    own = s.lines[line]
    own.head = own.tail = own.start
    own.cutoff, own.cutoff_line = -np.inf, 0


@step
def enqueue(s: State, line: int) -> None:
    s.queue[s.run[0].queued] = line
    s.run[0].queued += 1


@step
def _make_hole(s: State, line: int, other: int) -> int:
    """Free the entry before a shortlist's front, by taking `other` off the list or by moving it all."""
    own = s.lines[line]
    head, at = np.int64(own.head), np.int64(own.head)
    while at < own.tail and s.entries[at].line != other:
        at += 1
    if at == own.tail:
        if head > own.start:
            own.head = head - 1
            return head - 1
        if own.tail < own.start + own.room:
            own.tail += 1
        else:
            at -= 1
            own.cutoff, own.cutoff_line = s.entries[at].cost, s.entries[at].line
    while at > head:
        s.entries[at] = s.entries[at - 1]
        at -= 1
    return head


@step
def offer(s: State, line: int, above: float) -> None:
    """Enter a line's cells, whose costs fell, on the shortlists of crossing lines with limits above `above`."""
    side = crossing_side(s, line)
    price_line(s, line)
    for at in range(side.start, side.end):
        other, cost = s.live_line[at], s.costs[at - side.start]
        own = s.lines[other]
        if (s.live_limit[at] > above) & _before(cost, line, own.cutoff, own.cutoff_line):
            hole = _make_hole(s, other, line)
            if _before(cost, line, own.cutoff, own.cutoff_line):
                _sink(s.entries, hole, own.tail, cost, line, s.run[0].steps)
            else:  # The list was full, and the cell that made room for this one was the cheaper.
                own.head += 1
            enqueue(s, other)
    discard_shortlist(s, line)
