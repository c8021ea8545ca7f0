"""Worker processes on this machine, which escape the GIL and can be stopped at once.

`concurrent.futures` cannot kill its workers, loses all of them when one dies, leaves them behind when
the parent is killed, and runs the user's main script again in each. These are plain subprocesses.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

from .chunks import Chunk
from .errors import BatchError, WorkerLostError
from .pools import Threads, Work
from .worker import receive, send

_PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; from {__package__}.worker import serve; serve()"
_ENVIRONMENT = {
    # No worker uses BLAS, whose idle threads would spin while the workers start.
    "OPENBLAS_NUM_THREADS": "1",
    # Have glibc reuse one instance's memory for the next, instead of faulting in fresh pages.
    "MALLOC_MMAP_THRESHOLD_": str(32 << 20),
    "MALLOC_TRIM_THRESHOLD_": str(128 << 20),
}


class _Worker:
    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-c", _PROGRAM, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=_ENVIRONMENT | dict(os.environ),
            # Ctrl-C reaches only the parent, which decides what becomes of the workers.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        assert self._process.stdin and self._process.stdout
        self._calls, self._answers = self._process.stdin, self._process.stdout

    def await_start(self) -> None:
        try:
            receive(self._answers)
        except EOFError:
            ending = self.kill()
            kind = WorkerLostError if self._process.returncode < 0 else BatchError
            raise kind(f"a worker process could not start ({ending})") from None

    def call(self, work: Callable[[Any], Any], argument: Any) -> Any:
        try:
            send(self._calls, pickle.dumps((work, argument), pickle.HIGHEST_PROTOCOL))
            answer = receive(self._answers)
        except (EOFError, OSError):
            raise WorkerLostError(f"the worker process died ({self.kill()})") from None
        result, error = pickle.loads(answer)
        if error is not None:
            raise error
        return result

    def kill(self) -> str:
        """End the process if it still runs, and say how it ended."""
        self._process.kill()
        code = self._process.wait()
        for pipe in (self._calls, self._answers):
            with suppress(OSError):
                pipe.close()
        return f"signal {-code}" if code < 0 else f"exit code {code}"


class Processes(Threads):
    """Each thread of the pool starts one process when it first needs it, and waits on its answers.

    The first process calls `prepare` before any work.
    """

    def __init__(self, workers: int, prepare: Callable[[], object] | None = None) -> None:
        super().__init__(workers)
        self._prepare = prepare
        self._lock = threading.Lock()
        self._by_thread: dict[int, _Worker] = {}

    def submit(self, work: Work, chunk: Chunk) -> Future[Any]:
        return self._executor.submit(self._call, work, chunk)

    def close(self) -> None:
        with self._lock:
            super().close()
            workers = list(self._by_thread.values())
        for worker in workers:
            worker.kill()

    def _call(self, work: Work, chunk: Chunk) -> Any:
        try:
            return (self._by_thread.get(threading.get_ident()) or self._start()).call(work, chunk)
        except WorkerLostError:
            self._forget()
            raise

    def _forget(self) -> None:
        with self._lock:
            self._by_thread.pop(threading.get_ident(), None)

    def _start(self) -> _Worker:
        with self._lock:
            if self.closed.is_set():
                raise BatchError("the batch has ended")
            worker = self._by_thread[threading.get_ident()] = _Worker()
            prepare, self._prepare = self._prepare, None
        try:
            worker.await_start()
        except BatchError:
            self._forget()  # Or this thread's next chunk would go to the dead process.
            raise
        if prepare is not None:
            worker.call(_invoke, prepare)
        return worker


def _invoke(function: Callable[[], object]) -> None:
    function()
