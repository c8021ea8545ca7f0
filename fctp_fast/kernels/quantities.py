"""What kernels need to know about supplies and demands as a whole."""

import numpy as np

from ..arrays import Floats
from ..limits import MAX_WHOLE, TOLERANCE
from .jit import routine, step


@step
def two_sum(x: float, y: float) -> tuple[float, float]:
    """x + y, and exactly what rounding it lost (Knuth)."""
    rounded = x + y
    part = rounded - x
    return rounded, (x - (rounded - part)) + (y - part)


@routine
def totals(supply: Floats, demand: Floats) -> tuple[float, float, float]:
    """(total demand, surplus, relative tolerance). The tolerance of whole quantities is 0."""
    whole = True
    total = surplus = lost = 0.0
    for k in range(len(supply) + len(demand)):
        amount = supply[k] if k < len(supply) else -demand[k - len(supply)]
        whole &= (amount == np.floor(amount)) & (abs(amount) <= MAX_WHOLE)
        total -= min(amount, 0.0)
        surplus, error = two_sum(surplus, amount)
        lost += error  # So a surplus of 1 survives any total.
    tolerance = 0.0 if whole else TOLERANCE
    surplus += lost
    return total, surplus if surplus > tolerance * total else 0.0, tolerance
