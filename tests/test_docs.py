"""The examples in README.md and docs/ run as written.

A page's ```python blocks and the `fctp ...` commands of its ```sh blocks run in order, in a folder that
starts with only a copy of instances/. Python blocks share their names. Left out are blocks fenced as
```python notest or ```sh notest, other languages, and other commands.
"""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```([^\n]*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^(?:scripts/)?fctp (.*)", re.MULTILINE)


def script_of(page):
    """The page's examples as one Python program."""
    parts = []
    for language, code in BLOCK.findall(page.read_text(encoding="utf-8")):
        if language == "python":
            parts.append(code)
        elif language == "sh":
            for arguments in COMMAND.findall(code.replace("\\\n", " ")):
                command = f"{shlex.quote(sys.executable)} -m fctp_fast {arguments}"
                parts.append(f"__import__('subprocess').run({command!r}, shell=True, check=True)\n")
    return "\n".join(parts)


@pytest.mark.parametrize("page", [page for page in PAGES if script_of(page)], ids=lambda page: page.name)
def test_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "instances", tmp_path / "instances")
    (tmp_path / "page_examples.py").write_text(script_of(page), encoding="utf-8")
    monkeypatch.setenv("MPLBACKEND", "agg")
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    done = subprocess.run(
        [sys.executable, "page_examples.py"], cwd=tmp_path, capture_output=True, text=True, timeout=900
    )
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    targets = re.findall(r"\]\((?!\w+:|#)([^)#\s]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []
