"""Files that claim too much are refused before the memory is taken, and damaged ones never crash."""

import gzip
import io
import random
import re
import tracemalloc
import zipfile
from contextlib import suppress

import numpy as np
import pytest

import fctp_fast as fctp
from fctp_fast.formats import archives

from .support import FORMS, SMALL, TABLEAU, load, workbook

PIECES = [b"", b"-", b"0", b"9" * 30, b"1e999", b"nan", b"inf", b'"', b",", b";", b"\n", b" ", b"\0", b"\xff"]
PIECES += [b"[", b"{}", b"[]", b"null", b"true", b"1.234", b"Total", b"Supply", b"Demand", b"Fixed cost"]


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return file.getvalue()


def unzipped(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def claiming(**shapes):
    members = {}
    for key, shape in shapes.items():
        file = io.BytesIO()
        np.lib.format.write_array_header_1_0(file, {"descr": "<f8", "fortran_order": False, "shape": shape})
        members[key + ".npy"] = file.getvalue() + bytes(8 * shape[0])
    return zipped(members)


def npz_claiming(size):
    return claiming(supply=(size,), demand=(size,), unit_cost=(size, size), fixed_cost=(size, size))


def diagonal(size):
    return "from,to,unit cost,fixed cost,supply,demand\n" + "".join(
        f"a{k},b{k},1,1,1,1\n" for k in range(size)
    )


def far_apart():
    members = unzipped(workbook({"Data": TABLEAU}))
    sheet = "xl/worksheets/sheet1.xml"
    return zipped(members | {sheet: members[sheet].replace(b'<row r="8"', b'<row r="2000000000"')})


@pytest.mark.parametrize(
    ("filename", "make", "message"),
    [
        ("x.fctp", lambda: "20000 20000 1 1", "the limit is 250,000,000"),
        ("x.fctp", lambda: "10000 10000 1 1", "found 4 numbers, expected 200,020,002"),
        ("x.json", lambda: "[" * 200_000, "nested too deeply"),
        ("x.npz", lambda: npz_claiming(20_000), "the limit is"),
        ("x.npz", lambda: npz_claiming(10_000), "the data are missing"),
        ("x.csv", lambda: diagonal(16_000), "the limit is"),
        ("x.fctp.gz", lambda: gzip.compress(b" " * 2**20) * 100, "expands past"),
        ("x.xlsx", lambda: zipped({"xl/workbook.xml": b" " * 2**23}), "expands past"),
    ],
)
def test_refused_without_taking_the_memory(monkeypatch, filename, make, message):
    monkeypatch.setattr(archives, "FREE_BYTES", 2**22)
    data = make()
    tracemalloc.start()
    try:
        with pytest.raises(fctp.InvalidInstanceError, match=message):
            load(data, filename)
        assert tracemalloc.get_traced_memory()[1] < 40e6
    finally:
        tracemalloc.stop()


def test_a_row_number_beyond_any_sheet_is_refused():
    with pytest.raises(fctp.FormatError, match="too far apart"):
        load(far_apart(), "x.xlsx")


def test_a_long_gzip_stream_is_measured_and_then_read(monkeypatch):
    monkeypatch.setattr(archives, "_TRUSTED_BYTES", 10)
    assert archives.gunzip(gzip.compress(b"0123456789") * 3) == b"0123456789" * 3


def mutated(data, rng):
    for _ in range(rng.randint(1, 3)):
        parts = re.split(rb"(\n)" if rng.random() < 0.3 else rb"([\s,<>\[\]:]+)", data)
        a, b = rng.randrange(len(parts)), rng.randrange(len(parts))
        change = rng.randrange(8)
        if change == 0:
            parts = parts[:a]
        elif change == 1:
            parts[a], parts[b] = parts[b], parts[a]
        elif change == 2:
            parts.insert(a, parts[b])
        elif change == 3:
            parts[a] = bytes(byte ^ (1 << rng.randrange(8)) * (rng.random() < 0.2) for byte in parts[a])
        else:
            parts[a] = rng.choice(PIECES)
        data = b"".join(parts)
    return data


def mutations(data, count, seed=0):
    """Damaged copies of a file. In a zip archive, mostly the data inside are damaged."""
    rng = random.Random(seed)
    members = unzipped(data) if data.startswith(b"PK") else None
    for _ in range(count // 10 if members else count):
        if members and rng.random() < 0.8:
            name = rng.choice([name for name in members if "sheet1" in name or name.endswith(".npy")])
            yield zipped(members | {name: mutated(members[name], rng)})
        else:
            yield mutated(data, rng)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("filename", "format"), [*FORMS, ("x.fctp.gz", None)])
def test_a_damaged_instance_is_read_or_refused(tmp_path, filename, format):
    fctp.write(SMALL, tmp_path / filename, format)
    refused = 0
    for data in mutations((tmp_path / filename).read_bytes(), 300):
        try:
            assert isinstance(load(data, filename, format=format), fctp.Instance)
        except fctp.FctpError as error:
            assert str(error).startswith(filename + ": ")
            refused += 1
    assert refused


@pytest.mark.parametrize(
    ("filename", "text"),
    [
        ("plan.csv", "source,destination,flow,unit_cost\nKöln,Lyon,5,1\nLeeds,Bern,2.5,1\n"),
        ("plan.csv", ",Zürich,Lyon,Bern\nKöln,1,2,3\nLeeds,,5,6\n"),
        (
            "plan.json",
            '{"shape": [2, 3], "source_names": ["Leeds", "Köln"], "rows": [0], "cols": [2], "flows": [1]}',
        ),
        ("plan.json", '[{"from": 0, "to": 2, "flow": 1}]'),
        ("plan.json", "[[1, 2, 3], [4, 5, 6]]"),
    ],
)
def test_a_damaged_plan_is_read_or_refused(tmp_path, filename, text):
    for data in mutations(text.encode(), 200):
        (tmp_path / filename).write_bytes(data)
        with suppress(fctp.FctpError):
            assert isinstance(
                fctp.check_plan(SMALL, fctp.read_plan(tmp_path / filename, SMALL)), fctp.PlanReport
            )
