"""Random numbers for the heuristics: SplitMix64 (Steele, Lea and Flood, 2014) on a caller's counter."""

import numpy as np

from .jit import as_int, step


@step
def random_bits(counter: int) -> int:
    """63 well-mixed bits. Consecutive counters give independent results."""
    z = np.uint64(counter) * np.uint64(0x9E3779B97F4A7C15) + np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return as_int((z ^ (z >> np.uint64(31))) >> np.uint64(1))


@step
def random_unit(counter: int) -> float:
    """A number in [0, 1)."""
    return (random_bits(counter) >> 10) * 2.0**-53
