"""The routes worth a closer look: each line's few of least reduced cost."""

import numpy as np

from ..arrays import Floats, Ints
from .jit import kernel, step
from .tree import ROUNDING


@step
def entry_cost(unit: float, fixed: float, u: float, v: float, most: float, least: float) -> float:
    """The least that sending between `least` and `most` on a route adds to the bound a . u + b . v."""
    rate = unit - u - v - ROUNDING * (abs(unit) + abs(u) + abs(v))
    return fixed * (1 - ROUNDING) + rate * (most if rate < 0 else least)


@step
def _keep(scores: Floats, others: Ints, line: int, score: float, other: int) -> None:
    at = scores.shape[1] - 1
    while at > 0 and score < scores[line, at - 1]:
        scores[line, at], others[line, at] = scores[line, at - 1], others[line, at - 1]
        at -= 1
    scores[line, at], others[line, at] = score, other


@kernel
def rank_routes(
    supply: Floats,
    demand: Floats,
    unit_cost: Floats,
    fixed_cost: Floats,
    u: Floats,
    v: Floats,
    least: float,
    first_row: int,
    end_row: int,
    scores: Floats,
    others: Ints,
) -> None:
    """Enter some rows' routes in the lists of their two lines, which stay sorted by `entry_cost`.

    `scores` and `others` have a row for each line (rows, then columns), and start as inf and -1.
    A route's flow is taken to be `least` or more, so inf ranks routes by their cost when full.
    """
    m, n = unit_cost.shape
    last = scores.shape[1] - 1
    bars, costs = scores[m:, last].copy(), np.empty(n)
    for i in range(first_row, end_row):
        if supply[i] > 0:
            own, dual, unit, fixed = supply[i], u[i], unit_cost[i], fixed_cost[i]
            for j in range(n):
                most = min(own, demand[j])
                cost = entry_cost(unit[j], fixed[j], dual, v[j], most, min(least, most))
                costs[j] = cost if most > 0 else np.inf
            for j in range(n):
                if costs[j] < scores[i, last]:
                    _keep(scores, others, i, costs[j], j)
                if costs[j] < bars[j]:
                    _keep(scores, others, m + j, costs[j], i)
                    bars[j] = scores[m + j, last]
