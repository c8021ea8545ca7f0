"""`fctp example`."""

from pathlib import Path
from typing import Annotated

import typer

import fctp_fast as fctp

from .console import say
from .outputs import STDOUT, print_instance


def example(
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Where to write it, in the format that the ending names. Default: print it as .fctp.",
        ),
    ] = None,
) -> None:
    """Write the paper's 4x6 example, to try or as a template.

    \b
    Examples:
      fctp example -o example.fctp
      fctp example -o template.xlsx
    """
    if output is None or str(output) == STDOUT:
        print_instance(fctp.example())
    else:
        fctp.write(fctp.example(), output)
        say(f"Wrote {output}")
