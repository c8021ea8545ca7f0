"""Imports on first use that are safe beside `fork`.

A child forked while another thread imports or compiles would inherit a lock that nobody will
release. So a fork waits for both to finish.
"""

import os
import sys
import threading
from contextlib import ExitStack
from importlib import import_module
from types import ModuleType

_importing = threading.RLock()
_held: list[ExitStack] = []


def load(module: str, package: str | None = None) -> ModuleType:
    with _importing:
        return import_module(module, package)


def _before_fork() -> None:
    locks = ExitStack()
    locks.enter_context(_importing)
    compiler_lock = getattr(sys.modules.get("numba.core.compiler_lock"), "global_compiler_lock", None)
    if compiler_lock is not None:
        locks.enter_context(compiler_lock)
    _held.append(locks)


def _after_fork() -> None:
    if _held:
        _held.pop().close()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_before_fork, after_in_parent=_after_fork, after_in_child=_after_fork)
