"""What commands print. Results go to standard output; progress and messages go to standard error.

Text is never read as markup, wrapped or cut, and styles appear only on a terminal.
"""

import re
import sys
from collections.abc import Iterable, Sequence

from rich.cells import cell_len
from rich.console import Console

#: For results.
out = Console(markup=False, emoji=False, highlight=False, soft_wrap=True)
#: For messages, and for progress displays, which should show only if `err.is_terminal`.
err = Console(markup=False, emoji=False, highlight=False, soft_wrap=True, stderr=True)

# Control characters, line separators, and the marks that reverse the direction of text.
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def printable(text: object) -> str:
    """`text` on one line, with control characters spelled out, so that a name cannot steer a terminal."""
    return _CONTROL.sub(lambda match: repr(match[0])[1:-1], str(text))


def say(message: object) -> None:
    """Print a message, of one line or several, on standard error."""
    print("\n".join(map(printable, str(message).split("\n"))), file=sys.stderr, flush=True)


def print_facts(facts: Iterable[tuple[str, object]], console: Console = out) -> None:
    """Print (label, value) pairs, a pair a line, with the values aligned."""
    console.out("\n".join(table_lines(facts, left=2)))


def print_table(
    header: Sequence[str], rows: Iterable[Sequence[object]], left: int = 1, console: Console = out
) -> None:
    """Print a table whose first `left` columns hold text, and the others numbers."""
    title, *lines = table_lines([header, *rows], left)
    console.out(title, style="bold")
    if lines:
        console.out("\n".join(lines))


def table_lines(rows: Iterable[Sequence[object]], left: int = 1) -> list[str]:
    """Rows as aligned lines. Rich's own tables would cut numbers short to fit the terminal."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    return [
        "  ".join(_pad(cell, widths[index], index < left) for index, cell in enumerate(row)).rstrip()
        for row in cells
    ]


def _pad(text: str, width: int, to_the_left: bool) -> str:
    space = " " * (width - cell_len(text))
    return text + space if to_the_left else space + text
