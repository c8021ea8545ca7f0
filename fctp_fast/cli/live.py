"""One line on a terminal that shows a long run's time and its best cost so far."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import perf_counter
from typing import Any

from .console import err


@contextmanager
def live_status(activity: str) -> Iterator[Callable[[Any], None] | None]:
    """Yield a callback for `solve`, or None where there is no terminal."""
    if not err.is_terminal:
        yield None
        return
    from rich.live import Live

    from ..labels import number_text

    started = perf_counter()
    best = ""

    def watch(progress: Any) -> None:
        nonlocal best
        best = f", best cost {number_text(progress.cost)}"

    def line() -> str:
        return f"{activity}: {perf_counter() - started:.1f} s{best} (Ctrl-C keeps the best plan)"

    with Live(console=err, get_renderable=line, transient=True, refresh_per_second=8):
        yield watch
