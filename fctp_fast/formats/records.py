"""What JSON and NPZ files share: named fields, and a format version."""

import json
import re
from collections.abc import Iterable
from typing import Any

from ..errors import FormatError
from ..labels import listing
from .text import shown

#: The newest version of JSON instances, NPZ instances and JSON plans.
VERSION = 1
ARRAYS = ("supply", "demand", "unit_cost", "fixed_cost")


def check_version(version: object) -> None:
    if version is not None and (isinstance(version, bool) or str(version).strip() not in ("1", "1.0")):
        raise FormatError(
            f"found format version {shown(version)}, expected {VERSION}; a newer fctp-fast may read it"
        )


def require_fields(found: Iterable[str], needed: Iterable[str]) -> None:
    found = list(found)
    if missing := [name for name in needed if name not in found]:
        raise FormatError(f"no {listing(missing)} in the file; it has {listing(found) or 'nothing'}")


def load_json(text: str) -> Any:
    """The text's value. NaN and Infinity become text, so that an infinite float is an overflow."""
    try:
        return json.loads(text, parse_constant=str, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        rest = text[error.pos : error.pos + 20].partition("\n")[0]
        found = repr(rest) if error.pos < len(text) else "the end of the file"
        raise FormatError(
            f"line {error.lineno}, column {error.colno}: found {found}, expected JSON ({error.msg})"
        ) from None
    except FormatError:
        raise
    except ValueError:
        raise FormatError("a number has thousands of digits") from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """An object whose keys are in lower case with underscores: `Unit Cost` and `unitCost` are `unit_cost`."""
    record: dict[str, Any] = {}
    for key, value in pairs:
        plain = re.sub(r"[\s_-]+|(?<=[a-z])(?=[A-Z])", "_", key.strip()).lower()
        if plain in record:
            raise FormatError(f"the key {shown(key)} is given twice")
        record[plain] = value
    return record


def json_kind(value: Any) -> str:
    """A JSON value as an error quotes it."""
    if isinstance(value, list):
        return f"a list of {len(value)}"
    return "an object" if isinstance(value, dict) else json.dumps(value, ensure_ascii=False)[:50]


def json_list(value: Any, what: str, length: int | None = None, of: str = "") -> list[Any]:
    if not isinstance(value, list) or length not in (None, len(value)):
        expected = "a list" if length is None else f"a list of {length}, one for each {of}"
        raise FormatError(f"{what}: found {json_kind(value)}, expected {expected}")
    return value
