"""MPS: `model` parses any linear model, `structure` finds the problem in it, `writer` writes ours."""

import json
import re

from ...errors import FormatError
from ..source import Fields, Source
from .model import parse
from .structure import recognise
from .writer import write

__all__ = ["read", "write"]

_NAME_COMMENT = re.compile(r'^\* fctp-fast (source|destination) (".*")[ \t]*$', re.MULTILINE)


def read(source: Source) -> Fields:
    text = source.text()
    fields = recognise(parse(text))
    for kind, quoted in _NAME_COMMENT.findall(text):
        try:
            fields.setdefault(f"{kind}_names", []).append(json.loads(quoted))
        except ValueError:
            raise FormatError(f"the comment with the {kind} name {quoted:.50} is damaged") from None
    return fields
