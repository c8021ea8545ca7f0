"""Lower bounds: Balinski's, and the stronger one by Lagrangian decomposition."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Ints
from ..instance import Instance
from ..kernels.decomposition.ascent import PROGRESS, solve_lines, take_step
from ..kernels.decomposition.model import MARGIN, Model, build_arcs
from ..kernels.quantities import common_unit
from ..limits import TOLERANCE
from . import require_instance
from .balinski import Relaxation, relax
from .candidates import ranked_routes
from .clock import now
from .plans import make_solution
from .table import check_option

#: Larger instances keep about this many routes, and stand in for the rest with one arc a line.
_MOST_ROUTES = 60_000
_FEWEST_A_LINE = 8
#: Every quantity gets its own price if one step then takes at most this many operations.
_MOST_COUNTED = 3_000_000
#: Arcs to solve between two looks at the clock.
_SLICE = 10_000


def lower_bound(instance: Instance, time_limit: float | None = None) -> float:
    """A cost that no plan can beat, rounding included.

    Without `time_limit` it is the optimum of Balinski's relaxation. With it, that bound is always
    computed first, and the rest of the seconds go to strengthening it, on one core. The call
    returns early once the bound stops rising.

    Raises `InfeasibleError` if closed routes leave no feasible plan.
    """
    started = now()
    require_instance(instance)
    if time_limit is None:
        return relax(instance).bound
    check_option("time_limit", time_limit)
    relaxation = relax(instance)
    known = make_solution(instance, "balinski", *relaxation.routes).cost
    return strengthen(instance, relaxation, known, started + time_limit)


def strengthen(
    instance: Instance, relaxation: Relaxation, known: float, deadline: float, steps: float = math.inf
) -> float:
    """Raise the relaxation's bound until `deadline`, or for `steps` steps. `known` is some plan's cost."""
    gap = known - relaxation.bound
    model = _decompose(instance, relaxation, gap, deadline) if gap > 0 else None
    gain = 0.0 if model is None else _ascend(model, gap, deadline, steps)
    bound = relaxation.bound + gain
    bound = max(relaxation.bound, bound - MARGIN * (abs(relaxation.bound) + gain))
    return bound if model is None else max(bound, _rounded_up(instance, bound))


def _rounded_up(instance: Instance, bound: float) -> float:
    """Where quantities are whole and costs have few decimals, the optimum has no more decimals than they."""
    if not instance.whole:
        return bound
    if _all_costs(instance, lambda costs: costs == np.floor(costs)):
        return float(math.ceil(bound))
    for scale in (100.0, 10_000.0):
        # Decimals are stored inexactly, so this needs a margin, and costs that cannot cancel out.
        if _all_costs(instance, lambda costs: (costs >= 0) & (costs == np.rint(costs * scale) / scale)):  # noqa: B023
            return math.ceil(bound * scale * (1 - MARGIN)) / scale * (1 - MARGIN)
    return bound


def _all_costs(instance: Instance, test: Callable[[Floats], NDArray[np.bool_]]) -> bool:
    parts = 1 + instance.unit_cost.size // _SLICE
    return all(
        test(part).all() for costs in instance.arrays[2:] for part in np.array_split(costs.ravel(), parts)
    )


def _ascend(model: Model, gap: float, deadline: float, steps: float) -> float:
    """How far above the relaxation's bound the decomposition gets."""
    weights, direction = np.zeros(model.slots[-1]), np.zeros(model.slots[-1])
    progress = np.array([(0.0, gap, 1.0, 10, 0)], PROGRESS)
    lines = len(model.quantity)
    stride = 1 + _SLICE * lines // max(len(model.arcs), len(weights) // 4)
    started, done = now(), 0
    while done < steps:
        value = 0.0
        for first in range(0, lines, stride):
            if now() > deadline:
                return float(progress["best"][0])
            value += solve_lines(model, weights, direction, first, min(first + stride, lines))
        if not (math.isfinite(value) and take_step(weights, direction, progress, value)):
            break
        done += 1
        if done % 8 == 0:  # The more steps there will be, the slower the pace may fall.
            expected = steps if steps < math.inf else done * (deadline - started) / (now() - started)
            progress["patience"] = min(max(expected / 60, 3), 100)
    return min(float(progress["best"][0]), gap)


def _decompose(instance: Instance, relaxation: Relaxation, gap: float, deadline: float) -> Model | None:
    m, n = instance.shape
    u, v, total = relaxation.row_duals, relaxation.col_duals, instance.demand.sum()
    quantity = np.append(np.minimum(instance.supply, total), instance.demand)
    unit = common_unit(instance.supply, instance.demand)
    chosen = _choose_routes(instance, relaxation, unit, deadline)
    if chosen is None:
        return None
    cells, escape = chosen
    rows, cols = cells // n, cells % n
    scale = unit or 1.0
    quantity = np.rint(quantity / unit) if unit else quantity
    most = np.minimum(quantity[rows], quantity[m + cols])
    counted = unit > 0 and 4 * most.sum() + (quantity**2).sum() / 2 <= _MOST_COUNTED
    sizes = 2 + (np.append(quantity.max(), most) if counted else np.zeros(len(most) + 1))
    slots = np.cumsum(sizes.astype(np.int64))
    prices = instance.unit_cost[rows, cols]
    rates = prices - u[rows] - v[cols] - MARGIN * (abs(prices) + abs(u[rows]) + abs(v[cols]))
    idle_rate = np.full(m + n, np.inf)
    if instance.surplus:
        idle_rate[:m] = -u * scale * (1 - MARGIN)
    charges = instance.fixed_cost[rows, cols] * (1 - MARGIN)
    start, arcs = build_arcs(quantity, rows, m + cols, rates * scale, charges, slots, escape, idle_rate)
    order = np.arange(len(arcs)) - np.repeat(start[:-1], np.diff(start))
    dust = 0.0 if unit else 2 * TOLERANCE * float(total)
    return Model(m, bool(counted), dust, quantity, start, arcs, order, slots)


def _choose_routes(
    instance: Instance, relaxation: Relaxation, least: float, deadline: float
) -> tuple[Ints, Floats] | None:
    """The flat cells to model, and for each line half of the least that any other route adds."""
    m, n = instance.shape
    if now() > deadline:
        return None
    if m * n <= _MOST_ROUTES:
        usable = np.isfinite(instance.unit_cost) & np.outer(instance.supply > 0, instance.demand > 0)
        return np.flatnonzero(usable), np.full(m + n, np.inf)
    keep = max(_FEWEST_A_LINE, min(_MOST_ROUTES // (m + n), 64))
    duals = np.append(relaxation.row_duals, relaxation.col_duals)
    ranking = ranked_routes(instance, duals, keep + 1, least, deadline)
    if ranking is None:
        return None
    scores, others = ranking
    cells = np.vstack((np.arange(m)[:, None] * n + others[:m], others[m:] * n + np.arange(n)[:, None]))
    return np.unique(cells[:, :keep][others[:, :keep] >= 0]), np.maximum(scores[:, keep], 0.0) / 2
