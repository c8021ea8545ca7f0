"""`vogel-plus`: a stronger plan than `vogel`'s in a few times its time."""

from ..instance import Instance
from ..kernels.vogel_plus import improve_construction
from ..solution import Solution
from .plans import make_solution
from .vogel import construct


def run(instance: Instance) -> Solution:
    return make_solution(
        instance, "vogel-plus", *improve_construction(*instance.arrays, *construct(instance))
    )
