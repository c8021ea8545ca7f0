"""Write a file completely or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from ..errors import FormatError


@contextmanager
def atomic_write(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Yield a binary file that replaces `path` when the block ends without an error.

    Otherwise `path` stays as it was. Links are followed, and an existing file keeps its
    permissions. A pipe or a device is written directly. System errors become `FormatError`.
    """
    given = Path(path)
    try:
        if given.exists() and not given.is_file():
            with open(given, "wb") as file:
                yield file
        else:
            with _replacing(Path(os.path.realpath(given))) as replacement:
                yield replacement
    except BrokenPipeError:
        raise
    except OSError as error:
        lost = isinstance(error, FileNotFoundError) and not given.parent.is_dir()
        reason = f"there is no folder {given.parent}" if lost else error.strerror or error
        raise FormatError(f"cannot write {given}: {reason}") from error


@contextmanager
def _replacing(target: Path) -> Iterator[BinaryIO]:
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError("the file is read-only")
    temporary = target.with_name(f".{target.name[:40]}.{secrets.token_hex(6)}.tmp")
    try:
        with open(temporary, "xb") as file:
            if target.exists():
                shutil.copymode(target, temporary)
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.replace(temporary, target)
    finally:
        temporary.unlink(missing_ok=True)
