"""Verify and price any plan. This shares no code with the methods, so that it can judge them."""

import math
import os
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from .arrays import Floats, Ints, axis_labels, float_copy
from .errors import InvalidInstanceError, InvalidPlanError, OptionError
from .instance import Instance
from .labels import Names, listing, number_text
from .limits import MAX_MAGNITUDE, TOLERANCE
from .solution import Solution

Routes = tuple[Ints, Ints, Floats]


@dataclass(frozen=True)
class Violation:
    """One rule that a plan breaks. `str` gives it in words."""

    #: "supply" (exceeded), "demand" (missed, either way), "closed" (route used) or "negative" (flow).
    kind: str
    #: The source and destination concerned (0-based), or None.
    row: int | None
    col: int | None
    #: By how much the rule is broken. Always positive.
    amount: float
    message: str

    def __str__(self) -> str:
        return self.message


@dataclass(frozen=True)
class PlanReport:
    """What `check_plan` found. The costs are infinite if the plan uses a closed route."""

    variable_cost: float
    fixed_cost: float
    #: How many routes the plan uses.
    routes: int
    violations: tuple[Violation, ...]
    #: How far a source's or a destination's total was allowed to be off.
    tolerance: float
    #: How many flows were no larger than the tolerance that was asked for, and were left out.
    ignored_flows: int

    @property
    def cost(self) -> float:
        return self.variable_cost + self.fixed_cost

    @property
    def feasible(self) -> bool:
        return not self.violations

    def __bool__(self) -> bool:
        return self.feasible


def check_plan(instance: Instance, plan: Any, tolerance: float | None = None) -> PlanReport:
    """Price `plan` from scratch and list the rules that it breaks.

    Args:
        plan: A `Solution`, an m x n matrix of flows (dense or sparse), or a tuple (rows, cols, flows).
        tolerance: For a rounded plan, or one from a MIP solver: flows up to this size count as no
            shipment, and each total may be off by this much. By default every positive flow pays
            its fixed charge, whole numbers are checked exactly, and other totals may be off by
            2e-13 of the total demand.

    Raises:
        InvalidPlanError: The plan has the wrong shape, an index out of range, or a NaN.
    """
    if tolerance is not None and not (isinstance(tolerance, Real) and 0 <= tolerance < math.inf):
        raise OptionError(f"tolerance must be a finite number of 0 or more, not {tolerance!r}")
    rows, cols, flows = plan_routes(instance, plan)
    kept = np.abs(flows) > (tolerance or 0.0)
    rows, cols, flows = rows[kept], cols[kept], flows[kept]
    exact = instance.whole and (flows == np.floor(flows)).all()
    slack = max(tolerance or 0.0, 0.0 if exact else 2 * TOLERANCE * math.fsum(instance.demand))
    unit, fixed = instance.unit_cost[rows, cols], instance.fixed_cost[rows, cols]
    return PlanReport(
        variable_cost=math.inf if np.isinf(unit).any() else math.fsum(unit * flows),
        fixed_cost=math.fsum(fixed[flows > 0]),
        routes=int(np.count_nonzero(flows > 0)),
        violations=(
            *_route_violations(instance, rows, cols, flows),
            *_supply_violations(instance, rows, flows, slack),
            *_demand_violations(instance, cols, flows, slack),
        ),
        tolerance=float(slack),
        ignored_flows=int(np.count_nonzero(~kept)),
    )


def _route_violations(instance: Instance, rows: Ints, cols: Ints, flows: Floats) -> Iterator[Violation]:
    for k in np.flatnonzero((flows < 0) | np.isinf(instance.unit_cost[rows, cols])):
        i, j, flow = int(rows[k]), int(cols[k]), float(flows[k])
        carries = f"{instance.source_label(i)} to {instance.destination_label(j)} carries {number_text(flow)}"
        if flow < 0:
            yield Violation("negative", i, j, -flow, f"{carries}, but a flow cannot be negative")
        else:
            yield Violation("closed", i, j, flow, f"{carries}, but the route is closed")


def _supply_violations(instance: Instance, rows: Ints, flows: Floats, slack: float) -> Iterator[Violation]:
    for i, (total, excess) in enumerate(_totals(rows, flows, instance.supply)):
        if excess > slack:
            message = (
                f"{instance.source_label(i)} sends {_against(total, excess, 'supply', instance.supply[i])}"
            )
            yield Violation("supply", i, None, excess, message)


def _demand_violations(instance: Instance, cols: Ints, flows: Floats, slack: float) -> Iterator[Violation]:
    for j, (total, excess) in enumerate(_totals(cols, flows, instance.demand)):
        if abs(excess) > slack:
            facts = _against(total, excess, "demand", instance.demand[j])
            yield Violation(
                "demand", None, j, abs(excess), f"{instance.destination_label(j)} receives {facts}"
            )


def _against(total: float, excess: float, what: str, quantity: float) -> str:
    amount = number_text(abs(excess) if excess.is_integer() else float(f"{abs(excess):.6g}"))
    side = "more" if excess > 0 else "less"
    return f"{number_text(total)}, which is {amount} {side} than its {what} of {number_text(quantity)}"


