"""Vogel's method on relaxed costs, step by step. docs/methods.md states the rules."""

import numpy as np

from ...arrays import Floats
from ..jit import routine, step
from ..random import random_bits, random_unit
from ..structs import by_address
from .lines import open_lines, update_line
from .shortlist import two_cheapest
from .state import Rules, State, lay_out
from .tournament import NONE, first_leaf, set_penalty, winner


@step
def _penalty(s: State, line: int) -> float:
    """Second-least cost minus least: inf with one open cell left, and NONE with none."""
    own, rules = s.lines[line], s.rules
    if np.isnan(own.limit):
        return NONE
    least, runner_up = two_cheapest(s, line)
    if runner_up == np.inf:
        return NONE if least == np.inf else np.inf
    penalty = runner_up - least
    if rules.power:
        penalty *= np.sqrt(own.left) if rules.power == 0.5 else own.left**rules.power
    if rules.noise:
        draw = random_bits(rules.seed) + line * len(s.lines) + s.first[line]
        penalty *= 1 - rules.noise * random_unit(draw)
    return penalty


@step
def _record(s: State, row: int, column: int, flow: float, line: int, penalty: float) -> None:
    shipment = s.log[s.run[0].steps]
    shipment.row, shipment.col, shipment.flow = row, column - s.m, flow
    shipment.line, shipment.penalty = line, penalty
    shipment.supply, shipment.demand = s.lines[row].left, s.lines[column].left
    s.run[0].steps += 1


@step
def _ship(s: State, line: int, penalty: float) -> None:
    """Ship all that the line's cheapest cell can take, and cross out what that exhausts."""
    row, column = min(line, s.first[line]), max(line, s.first[line])
    source, sink = s.lines[row], s.lines[column]
    flow, dust = min(source.left, sink.left), source.dust + sink.dust
    if abs(source.left - sink.left) <= dust:
        flow = source.left if source.dust < sink.dust else sink.left
        source.left = sink.left = dust = 0.0
    else:
        source.left, sink.left = source.left - flow, sink.left - flow
    source.dust = sink.dust = dust
    _record(s, row, column, flow, line, penalty)
    column_out = sink.left == 0
    row_out = source.left == 0 and (not column_out or s.rules.cross_both or s.run[0].surplus != 0)
    for k in range(2):
        update_line(s, row if k else column, row_out if k else column_out)


@step
def _ship_the_rest(s: State) -> None:
    """Send what is left through the last row, or the last column."""
    one_row = s.sides[0].live == 1
    single, many = (s.sides[0], s.sides[1]) if one_row else (s.sides[1], s.sides[0])
    last = single.start
    while np.isnan(s.live_limit[last]):
        last += 1
    hub, largest, unmet = s.live_line[last], s.run[0].steps, s.lines[s.live_line[last]].left
    for at in range(many.start, many.end):
        if not np.isnan(s.live_limit[at]):
            line = s.live_line[at]
            flow, s.lines[line].left = s.lines[line].left, 0.0
            unmet -= flow
            s.lines[hub].left = unmet if unmet > s.lines[hub].dust else 0.0
            _record(s, min(line, hub), max(line, hub), flow, -1, np.nan)
            largest = s.run[0].steps - 1 if flow > s.log[largest].flow else largest
    if not one_row and unmet > s.lines[hub].dust:
        s.log[largest].flow += unmet  # A demand smaller than the rounding of others is met all the same.


@routine
def construct(
    workspace: Floats, supply: Floats, demand: Floats, unit_cost: Floats, fixed_cost: Floats, rules: Rules
) -> tuple[int, bool]:
    """Run the method. Return the number of steps, and whether all demand was shipped.

    The steps are `SHIPMENT` records at the start of the workspace. Closing ones may use closed routes.
    """
    s = by_address(lay_out(workspace, unit_cost, fixed_cost, rules))
    open_lines(s, supply, demand)
    run, rows, columns = s.run[0], s.sides[0], s.sides[1]
    leaves = first_leaf(len(s.lines))
    while rows.live > 1 and columns.live > (0 if run.surplus else 1):
        for k in range(run.queued):
            set_penalty(s.penalties, leaves + s.queue[k], _penalty(s, s.queue[k]))
        run.queued = 0
        leaf = winner(s.penalties, leaves)
        if leaf < 0:
            return run.steps, False
        _ship(s, leaf - leaves, s.penalties[leaf])
    if rows.live > 0 and columns.live > 0:
        _ship_the_rest(s)
    return run.steps, rows.live > 0 or columns.live == 0
