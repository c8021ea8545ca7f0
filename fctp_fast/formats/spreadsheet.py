"""Keep text from becoming a formula when a spreadsheet opens a CSV file."""

import re

# Text that already looks protected is protected again, which makes `from_text` an exact inverse.
_FORMULA = re.compile(r"'* *[=+\-@\t\r\n]")


def as_text(text: str) -> str:
    """`text`, behind an apostrophe if it starts with =, +, - or @."""
    return "'" + text if _FORMULA.match(text) else text


def from_text(cell: str) -> str:
    """The text for which `as_text` gives `cell`."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell
