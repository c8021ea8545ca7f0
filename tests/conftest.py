import csv
import os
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
