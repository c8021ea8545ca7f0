"""Vogel's method on a stack of instances of one shape, in a single call that never needs the GIL."""

import numpy as np

from ..arrays import Floats, Ints
from ..limits import MAX_MAGNITUDE
from .jit import kernel, routine
from .quantities import totals
from .vogel import vogel_solution


@routine
def _quantities_valid(values: Floats) -> bool:
    valid = True
    for k in range(len(values)):
        valid &= (values[k] == 0) | ((values[k] >= 1 / MAX_MAGNITUDE) & (values[k] <= MAX_MAGNITUDE))
    return valid


@routine
def _costs_valid(costs: Floats, least: float) -> bool:
    valid = True
    for k in range(len(costs)):
        valid &= (costs[k] >= least) & ((costs[k] <= MAX_MAGNITUDE) | (costs[k] == np.inf))
    return valid


@routine
def _valid(supply: Floats, demand: Floats, unit_cost: Floats, fixed_cost: Floats) -> bool:
    """True only if `Instance` would accept the data, whose matrices are flattened here."""
    return (
        _quantities_valid(supply)
        and _quantities_valid(demand)
        and _costs_valid(unit_cost, -MAX_MAGNITUDE)
        and _costs_valid(fixed_cost, 0.0)
        and totals(demand, supply)[1] == 0  # With the sides swapped, the surplus is the shortfall.
    )


@kernel
def vogel_stack(
    data: tuple[Floats, Floats, Floats, Floats],
    plans: tuple[Ints, Ints, Floats, Ints, Ints, Floats],
    cross_both: bool,
    static: bool,
) -> None:
    """Solve instance k of `data` into row k of `plans`.

    `data` stacks the supplies, demands, unit costs and fixed costs; a stack of one is shared by all.
    `plans` is (rows, cols, flows, zero cells, counts of routes and of zero cells, variable and fixed
    cost). Invalid data and dead ends get a fixed cost of inf and no plan, for the caller to look into.
    """
    rows, cols, flows, zeros, counts, costs = plans
    for k in range(len(costs)):
        a, b = data[0][min(k, len(data[0]) - 1)], data[1][min(k, len(data[1]) - 1)]
        c, f = data[2][min(k, len(data[2]) - 1)], data[3][min(k, len(data[3]) - 1)]
        costs[k, 1] = np.inf
        if not _valid(a, b, c.reshape(-1), f.reshape(-1)):
            continue
        plan_rows, plan_cols, plan_flows, plan_zeros, variable, fixed = vogel_solution(
            a, b, c, f, cross_both, static
        )
        if not variable + fixed < np.inf:
            continue
        for at in range(len(plan_flows)):
            rows[k, at], cols[k, at], flows[k, at] = plan_rows[at], plan_cols[at], plan_flows[at]
        for at in range(len(plan_zeros)):
            zeros[k, at] = plan_zeros[at]
        counts[k, 0], counts[k, 1] = len(plan_flows), len(plan_zeros)
        costs[k, 0], costs[k, 1] = variable, fixed
