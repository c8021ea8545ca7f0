"""What the benchmark layouts share: m, n, supplies, demands and more numbers, between white space."""

import re
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ..arrays import Floats
from ..errors import FormatError
from ..instance import Instance, check_size
from .bulk import plain_numbers
from .numbers import exact_list, is_number, parse_numbers, refuse
from .source import Source
from .text import shown

_TOKEN = re.compile(r"\S+")
_COMMENT = re.compile(r"#.*")
_LINE = re.compile(r"(\S+).*")


@dataclass(frozen=True)
class Stream:
    """All the numbers of a file, m and n included."""

    text: str
    values: Floats
    m: int
    n: int

    @property
    def body(self) -> int:
        """The index of the first number after the demands."""
        return 2 + self.m + self.n

    def place(self, index: int) -> str:
        return _place(self.text, index)

    def refuse(self, bad: np.ndarray, start: int, expected: str, step: int = 1) -> None:
        """Raise for the first `bad` one of the numbers at `start`, `start + step`, ..."""
        refuse(bad.ravel(), self.values[start::step], lambda k: self.place(start + k * step), expected)

    def quantities(self) -> dict[str, Floats]:
        both = self.values[2 : self.body]
        self.refuse((both < 0) | np.isinf(both), 2, "a supply or demand of 0 or more")
        return {"supply": both[: self.m], "demand": both[self.m :]}


def read_stream(source: Source) -> Stream:
    text = _without_remarks(source.text())
    m, n = _shape(text)
    values = None if source.decimal == "," else plain_numbers(text)
    if values is None:
        values = parse_numbers(text.split(), lambda index: _place(text, index), source, usual=".")
    return Stream(text, values, m, n)


def _without_remarks(text: str) -> str:
    """`text` without # comments and the title lines above its numbers. Line numbers are kept."""
    if "#" in text:
        text = _COMMENT.sub("", text)
    for line in islice(_LINE.finditer(text), 20):
        if is_number(line[1]):
            return "\n" * text.count("\n", 0, line.start()) + text[line.start() :] if line.start() else text
    return text


def _shape(text: str) -> tuple[int, int]:
    sizes = []
    for index, token in enumerate(islice(_TOKEN.finditer(text), 2)):
        size = re.fullmatch(r"([0-9]{1,30})(?:[.,]0*)?|[0-9]\.[0-9]+[eE]\+?[0-9]{1,2}", token[0])
        if not size or not (size[1] or float(size[0]).is_integer()):
            what = ("sources", "destinations")[index]
            raise FormatError(
                f"{_place(text, index)}: found {shown(token[0])}, expected the number of {what}"
            )
        sizes.append(int(size[1] or float(size[0])))
    if len(sizes) < 2:
        raise FormatError("the file ends before the numbers of sources and destinations")
    check_size(*sizes)
    return sizes[0], sizes[1]


def _place(text: str, index: int) -> str:
    """Where the token with `index` stands."""
    for number, line in enumerate(text.split("\n"), 1):
        count = len(line.split())
        if index < count:
            return f"line {number}, number {index + 1}"
        index -= count
    return "the end of the file"


def line_of(values: Floats) -> str:
    return " ".join(map(str, exact_list(values)))


def head_lines(instance: Instance) -> list[str]:
    return ["{} {}".format(*instance.shape), line_of(instance.supply), line_of(instance.demand)]
