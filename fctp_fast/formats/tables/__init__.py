"""Instances in CSV, TSV and xlsx: a route list or a tableau, told apart by their headers."""

from itertools import chain

from ...errors import FormatError
from ..source import Fields, Source
from . import routes, tableau
from .containers import read_grids
from .lists import headers
from .plain import read_plain
from .plain_routes import read_plain_routes
from .tableau import write

__all__ = ["read", "write"]


def read(source: Source) -> Fields:
    if fields := read_plain(source) or read_plain_routes(source):
        return fields
    grids = read_grids(source)
    lists = [grid for grid in grids if routes.is_route_list(grid)]
    if lists:
        others = [grid for grid in grids if grid not in lists]
        if others and tableau.is_tableau(others):
            raise FormatError(
                "the workbook has both a route list and a tableau; "
                "choose with --sheet, --format routes or --format tableau"
            )
        return routes.from_grids(lists, source)
    try:
        return tableau.from_grids(grids, source)
    except FormatError:
        if any(map(routes.find_header, grids)):
            return routes.from_grids(grids, source)  # It lacks a column, and says which.
        for header in chain.from_iterable(map(headers, grids)):
            routes.refuse_plan(header)
        raise
