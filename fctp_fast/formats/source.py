"""A file being read: its bytes, its name, and what the user said about it."""

import codecs
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from ..errors import FctpError, FormatError, OptionError
from .archives import MAX_BYTES, gunzip
from .text import decode

PathLike = str | os.PathLike[str]
#: What a reader returns: the arguments of `Instance`.
Fields = dict[str, Any]

_DECIMALS = {None: None, ".": ".", "point": ".", "dot": ".", ",": ",", "comma": ","}


@dataclass(frozen=True)
class Source:
    data: bytes
    filename: str
    #: "." or ",", or None to go by the file.
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None

    def text(self) -> str:
        return decode(self.data, self.encoding, self.filename)


def check_options(decimal: str | None, encoding: str | None) -> None:
    if decimal not in _DECIMALS:
        raise OptionError(f"decimal must be 'point' or 'comma' ('.' or ','), not {decimal!r}")
    try:
        if encoding is not None:
            "".encode(codecs.lookup(encoding).name)
    except (LookupError, TypeError, ValueError):
        raise OptionError(f"unknown encoding {encoding!r}; try utf-8, utf-16, cp1252 or cp1251") from None


def file_bytes(path: PathLike) -> bytes:
    try:
        with open(path, "rb") as file:
            if (size := os.fstat(file.fileno()).st_size) > MAX_BYTES:
                raise FormatError(f"{path}: the file has {size:,} bytes; the limit is {MAX_BYTES:,}")
            return file.read()
    except OSError as error:
        raise FormatError(f"cannot read {path}: {error.strerror or error}") from error


@contextmanager
def opened(
    data: bytes, filename: str, decimal: str | None, encoding: str | None, sheet: str | None
) -> Iterator[Source]:
    """The source for `data`, gzipped or not. Every error raised in the block names the file."""
    check_options(decimal, encoding)
    try:
        data = gunzip(bytes(data))
        if not data or data.isspace():
            raise FormatError("the file is empty")
        yield Source(data, filename, _DECIMALS[decimal], encoding, sheet)
    except FctpError as error:
        error.args = (f"{filename}: {error}",)
        raise
    except RecursionError:
        raise FormatError(f"{filename}: the data are nested too deeply; expected three levels") from None
    except MemoryError:
        raise FormatError(f"{filename}: there is not enough memory to read it") from None
