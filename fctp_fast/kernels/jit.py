"""The decorators that compile kernels, with the settings that all of them share.

No kernel uses `fastmath`, which would change ties and break infinite costs, or `parallel`, which is
unsafe to cache and to embed. All release the GIL, so threads run them side by side.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

from .cache import enable_cache

Function = TypeVar("Function", bound=Callable[..., Any])

_SHARED = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
# Without the runtime a function cannot allocate, and so counts no references to its arrays.
_BARE = {**_SHARED, "no_cpython_wrapper": True, "_nrt": False}


def kernel(function: Function) -> Function:
    """An entry point: callable from Python and from compiled code, and cached on disk."""
    return cast(Function, enable_cache(njit(**_SHARED, _nrt=True)(function)))


def routine(function: Function) -> Function:
    """A part of a kernel that allocates nothing. Calling it from Python crashes."""
    return cast(Function, njit(**_BARE)(function))


def step(function: Function) -> Function:
    """A `routine` that is always inlined, so that passing it a tuple of arrays costs nothing."""
    return cast(Function, njit(**_BARE, forceinline=True)(function))
