"""The usual mixed-integer model of an instance, in free MPS."""

import json
import re
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np

from ...instance import Instance
from ..numbers import exact_text
from ..target import write_lines


def write(instance: Instance, file: BinaryIO, container: str) -> None:
    write_lines(file, _lines(instance))


def _lines(instance: Instance) -> Iterator[str]:
    m, n = instance.shape
    for kind in ("source", "destination"):
        for name in getattr(instance, f"{kind}_names") or ():
            yield f"* fctp-fast {kind} {json.dumps(name)}"
    yield "NAME          " + re.sub(r"[^A-Za-z0-9_.-]", "_", instance.name or "fctp")[:60]
    yield "ROWS\n N  COST"
    yield from (f" L  S{i + 1}" for i in range(m))
    yield from (f" E  D{j + 1}" for j in range(n))
    yield from (f" L  L{route}" for _, _, route in _routes(instance))
    yield "COLUMNS"
    yield from _columns(instance)
    yield "RHS"
    yield from (_entry("RHS", f"S{i + 1}", value) for i, value in enumerate(instance.supply))
    yield from (_entry("RHS", f"D{j + 1}", value) for j, value in enumerate(instance.demand))
    yield "BOUNDS"
    yield from (f" BV BOUND     Y{route}" for _, _, route in _routes(instance))
    yield "ENDATA"


def _columns(instance: Instance) -> Iterator[str]:
    for i, j, route in _routes(instance):
        yield _entry(f"X{route}", "COST", instance.unit_cost[i, j])
        yield from (_entry(f"X{route}", row, 1) for row in (f"S{i + 1}", f"D{j + 1}", f"L{route}"))
    yield "    MARKER    'MARKER'                 'INTORG'"
    for i, j, route in _routes(instance):
        yield _entry(f"Y{route}", "COST", instance.fixed_cost[i, j])
        yield _entry(f"Y{route}", f"L{route}", -(min(instance.supply[i], instance.demand[j]) or 1))
    yield "    MARKER    'MARKER'                 'INTEND'"


def _routes(instance: Instance) -> Iterator[tuple[int, int, str]]:
    """The open routes, each with the ending of its names."""
    for i, costs in enumerate(instance.unit_cost):
        for j in np.flatnonzero(np.isfinite(costs)).tolist():
            yield i, j, f"{i + 1}_{j + 1}"


def _entry(column: str, row: str, value: float) -> str:
    return f"    {column:<8}  {row:<8}  {exact_text(value)}"
