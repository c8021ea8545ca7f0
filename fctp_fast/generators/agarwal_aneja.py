"""After Agarwal and Aneja: small quantities, so that the fixed charges decide."""

from ..arrays import Floats
from ..kernels.draws import even_quantities, ranged_costs


def unit_scale(theta: float, shape: tuple[int, ...], total: float) -> float:
    """Unit cost over fixed charge, such that `total` units cost `theta` times m + n - 1 charges."""
    return theta * (sum(shape) - 1) / total


def fill(
    arrays: tuple[Floats, ...],
    seed: int,
    index: int,
    max_quantity: int,
    theta: float,
    fixed_cost: tuple[int, int],
) -> None:
    supply, demand, c, f = arrays
    total = even_quantities(supply, demand, seed, index, max_quantity)
    ranged_costs(c, f, seed, index, fixed_cost, fixed_cost, unit_scale(theta, c.shape, total))
