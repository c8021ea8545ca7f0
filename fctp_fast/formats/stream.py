"""What the benchmark layouts share: m, n, supplies, demands and more numbers, between white space."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ..arrays import Floats
from ..errors import FormatError
from ..instance import Instance, check_size
from .numbers import exact_list, is_number, parse_numbers, refuse
from .source import Source
from .text import shown

_CHUNK = 1 << 16
_SPACE = re.compile(r"\s")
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
    values = None if source.decimal == "," else _plain_numbers(text)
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


def _plain_numbers(text: str) -> Floats | None:
    """The fast path: NumPy's parser, fed pieces that fit the cache. None if the text needs more care."""
    if not text.isascii():
        return None
    pieces = []
    for chunk in _chunks(text):
        try:
            values = _load(chunk)
        except ValueError:
            return None
        finite = np.count_nonzero(np.isfinite(values))
        if finite < len(values):
            # Only the word inf closes a route. NaN, -inf and 1e999 are errors.
            closed = np.count_nonzero(values == np.inf)
            if not len(values) - finite == closed == chunk.lower().count("inf"):
                return None
        pieces.append(values)
    return np.concatenate(pieces, dtype=np.float64)


def _load(line: str) -> np.ndarray:
    if "." not in line and not line.encode().translate(None, b"0123456789 \t"):
        whole = np.loadtxt([line], np.int64, comments=None, ndmin=1)
        if whole.view(np.uint64).max() < 1 << 62:  # Older NumPy wraps or clips what overflows.
            return whole
    return np.loadtxt([line], comments=None, ndmin=1)


def _chunks(text: str) -> Iterator[str]:
    start = 0
    while start < len(text):
        gap = _SPACE.search(text, start + _CHUNK)
        end = gap.end() if gap else len(text)
        chunk = text[start:end].replace("\n", " ")
        if not chunk.isspace():
            yield chunk
        start = end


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
