"""The settings of one annealing run, from its length and from how coarse the quantities are."""

from typing import NamedTuple

import numpy as np

from ..jit import kernel, step


class Schedule(NamedTuple):
    """Temperatures and the penalty's base are in typical charges, its rate in those per typical flow."""

    hot: float
    cold: float
    first_base: float
    last_base: float
    first_rate: float
    last_rate: float
    #: The chance that a visit to a balanced tree tries its routes. A tree with a defect always does.
    attention: float
    #: The chance that a visit shifts the root instead.
    shifting: float
    #: What a sweep adds to the weight of a root with a defect, and the share by which weights fall back.
    growth: float
    decay: float
    #: In this last share of the run the penalties climb steeply, so that it ends without defects.
    closing: float


# Found by stochastic search on instances of several families. Where flows are a few units, many
# groups of lines balance exactly and defects are what finds them, so they are made cheap.
_SETTINGS = np.log(
    np.array(
        [
            [
                0.07,
                0.03,
                0.50,
                0.65,
                0.30,
                0.60,
                0.15,
                0.26,
                0.0700,
                0.0030,
                0.20,
            ],  # Short run, flows of a few units.
            [
                0.05,
                0.02,
                1.00,
                1.30,
                2.00,
                4.00,
                0.50,
                0.20,
                0.0700,
                0.0030,
                0.20,
            ],  # Short run, flows of hundreds.
            [0.22, 0.06, 0.47, 0.53, 0.15, 0.23, 0.07, 0.26, 0.0031, 0.0010, 0.03],  # Long run, a few units.
            [0.13, 0.06, 0.42, 0.46, 0.44, 0.57, 0.06, 0.20, 0.0070, 0.0022, 0.03],  # Long run, hundreds.
        ]
    )
)


@step
def _between(value: float, low: float, high: float) -> float:
    return min(max(np.log(value / low) / np.log(high / low), 0.0), 1.0)


@kernel
def choose_schedule(moves_a_line: float, typical_flow: float) -> Schedule:
    """Interpolate the four settings, on logarithmic scales."""
    long, fine = _between(moves_a_line, 100.0, 20_000.0), _between(typical_flow, 6.0, 300.0)
    s = np.empty(_SETTINGS.shape[1])
    for k in range(len(s)):
        short_run = (1 - fine) * _SETTINGS[0, k] + fine * _SETTINGS[1, k]
        long_run = (1 - fine) * _SETTINGS[2, k] + fine * _SETTINGS[3, k]
        s[k] = np.exp((1 - long) * short_run + long * long_run)
    return Schedule(s[0], s[1], s[2], s[3], s[4], s[5], s[6], s[7], s[8], s[9], s[10])