def _totals(lines: Ints, flows: Floats, quantities: Floats) -> Iterator[tuple[float, float]]:
    """Each line's total flow, and that minus its quantity, both summed without rounding."""
    shipments = defaultdict(list)
    for line, flow in zip(lines.tolist(), flows.tolist(), strict=True):
        shipments[line].append(flow)
    for line, quantity in enumerate(quantities.tolist()):
        yield math.fsum(shipments[line]), math.fsum([*shipments[line], -quantity])


def plan_routes(instance: Instance, plan: Any) -> Routes:
    """Any form of plan as (rows, cols, flows), sorted by route: doubled routes summed, zeros dropped.

    A tuple of three is always (rows, cols, flows). Negative flows are kept, for `check_plan` to list.
    """
    if not isinstance(instance, Instance):
        raise InvalidInstanceError(f"expected an Instance first, not {type(instance).__name__}")
    try:
        rows, cols, flows = _listed(instance, plan)
    except InvalidInstanceError as error:
        raise InvalidPlanError(str(error)) from None
    if not len(rows) == len(cols) == len(flows):
        raise InvalidPlanError(f"the plan has {len(rows)} rows, {len(cols)} cols and {len(flows)} flows")
    m, n = instance.shape
    cells = _indices(rows, m, "rows") * n + _indices(cols, n, "cols")
    for k in np.flatnonzero(~(np.abs(flows) <= MAX_MAGNITUDE))[:1]:
        route = f"{instance.source_label(cells[k] // n)} to {instance.destination_label(cells[k] % n)}"
        raise InvalidPlanError(f"the flow from {route} is {flows[k]}, not a number below {MAX_MAGNITUDE:g}")
    cells, which = np.unique(cells, return_inverse=True)
    totals = np.bincount(which, flows, len(cells)).astype(np.float64)
    used = totals != 0
    return cells[used] // n, cells[used] % n, totals[used]


def _listed(instance: Instance, plan: Any) -> tuple[Any, Any, Floats]:
    if isinstance(plan, str | os.PathLike):
        raise InvalidPlanError(f"expected a plan, not the file name {plan}; load it with read_plan")
    if isinstance(plan, Solution):
        _check_shape(plan.shape, instance)
        rows = _by_name(plan.rows, plan.source_names, instance.source_names, "source")
        cols = _by_name(plan.cols, plan.destination_names, instance.destination_names, "destination")
        plan = rows, cols, plan.flows
    elif hasattr(plan, "tocoo"):
        _check_shape(plan.shape, instance)
        entries = plan.tocoo()
        plan = entries.row, entries.col, entries.data
    if isinstance(plan, tuple) and len(plan) == 3:
        return float_copy(plan[0], "rows", 1), float_copy(plan[1], "cols", 1), float_copy(plan[2], "flows", 1)
    matrix = float_copy(plan, "the plan", 2)
    _check_shape(matrix.shape, instance)
    rows, cols = np.nonzero(matrix)
    return _by_label(plan, 0, instance)[rows], _by_label(plan, 1, instance)[cols], matrix[rows, cols]


def _by_name(lines: Ints, names: Names | None, ours: Names | None, kind: str) -> Ints:
    """A solution's lines as the instance numbers them: by name, where both have names."""
    if names is None or ours is None or names == ours:
        return lines
    position = {name: index for index, name in enumerate(ours)}
    if unknown := [repr(name) for name in names if name not in position]:
        raise InvalidPlanError(
            f"the instance has no {kind} named {listing(unknown, 5)}; "
            "pass the solution's .to_dense() to match by position"
        )
    return np.array([position[name] for name in names])[lines]


def _by_label(plan: Any, axis: int, instance: Instance) -> Ints:
    """The instance's line for each line of a matrix: by name for a labelled pandas table."""
    size, labels = instance.shape[axis], axis_labels(plan, axis)
    label = instance.destination_label if axis else instance.source_label
    if labels is not None:
        position = {label(index): index for index in range(size)}
        if set(map(str, labels)) == set(position):
            return np.array([position[str(name)] for name in labels])
        if (instance.source_names, instance.destination_names)[axis]:
            raise InvalidPlanError(
                f"the plan's {('rows', 'columns')[axis]} are not labelled with the instance's names; "
                "pass .to_numpy() to match by position"
            )
    return np.arange(size)


def _check_shape(shape: tuple[int, ...], instance: Instance) -> None:
    if tuple(shape) != instance.shape:
        found, expected = ("x".join(map(str, sizes)) for sizes in (shape, instance.shape))
        raise InvalidPlanError(f"the plan is {found}, but the instance is {expected}")


def _indices(values: Any, size: int, what: str) -> Ints:
    for k in np.flatnonzero(~((values >= 0) & (values < size) & (values == np.floor(values))))[:1]:
        raise InvalidPlanError(f"{what}[{k}] is {number_text(values[k])}, not an index from 0 to {size - 1}")
    return np.asarray(values, dtype=np.int64)
