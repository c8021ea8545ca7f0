"""Quantities, unit costs and fixed charges, each drawn evenly from its own range."""

from ..arrays import Floats
from ..kernels.draws import even_quantities, ranged_costs


def fill(
    arrays: tuple[Floats, ...],
    seed: int,
    index: int,
    max_quantity: int,
    unit_cost: tuple[int, int],
    fixed_cost: tuple[int, int],
) -> None:
    supply, demand, c, f = arrays
    even_quantities(supply, demand, seed, index, max_quantity)
    ranged_costs(c, f, seed, index, unit_cost, fixed_cost, 1.0)
