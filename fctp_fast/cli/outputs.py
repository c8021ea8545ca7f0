"""Where a command's results go: a file, checked before a long run, or standard output."""

import os
import shutil
import sys
from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile
from typing import TYPE_CHECKING

from ..errors import FormatError, OptionError
from ..formats import write

if TYPE_CHECKING:
    from ..instance import Instance

#: The file name that means standard output.
STDOUT = "-"


def print_instance(instance: "Instance", format: str | None = None) -> None:
    """By way of a file, since some formats are written with seeks."""
    with TemporaryDirectory() as folder:
        path = Path(folder, "output")
        write(instance, path, format or "fctp")
        with path.open("rb") as file:
            shutil.copyfileobj(file, sys.stdout.buffer)


def check_writable(path: Path, others: Iterable[str | Path | None] = ()) -> None:
    """Raise unless `path` can be replaced, and is none of the `others` that the command uses."""
    for other in others:
        if other is not None and os.path.realpath(other) == os.path.realpath(path):
            raise OptionError(f"writing {path} would replace a file that this command also uses")
    if path.is_dir():
        raise FormatError(f"cannot write {path}: it is a folder")
    if path.exists() and not os.access(path, os.W_OK):
        raise FormatError(f"cannot write {path}: the file is read-only")
    if path.exists() and not path.is_file():
        return  # A pipe or a device.
    folder = Path(os.path.realpath(path)).parent
    if not folder.is_dir():
        raise FormatError(f"cannot write {path}: there is no folder {path.parent}")
    try:
        TemporaryFile(dir=folder).close()
    except OSError as error:
        raise FormatError(f"cannot write {path}: {error.strerror}") from error
