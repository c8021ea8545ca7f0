"""`vogel-plus`: the better of two constructions, then a short run of the search with a fixed seed."""

import numpy as np

from ..arrays import Floats, Ints
from .candidates import rank_routes, reduce_lines
from .construction.state import Rules
from .construction.steps import construct
from .forest import forest_plan, plan_forest
from .jit import kernel
from .plans import price_plan
from .search.anneal import anneal, new_walker
from .search.schedule import choose_schedule
from .search.space import build_space, plant, typical_charge
from .vogel import copy_routes, vogel_workspace

#: A shipment that exhausts both its lines saves a route. It is credited this share of a typical charge.
BONUS = 0.4
CANDIDATES = 6
MOVES_A_LINE = 100


@kernel
def _cost(unit_cost: Floats, fixed_cost: Floats, plan: tuple[Ints, Ints, Floats]) -> float:
    variable, fixed = price_plan(unit_cost, fixed_cost, *plan)
    return variable + fixed


@kernel
def improve_construction(
    supply: Floats,
    demand: Floats,
    unit_cost: Floats,
    fixed_cost: Floats,
    rows: Ints,
    cols: Ints,
    flows: Floats,
) -> tuple[Ints, Ints, Floats]:
    """A plan that costs no more than the given one, which is `vogel`'s."""
    m, n = unit_cost.shape
    data, best = (supply, demand, unit_cost, fixed_cost), (rows, cols, flows)
    if len(flows) == 0:
        return best
    # Weighting penalties by quantity settles the large lines first, and leaves small ones that pair up.
    rules = Rules(True, False, BONUS * typical_charge(fixed_cost, rows, cols), 1.0, 0.0, 0)
    workspace = vogel_workspace(m, n)
    steps, complete = construct(workspace, *data, rules)
    rows, cols, flows = np.empty(steps, np.int64), np.empty(steps, np.int64), np.empty(steps)
    count = copy_routes(workspace, steps, rows, cols, flows)
    plan = rows[:count], cols[:count], flows[:count]
    if complete and _cost(unit_cost, fixed_cost, plan) < _cost(unit_cost, fixed_cost, best):
        best = plan

    duals = reduce_lines(*data)
    scores, others = np.full((m + n, CANDIDATES), np.inf), np.full((m + n, CANDIDATES), -1)
    rank_routes(*data, duals, -1.0, 0, m, scores, others)
    space = build_space(*data, duals, others, *best)
    parent, flow = plan_forest(supply, demand, unit_cost, *best)
    nodes = plant(space, parent, flow)
    schedule = choose_schedule(float(MOVES_A_LINE), space.flow)
    anneal(space, nodes, new_walker(nodes, 0, 0), parent, schedule, 0.0, 1.0, MOVES_A_LINE * (m + n))
    rows, cols, flows, feasible = forest_plan(supply, demand, unit_cost, parent)
    plan = rows, cols, flows
    return (
        plan if feasible and _cost(unit_cost, fixed_cost, plan) < _cost(unit_cost, fixed_cost, best) else best
    )
