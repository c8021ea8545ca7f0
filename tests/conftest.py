import csv
import os
import signal
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def benchmarks():
    """The folder of public instances; tests that need it skip without it."""
    folder = os.environ.get("FCTP_BENCHMARKS")
    if not folder:
        pytest.skip("FCTP_BENCHMARKS is not set")
    return Path(folder)


@pytest.fixture(scope="session")
def reference(benchmarks):
    """The rows of reference.csv."""
    with open(benchmarks / "reference.csv", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="session", autouse=True)
def _hear_ctrl_c():
    """A shell's background job ignores SIGINT, and so would every process that a test interrupts."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
