"""After Sun, Aronson, McKeown and Drinka (1998): uneven quantities, and fixed charges by class."""

from ..arrays import Floats
from ..kernels.draws import ranged_costs, skewed_quantities


def fill(
    arrays: tuple[Floats, ...],
    seed: int,
    index: int,
    fixed_class: int,
    mean_quantity: int,
    unit_cost: tuple[int, int],
) -> None:
    supply, demand, c, f = arrays
    skewed_quantities(supply, demand, seed, index, float(mean_quantity * max(c.shape)))
    ranged_costs(c, f, seed, index, unit_cost, (50 << fixed_class, 200 << fixed_class), 1.0)
