"""What takes a fresh process to measure: compilation, start-up and peak memory."""

import os
import subprocess
import sys

import pytest

import fctp_fast as fctp

from .support import QUICK, race, seconds

MEMORY = """
import sys, fctp_fast as fctp
from bench.support import make

def megabytes(field):
    return next(int(line.split()[1]) for line in open("/proc/self/status") if line.startswith(field)) / 1000

fctp.solve(fctp.generate(400, 400))
instance = make(sys.argv[1], int(sys.argv[2]), int(sys.argv[2]), 0)
with open("/proc/self/clear_refs", "w") as file:
    file.write("5")  # Resets the peak.
before = megabytes("VmRSS")
print(fctp.solve(instance).seconds, megabytes("VmHWM") - before)
"""


def python(*arguments, **environment):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(
        command, env=os.environ | environment, check=True, capture_output=True, text=True
    ).stdout


def instance_file(folder, size):
    fctp.write(fctp.generate(size, size), folder / "instance.fctp")
    return folder / "instance.fctp"


def test_warm_start(benchmark, tmp_path):
    """Target: `solve` takes at most three times as long as importing Numba."""
    solve = ["-m", "fctp_fast", "solve", instance_file(tmp_path, 10)]
    python(*solve)
    commands = {"solve": solve, "help": ["-m", "fctp_fast", "--help"], "numba": ["-c", "import numba"]}
    runners = {name: lambda command=command: python(*command) for name, command in commands.items()}
    benchmark.extra_info.update(race(benchmark, 7, **runners))


@pytest.mark.parametrize(
    ("method", "size"), [("vogel", 10)] if QUICK else [("vogel", 10), ("vogel", 400), ("search", 30)]
)
def test_cold_start(benchmark, tmp_path, method, size):
    """Target: the first run of `vogel` takes under 15 s."""
    command = ["-m", "fctp_fast", "solve", instance_file(tmp_path, size), "--method", method]
    run = lambda: python(*command, NUMBA_CACHE_DIR=str(tmp_path / "cache"))  # noqa: E731
    benchmark.extra_info["seconds"] = benchmark.pedantic(seconds, (run,))


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize(
    ("kind", "size"),
    [("uniform", 400)] if QUICK else [("uniform", 10_000), ("additive", 3000), ("equal costs", 3000)],
)
def test_working_memory(benchmark, kind, size):
    """Target: at most the size of the input."""
    time, megabytes = map(float, benchmark.pedantic(python, ("-c", MEMORY, kind, size)).split())
    benchmark.extra_info.update(seconds=time, share_of_input=megabytes / (16 * size * size / 1e6))
