"""The `agarwal` layout: like `fctp`, with the fixed-cost matrix first."""

from functools import partial

from . import fctp

read = partial(fctp.read, order=fctp.ORDER[::-1])
write = partial(fctp.write, order=fctp.ORDER[::-1])
