"""From a list of routes to cost matrices."""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Ints
from ..instance import check_size


def first_repeat(keys: Ints) -> tuple[int, int] | None:
    """The two positions of the first key that comes again, if any does."""
    order = np.argsort(keys, kind="stable")
    again = np.flatnonzero(keys[order[1:]] == keys[order[:-1]])
    if not len(again):
        return None
    k = again[order[again + 1].argmin()]
    return int(order[k]), int(order[k + 1])


def cost_matrices(
    shape: tuple[int, int], rows: Ints, cols: Ints, unit: ArrayLike, fixed: ArrayLike
) -> dict[str, Floats]:
    """`unit_cost` and `fixed_cost`, in which the routes that are not listed are closed."""
    check_size(*shape)
    matrices = {"unit_cost": np.full(shape, np.inf), "fixed_cost": np.full(shape, np.inf)}
    matrices["unit_cost"][rows, cols] = unit
    matrices["fixed_cost"][rows, cols] = fixed
    return matrices
