"""The paper's heuristic and its textbook form."""

import math

from ..instance import Instance
from ..kernels.vogel import vogel_solution
from ..solution import Solution
from .plans import Routes, frozen_solution, make_solution, repaired


def dynamic(instance: Instance, cross_out: str = "one", workers: int = 1) -> Solution:
    return _run(instance, "vogel", cross_out == "both", False)


def static(instance: Instance, cross_out: str = "one", workers: int = 1) -> Solution:
    return _run(instance, "vogel-static", cross_out == "both", True)


def _run(instance: Instance, method: str, cross_both: bool, static: bool) -> Solution:
    rows, cols, flows, zeros, variable, fixed = vogel_solution(*instance.arrays, cross_both, static)
    if variable + fixed < math.inf:
        return frozen_solution(instance, method, rows, cols, flows, variable, fixed, zeros)
    return make_solution(instance, method, *repaired(instance, rows, cols, flows))


def construct(instance: Instance, cross_both: bool = False, static: bool = False) -> Routes:
    """The routes alone, for the methods that start from them."""
    rows, cols, flows, _, variable, fixed = vogel_solution(*instance.arrays, cross_both, static)
    return (rows, cols, flows) if variable + fixed < math.inf else repaired(instance, rows, cols, flows)
