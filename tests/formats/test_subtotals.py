"""Lines of totals in tables."""

import pytest

import fctp_fast as fctp

from .support import ROUTES, TABLEAU, assert_small, load

SUBTOTALS = "Köln,Total,4.19,1277,1200,1450.5\nLeeds,Subtotal,5,27,350.5,\n"


@pytest.mark.parametrize(
    "rows",
    [
        SUBTOTALS,
        "Köln Total,,4.19,1277,3600,1450.5\n,Lyon Total,,,,101\nGrand Total,,,,4651.5,\nAverage,,1.5,217,,\n",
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
    load(ROUTES + "Hull,,,,350.5,\n")
    assert "no route is listed from 'Hull'" in caplog.text


def test_a_company_may_have_total_in_its_name():
    routes = ROUTES.replace(",350.5,", ",,").replace("Leeds", "Total Oil") + "Total Oil,,,,350.5,\n"
    for text in (routes, TABLEAU.replace("Leeds", "Total Oil")):
        instance = load(text)
        assert (instance.source_names, instance.supply[1]) == (("Köln", "Total Oil"), 350.5)


def test_a_pivot_tables_headers_are_understood():
    assert_small(load(ROUTES.replace("unit_cost", "Sum of Unit cost").replace("supply", "Sum of Supply")))


@pytest.mark.parametrize("label", ["Subtotal", "West Total", "Total West", "Total"])
@pytest.mark.parametrize("place", [1, 3])
def test_a_tableaus_subtotal_of_a_group_is_ignored(label, place):
    def with_sums(lines):
        for cells in (line.split(",") for line in lines):
            group = cells[1:3] if place == 3 else cells[1:4]
            heading = cells[0].endswith("cost")
            cells.insert(place, label if heading else cells[0] and str(sum(map(float, group))))
            yield ",".join(cells)

    assert_small(load("\n".join(with_sums(TABLEAU.splitlines()))))


def test_a_tableaus_average_is_ignored():
    assert_small(load(TABLEAU.replace("Demand", "Average,0.8,1.1,2.6,775\nDemand") + "Average,557,80,15\n"))


def test_decimals_are_not_taken_for_sums():
    block = "Hull,1.5,2.5\nTotal,0.5,3.5\n"
    instance = load(f"Unit cost,Lyon,Supply\n{block}Demand,1\n\nFixed cost,Lyon\nHull,1.5\nTotal,0.5\n")
    assert instance.source_names == ("Hull", "Total")
