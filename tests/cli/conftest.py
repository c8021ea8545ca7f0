import sys
from typing import NamedTuple

import pytest

import fctp_fast as fctp
from fctp_fast.cli import main


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run `fctp ...` in this process, in a folder that holds example.fctp."""
    monkeypatch.chdir(tmp_path)
    fctp.write(fctp.example(), "example.fctp")

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["fctp", *map(str, arguments)])
        with pytest.raises(SystemExit) as ending:
            main()
        return Outcome(ending.value.code or 0, *capsys.readouterr())

    return run
