"""Run `python -m MODULE ...` in the checkout's .venv, which is made on first use and kept up to date.

Usage: python3 scripts/environment.py EXTRA MODULE [ARGUMENT...]
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def stamp(extra: str) -> Path:
    """The file whose presence says that `extra` is installed for this pyproject.toml, in this place."""
    digest = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    return VENV / f"installed-{extra}-{digest[:16]}"


def is_ready(extra: str) -> bool:
    return PYTHON.exists() and (stamp(extra).exists() or stamp("dev").exists())  # dev includes the others.


def succeeds(*command: object) -> bool:
    """Run a set-up step. Its output goes to standard error, as standard output is for results."""
    try:
        return subprocess.call(list(map(str, command)), stdin=subprocess.DEVNULL, stdout=sys.stderr) == 0
    except OSError:
        return False


def install(extra: str) -> None:
    print(f"Setting up {VENV}; this happens once and can take a few minutes.", file=sys.stderr, flush=True)
    usable = succeeds(PYTHON, "-c", "import importlib.util as u, sys; sys.exit(not u.find_spec('pip'))")
    if not usable and not succeeds(sys.executable, "-m", "venv", "--clear", VENV):
        sys.exit("error: could not create .venv. On Debian and Ubuntu, install the python3-venv package.")
    for old in VENV.glob("installed-*"):
        old.unlink()
    pip = (PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check")
    if not succeeds(*pip, "--editable", f"{ROOT}[{extra}]"):
        sys.exit("error: pip could not install the package. Run this command again to retry.")
    stamp(extra).touch()


def install_once(extra: str) -> None:
    """Commands that start together take turns, and only the first installs."""
    with open(__file__) as lock:
        if sys.platform != "win32":
            import fcntl

            fcntl.flock(lock, fcntl.LOCK_EX)
        if not is_ready(extra):
            install(extra)


def main(extra: str, *arguments: str) -> None:
    if sys.version_info < (3, 10):  # noqa: UP036 - this script runs before pip has checked.
        sys.exit("error: fctp-fast needs Python 3.10 or newer. Set PYTHON to one.")
    if not is_ready(extra):
        install_once(extra)
    command = [str(PYTHON), "-m", *arguments]
    if os.name == "nt":
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit(130)
