"""A worker process: calls come in on standard input, and answers go out on standard output."""

import os
import pickle
import sys
import threading
from queue import SimpleQueue
from typing import IO


def send(pipe: IO[bytes], message: bytes) -> None:
    pipe.write(len(message).to_bytes(8, "little"))
    pipe.write(message)
    pipe.flush()


def receive(pipe: IO[bytes]) -> bytes:
    """The next message. Raises `EOFError` if the other side is gone."""
    head = pipe.read(8)
    size = int.from_bytes(head, "little")
    message = pipe.read(size)
    if len(head) < 8 or len(message) < size:
        raise EOFError
    return message


def _listen(pipe: IO[bytes], calls: SimpleQueue[bytes]) -> None:
    """The pipe closes however the parent ends, even by `kill -9`, and this process ends with it."""
    try:
        while True:
            calls.put(receive(pipe))
    finally:
        os._exit(0)


def _answer(call: bytes) -> bytes:
    try:
        work, chunk = pickle.loads(call)
        return pickle.dumps((work(chunk), None), pickle.HIGHEST_PROTOCOL)
    except Exception as error:
        return pickle.dumps((None, error), pickle.HIGHEST_PROTOCOL)


def serve() -> None:
    """Answer calls until the parent is gone."""
    # Private copies of both pipes, so that no library's reading or printing can disturb them.
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, sys.stdin.fileno())
    os.dup2(nowhere, sys.stdout.fileno())
    calls: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_listen, args=(incoming, calls), daemon=True).start()
    try:
        send(outgoing, b"ready")
        while True:
            send(outgoing, _answer(calls.get()))
    except (OSError, KeyboardInterrupt):
        os._exit(1)
