"""Rows of totals in a route list."""

import pytest

import fctp_fast as fctp

from .support import ROUTES, assert_small, load

SUBTOTALS = "Köln,Total,4.19,1277,1200,1450.5\nLeeds,Subtotal,5,27,350.5,\n"


@pytest.mark.parametrize(
    "rows",
    [
        SUBTOTALS,
        "Total,Lyon,2.25,160,1550.5,50.5\n",
        "Total,Total,9.19,1304,1550.5,1450.5\n",
        "Total supply,,,,1550.5,\n,Total demand,,,,1450.5\n",
    ],
)
def test_sums_are_ignored(rows):
    header, _, routes = ROUTES.partition("\n")
    assert_small(load(ROUTES + rows))
    assert_small(load(f"{header}\n{rows}{routes}"))


def test_a_real_name_is_kept_with_a_note_unless_it_is_marked(caplog):
    assert load(ROUTES.replace("Leeds", "'Total")).source_names == ("Köln", "Total") and not caplog.text
    assert load(ROUTES.replace("Leeds", "Total")).source_names == ("Köln", "Total")
    assert "'Total' is read as a name" in caplog.text


def test_a_doubtful_row_is_refused():
    with pytest.raises(fctp.FormatError, match="line 8, column 1: only some numbers of 'Total' are sums"):
        load(ROUTES + "Total,Total,30,300,1550.5,1450.5\n")


def test_an_error_below_a_subtotal_has_the_right_line():
    with pytest.raises(fctp.FormatError, match=r"line 10.*listed twice"):
        load(ROUTES + SUBTOTALS + "Leeds,Bern,0,0,,\n")


def test_a_name_that_looks_like_a_sum_survives_a_round_trip(tmp_path):
    instance = fctp.Instance([2, 2], [3], [[1], [1]], [[5], [5]], None, ["Hull", "Total"], ["Total demand"])
    fctp.write(instance, tmp_path / "x.csv", "routes")
    again = fctp.read(tmp_path / "x.csv")
    assert (again.source_names, again.destination_names) == (("Hull", "Total"), ("Total demand",))


def test_a_source_without_routes_gives_a_note(caplog):
    load(ROUTES + "Leeds Total,,,,350.5,\n")
    assert "no route is listed from 'Leeds Total'" in caplog.text
