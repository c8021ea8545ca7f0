import subprocess
import sys

import pytest

import fctp_fast as fctp

from ..cli.conftest import run  # noqa: F401  (a fixture)


@pytest.fixture(scope="session", autouse=True)
def _compiled():
    """Fill the cache once, rather than in every worker of the first test."""
    fctp.solve(fctp.generate(3, 3))


@pytest.fixture
def spawn(tmp_path):
    """Start `python ...` in the test's folder, as the leader of a process group that ends with the test."""
    started = []

    def spawn(*arguments, **options):
        options = {"cwd": tmp_path, "stderr": subprocess.PIPE, "text": True} | options
        command = [sys.executable, *map(str, arguments)]
        started.append(subprocess.Popen(command, start_new_session=True, **options))
        return started[-1]

    yield spawn
    for process in started:
        process.kill()
        process.wait()
        for pipe in filter(None, (process.stdout, process.stderr)):
            pipe.close()
