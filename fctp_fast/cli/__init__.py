"""The `fctp` command. Commands import what they need when they run, so that `--help` is quick."""

import sys

import typer

from ..errors import FctpError, OptionError

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)


@app.callback()
def _root() -> None:
    """Fast plans and true bounds for the fixed-charge transportation problem."""


def main() -> None:
    """Run the command line. Exit codes: 0 done, 1 bad input, 2 wrong usage, 130 interrupted."""
    try:
        app(prog_name="fctp")
    except FctpError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, OptionError) else 1)
