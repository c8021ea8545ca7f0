"""Whole methods as single calls, for use in other people's compiled code."""

import numpy as np

from ..arrays import Floats, Ints
from .forest import forest_plan
from .jit import kernel
from .layouts import normalised
from .plans import price_plan
from .repair import repair_plan
from .simplex import dual_bound, improve_basis, start_basis
from .tree import tree_forest
from .vogel import vogel_into, vogel_workspace
from .vogel_plus import improve_construction


@kernel
def vogel_plan(
    supply: Floats,
    demand: Floats,
    unit_cost: Floats,
    fixed_cost: Floats,
    cross_both: bool = False,
    static: bool = False,
    noise: float = 0.0,
    seed: int = 0,
) -> tuple[Ints, Ints, Floats, float]:
    """The paper's heuristic: (rows, cols, flows, cost) of the routes used.

    With `noise` between 0 and 1, each penalty is cut by a random share of up to that much, so each
    `seed` gives another good plan. The cost is inf if closed routes leave no feasible plan.
    Only shapes are checked; docs/embedding.md lists what the caller must ensure.
    """
    m, n = unit_cost.shape
    a, b, c, f = normalised(supply), normalised(demand), normalised(unit_cost), normalised(fixed_cost)
    rows, cols, flows = np.empty(m + n, np.int64), np.empty(m + n, np.int64), np.empty(m + n)
    count, cost = vogel_into(
        vogel_workspace(m, n), a, b, c, f, rows, cols, flows, cross_both, static, noise, seed
    )
    rows, cols, flows = rows[:count], cols[:count], flows[:count]
    if cost == np.inf:
        rows, cols, flows, starved = repair_plan(a, b, c, f, rows, cols, flows)
        variable, fixed = price_plan(c, f, rows, cols, flows)
        cost = variable + fixed if len(starved) == 0 else np.inf
    return rows, cols, flows, cost


@kernel
def balinski_plan(
    supply: Floats, demand: Floats, unit_cost: Floats, fixed_cost: Floats
) -> tuple[Ints, Ints, Floats, float, float, Floats, Floats]:
    """Balinski's method: (rows, cols, flows, true cost, lower bound, row duals, column duals).

    With all fixed charges 0 it solves the linear transportation problem. The cost and the bound are
    inf if closed routes leave no feasible plan.
    """
    a, b, c, f = normalised(supply), normalised(demand), normalised(unit_cost), normalised(fixed_cost)
    rows, cols, flows, cost = vogel_plan(a, b, c, f, True, True, 0.0, 0)
    if cost == np.inf:
        return rows, cols, flows, cost, cost, np.zeros(len(a)), np.zeros(len(b))
    tree = start_basis(a, b, c, f, rows, cols, flows)
    while not improve_basis(a, b, c, f, tree, 1000):
        pass
    bound, u, v = dual_bound(a, b, c, f, tree)
    best_rows, best_cols, best_flows, feasible = forest_plan(a, b, c, tree_forest(tree)[0])
    if feasible:
        rows, cols, flows = best_rows, best_cols, best_flows
    variable, fixed = price_plan(c, f, rows, cols, flows)
    return rows, cols, flows, variable + fixed, bound, u, v


@kernel
def vogel_plus_plan(
    supply: Floats, demand: Floats, unit_cost: Floats, fixed_cost: Floats
) -> tuple[Ints, Ints, Floats, float]:
    """`vogel_plan`, for the method "vogel-plus"."""
    a, b, c, f = normalised(supply), normalised(demand), normalised(unit_cost), normalised(fixed_cost)
    rows, cols, flows, cost = vogel_plan(a, b, c, f, False, False, 0.0, 0)
    if cost == np.inf:
        return rows, cols, flows, cost
    rows, cols, flows = improve_construction(a, b, c, f, rows, cols, flows)
    variable, fixed = price_plan(c, f, rows, cols, flows)
    return rows, cols, flows, variable + fixed
