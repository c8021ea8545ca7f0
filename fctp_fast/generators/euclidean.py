"""Agarwal and Aneja's quantities, with both costs in proportion to the distance between random points."""

from ..arrays import Floats
from ..kernels.draws import distance_costs, even_quantities
from .agarwal_aneja import unit_scale


def fill(
    arrays: tuple[Floats, ...], seed: int, index: int, max_quantity: int, theta: float, side: int
) -> None:
    supply, demand, c, f = arrays
    total = even_quantities(supply, demand, seed, index, max_quantity)
    distance_costs(c, f, seed, index, side, unit_scale(theta, c.shape, total))
