"""Chunks, order and lost workers, with tasks that solve nothing."""

import os
import pickle
import signal
import sys
import threading
from contextlib import closing
from dataclasses import dataclass

import pytest

import fctp_fast as fctp
from fctp_fast.batch.chunks import Chunk, Chunker
from fctp_fast.batch.encodings import Csv
from fctp_fast.batch.ordered import run_in_order
from fctp_fast.batch.pools import Threads
from fctp_fast.batch.processes import Processes
from fctp_fast.batch.rows import RowTask


@dataclass
class Echo:
    deadly: int | None = None
    faulty: int | None = None

    def run(self, chunk):
        print("noise that must not reach the pipe", flush=True)
        if self.deadly in chunk.items:
            os.kill(os.getpid(), signal.SIGTERM)
        if self.faulty in chunk.items:
            raise LookupError(self.faulty)
        return list(chunk.items)

    def give_up(self, chunk, error):
        return [f"{chunk.items[0]}: {error}"]


def echoed(task, items, pool):
    return [value for output in run_in_order(task, items, pool) for value in output]


def test_an_item_that_kills_its_workers_fails_alone():
    values = echoed(Echo(deadly=4), range(12), Processes(2))
    assert values.pop(4).startswith("4: the worker process died")
    assert values == [0, 1, 2, 3, *range(5, 12)]


def test_a_generated_instance_that_kills_its_workers_gets_a_row():
    chunk = Chunk(7, fctp.generate_batch(9, 2, 3)[7:8])
    block = RowTask("vogel", {}, Csv()).give_up(chunk, fctp.BatchError("died"))
    assert block.data.startswith(b"7,uniform-2x3-s0-i7,") and block.tally.errors == [
        "uniform-2x3-s0-i7: died"
    ]


def test_an_exception_in_a_worker_reaches_the_caller():
    with pytest.raises(LookupError):
        echoed(Echo(faulty=3), range(5), Processes(1))


def test_every_chunk_learns_that_its_worker_could_not_start(monkeypatch):
    monkeypatch.setattr(sys, "path", [])
    with closing(Processes(1)) as pool:
        for future in [pool.submit(len, Chunk(index, [index])) for index in range(2)]:
            with pytest.raises(fctp.BatchError, match="could not start"):
                future.result()


def test_workers_that_cannot_start_end_the_batch(monkeypatch):
    monkeypatch.setattr(sys, "path", [])
    with pytest.raises(fctp.BatchError, match=r"could not start \(exit code 1\)"):
        echoed(Echo(), range(5), Processes(1))


def test_a_slow_first_item_bounds_how_far_the_others_run_ahead():
    release, taken = threading.Event(), []

    class Stuck(Echo):
        def run(self, chunk):
            if chunk.start == 0:
                release.wait()
            return list(chunk.items)

    class Watched(Threads):
        chunk_seconds = 0

        def check(self):  # Called when nothing has finished for a while.
            taken.append(next(iter(numbers)))
            release.set()

    numbers = iter(range(10**9))
    assert next(run_in_order(Stuck(), numbers, Watched(2))) == [0]
    assert taken[0] <= 100


def test_chunks_of_generated_instances_hold_seeds_and_follow_the_clock():
    chunker, sizes = Chunker(fctp.generate_batch(10**6, 5000, 5000), seconds=1), []
    for seconds_each in [0.01] * 9 + [5, 5]:
        chunk = chunker.take()
        assert chunk.start == sum(sizes) == chunk.items.indices[0] and len(pickle.dumps(chunk)) < 500
        sizes.append(len(chunk.items))
        chunker.learn(sizes[-1], sizes[-1] * seconds_each)
    assert sizes == [1, 2, 4, 8, 16, 32, 64, 100, 100, 100, 1]
