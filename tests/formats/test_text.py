"""Text as it is really saved: encodings, line ends, delimiters and ways to write a number."""

import gzip
import re

import pytest

import fctp_fast as fctp

from .support import LAYOUT, ROUTES, SMALL, TABLEAU, assert_small, load, numbers

TABLES = pytest.mark.parametrize("text", [TABLEAU, ROUTES], ids=["tableau", "routes"])
SAVED = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "cp1252": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "no last line end": str.rstrip,
    "dos end mark": lambda text: text + "\x1a",
    "gzip": lambda text: gzip.compress(text.encode()),
    "title": lambda text: "Fixed charge transportation problem; 2024, draft\n\n" + text,
    "empty lines": lambda text: "\n" + text.replace("\n", "\n  \n"),
}
TYPED = {
    "tabs": lambda text: text.replace(",", "\t"),
    "bars": lambda text: text.replace(",", "|"),
    "german": lambda text: text.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
    "french": lambda text: text.replace(",", ";").replace(".", ",").replace("1100", "1\u202f100,00 €"),
    "sep line": lambda text: "sep=:\n" + text.replace(",", ":"),
    "quoted commas": lambda text: re.sub(r"(\d+)\.(\d+)", r'"\1,\2"', text),
    "dollars": lambda text: text.replace("1100", '"$1,100.00"').replace("0.69", "USD 0.69"),
    "swiss": lambda text: text.replace("1100", "CHF 1'100"),
    "spaces": lambda text: text.replace(",", " ,\u00a0 "),
    "all quoted": lambda text: re.sub(r"[^,\n]+", r' "\g<0>" ', text),
    "empty columns": lambda text: re.sub(r"(?m)^(?=.)", ",", text.replace(",", ",,")),
    "footer": lambda text: text + "\nExported from the planning system\n",
    "exponents": lambda text: text.replace("1200", "1.2E+03"),
}


@TABLES
@pytest.mark.parametrize("change", [*SAVED, *TYPED])
def test_an_ordinary_table_reads_like_a_clean_one(text, change):
    assert_small(load((SAVED | TYPED)[change](text)))


@pytest.mark.parametrize("change", SAVED)
def test_an_ordinary_layout_reads_like_a_clean_one(change):
    assert numbers(load(SAVED[change](LAYOUT), "x.fctp")) == numbers(SMALL)


def one_cost(cell, delimiter=";", **options):
    rows = [
        ["from", "to", "unit cost", "fixed cost", "supply", "demand"],
        ["a", "b", f'"{cell}"', "1", "1", "1"],
    ]
    return load("\n".join(map(delimiter.join, rows)), **options).unit_cost[0, 0]


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        *[("0,125", 0.125), ("1234,567", 1234.567), ("1.234.567", 1234567), ("1,234,567", 1234567)],
        *[("1.234,5", 1234.5), ("1,23,456", 123456), ("1 234", 1234), ("(2.50)", -2.5), ("($2.50)", -2.5)],
        *[("-$3", -3), ("\u22123", -3), (".5", 0.5), ("5 zł", 5), ("１２．５", 12.5), ("1,5e3", 1500)],
    ],
)
def test_numbers(cell, value):
    assert one_cost(cell) == value


@pytest.mark.parametrize(
    "cell", ["1 2", "1,2,3", "5%", "NaN", "-inf", "1e999", "1_0", "$ -", "1$2", "3k", "2²"]
)
def test_what_is_no_number_is_refused_with_its_place(cell):
    with pytest.raises(
        fctp.FormatError, match=f"x.csv: line 2, column 3: found '{re.escape(cell)}', expected"
    ):
        one_cost(cell)


@pytest.mark.parametrize(("cell", "point", "comma"), [("1.234", 1.234, 1234), ("1,234", 1234, 1.234)])
@pytest.mark.parametrize("delimiter", ";\t")
def test_an_ambiguous_number_needs_the_option(cell, point, comma, delimiter):
    with pytest.raises(fctp.FormatError, match=r"line 2, column 3.*--decimal"):
        one_cost(cell, delimiter)
    assert one_cost(cell, delimiter, decimal="point") == point
    assert one_cost(cell, delimiter, decimal=",") == comma


def test_commas_between_cells_imply_a_decimal_point(caplog):
    assert one_cost("1.234", ",") == 1.234
    assert not caplog.text
    assert one_cost("1,234", ",") == 1234
    assert "--decimal comma" in caplog.text


def test_two_decimal_marks_in_one_file_are_refused():
    with pytest.raises(fctp.FormatError, match=r"'0,75'.*decimal point, as line 2, column 3 has '0.69'"):
        load(ROUTES.replace("0.75", '"0,75"'))


@TABLES
def test_unquoted_decimal_commas_are_refused(text):
    with pytest.raises(fctp.FormatError, match="quotation marks"):
        load(text.replace("0.75", "0,75"))


def test_a_code_page_is_never_assumed_silently(caplog):
    load(ROUTES.encode("cp1252"))
    assert "Windows-1252" in caplog.text
    for name, encoding in [("Москва", "cp1251"), ("Wrocław", "cp1250"), ("東京", "cp932")]:
        data = ROUTES.replace("Köln", name).replace("ü", "u").encode(encoding)
        with pytest.raises(fctp.FormatError, match=r"line 2.*--encoding"):
            load(data)
        assert load(data, encoding=encoding).source_names[0] == name


def test_damaged_utf8_is_not_taken_for_a_code_page():
    with pytest.raises(fctp.FormatError, match="line 8: found the byte 0xe9"):
        load(ROUTES.encode() + b"caf\xe9")


@pytest.mark.parametrize("options", [{"decimal": ";"}, {"encoding": "klingon"}, {"encoding": "zip"}])
def test_bad_options(options):
    with pytest.raises(fctp.OptionError):
        load(ROUTES, **options)
