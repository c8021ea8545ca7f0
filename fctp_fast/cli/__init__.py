"""The `fctp` command."""

import sys


def main() -> None:
    """Run the command line. Exit codes: 0 done, 1 bad input, 2 wrong usage, 130 interrupted."""
    try:
        from .app import run  # Imported here, so that Ctrl-C during the import is no traceback.

        run()
    except KeyboardInterrupt:
        sys.exit(130)
