"""Find out before a long run that its results could not be saved."""

import os
from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryFile

from ..errors import FormatError, OptionError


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
