"""The options that choose and tune a method, shared by the commands that solve.

Each defaults to None, which leaves the choice to `methods.table.resolve`.
"""

from typing import Annotated

import typer

from ..methods.table import METHODS

METHOD_NAMES = ", ".join(METHODS)

MethodOption = Annotated[
    str | None,
    typer.Option(
        "--method",
        "-m",
        metavar="NAME",
        help=f"One of {METHOD_NAMES}. Default: search if it is given a budget or a start, else vogel.",
    ),
]
CrossOutOption = Annotated[
    str | None,
    typer.Option(
        "--cross-out",
        metavar="one|both",
        help="Which lines vogel and vogel-static cross out when a shipment exhausts both. Default: one.",
    ),
]
TimeLimitOption = Annotated[
    float | None,
    typer.Option(
        "--time-limit",
        "-t",
        metavar="SECONDS",
        help="Time an instance for search (default 1) or exact (default: until proved optimal).",
    ),
]
IterationsOption = Annotated[
    int | None,
    typer.Option(
        "--iterations", metavar="N", help="Moves for search to try. A seed then always gives the same plan."
    ),
]
#: For commands in which --seed cannot mean the generator's seed.
SeedOption = Annotated[
    int | None,
    typer.Option("--seed", metavar="N", help="Seed for the random choices of search and exact. Default: 0."),
]
#: For commands in which --seed is the generator's seed.
SearchSeedOption = Annotated[
    int | None,
    typer.Option(
        "--search-seed", metavar="N", help="Seed for the random choices of search and exact. Default: 0."
    ),
]
