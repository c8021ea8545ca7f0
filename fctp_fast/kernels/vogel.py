"""The entry points of Vogel's method that take a workspace or feed `solve`."""

import numpy as np

from ..arrays import Floats, Ints
from .construction.state import SHIPMENT, Rules, workspace_words
from .construction.steps import construct
from .jit import kernel, routine
from .layouts import read_only
from .plans import price_plan
from .structs import Records, take


@kernel
def vogel_workspace(m: int, n: int) -> Floats:
    """Scratch memory for `vogel_into` on instances of up to m x n. Each thread needs its own."""
    return np.empty(workspace_words(m, n))


@routine
def copy_routes(workspace: Floats, steps: int, rows: Ints, cols: Ints, flows: Floats) -> int:
    """Copy the positive shipments of the last construction, and return their count."""
    log, count = take(workspace, 0, steps, SHIPMENT)[0], 0
    for k in range(steps):
        rows[count], cols[count], flows[count] = log[k].row, log[k].col, log[k].flow
        count += log[k].flow > 0
    return count


@kernel
def vogel_into(
    workspace: Floats,
    supply: Floats,
    demand: Floats,
    unit_cost: Floats,
    fixed_cost: Floats,
    rows: Ints,
    cols: Ints,
    flows: Floats,
    cross_both: bool = False,
    static: bool = False,
    noise: float = 0.0,
    seed: int = 0,
) -> tuple[int, float]:
    """`vogel_plan` without any allocation: write the routes used, and return (their count, the cost).

    The data must be C-ordered float64 arrays, and the outputs need room for m + n - 1 routes.
    If closed routes lead to a dead end,
    the cost is inf and the plan is not feasible.
    """
    m, n = unit_cost.shape
    if len(supply) != m or len(demand) != n or fixed_cost.shape != (m, n):
        raise ValueError("supply, demand, unit_cost and fixed_cost disagree in shape")
    if len(workspace) < workspace_words(m, n) or min(len(rows), len(cols), len(flows)) < m + n - 1:
        raise ValueError("the workspace or an output array is too small for this instance")
    rules = Rules(bool(cross_both), bool(static), 0.0, 0.0, float(noise), int(seed))
    data = read_only(supply), read_only(demand), read_only(unit_cost), read_only(fixed_cost)
    steps, complete = construct(workspace, *data, rules)
    count = copy_routes(workspace, steps, rows, cols, flows)
    variable, fixed = price_plan(unit_cost, fixed_cost, rows[:count], cols[:count], flows[:count])
    return count, variable + fixed if complete else np.inf


@kernel
def vogel_solution(
    supply: Floats, demand: Floats, unit_cost: Floats, fixed_cost: Floats, cross_both: bool, static: bool
) -> tuple[Ints, Ints, Floats, Ints, float, float]:
    """(rows, cols, flows, flat cells shipped zero, variable cost, fixed cost); inf at a dead end."""
    m, n = unit_cost.shape
    workspace = vogel_workspace(m, n)
    rules = Rules(cross_both, static, 0.0, 0.0, 0.0, 0)
    steps, complete = construct(workspace, supply, demand, unit_cost, fixed_cost, rules)
    rows, cols, flows = np.empty(steps, np.int64), np.empty(steps, np.int64), np.empty(steps)
    count = copy_routes(workspace, steps, rows, cols, flows)
    zeros, found, log = np.empty(steps - count, np.int64), 0, take(workspace, 0, steps, SHIPMENT)[0]
    for k in range(steps):
        if not log[k].flow > 0:
            zeros[found] = log[k].row * n + log[k].col
            found += 1
    rows, cols, flows = rows[:count], cols[:count], flows[:count]
    variable, fixed = price_plan(unit_cost, fixed_cost, rows, cols, flows)
    return rows, cols, flows, zeros, variable, fixed if complete else np.inf


@kernel
def vogel_trace(
    supply: Floats, demand: Floats, unit_cost: Floats, fixed_cost: Floats, cross_both: bool, static: bool
) -> Records:
    """Every step of the construction, as `SHIPMENT` records."""
    workspace = vogel_workspace(len(supply), len(demand))
    rules = Rules(cross_both, static, 0.0, 0.0, 0.0, 0)
    steps, _ = construct(workspace, supply, demand, unit_cost, fixed_cost, rules)
    trace, log = np.empty(steps, SHIPMENT), take(workspace, 0, steps, SHIPMENT)[0]
    for k in range(steps):
        trace[k] = log[k]
    return trace
