from datetime import date, datetime

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from data_schema import InputError, Source
from tests.data_schema.helpers import faults, only_fault, parsed

SPELLINGS = """2021-03-24|2021/3/24|2021.03.24|20210324|24/03/2021|3/24/2021|24.03.2021|24. 3. 2021|24MAR2021
|24-Mar-2021|24-Mar-21|24 March 2021|March 24, 2021|Wednesday, 24th March 2021|Mar. 24 2021|2021-Mar-24
|2021-03-24 00:00:00|2021-03-24T23:30:00-05:00|2021-03-24T10:00:00.123Z|3/24/2021 1:05 PM|24MAR2021:10:15:00
|2021年3月24日|44279|44279.75"""


@pytest.mark.parametrize(
    "written", [*SPELLINGS.split("|"), 44279, 20210324, date(2021, 3, 24), datetime(2021, 3, 24, 23, 59)]
)
def test_spellings_of_one_day(written):
    assert parsed([written, None], "date") == ["2021-03-24", None]


def test_a_time_zone_does_not_move_the_day():
    assert parsed(pd.to_datetime(["2021-03-24 23:30-05:00"]), "date") == ["2021-03-24"]


@pytest.mark.parametrize(
    "written",
    [
        "2021-02-30",
        "2021-13-01",
        "31/31/2021",
        "soon",
        "0000-00-00",
        "9999-12-31",
        "1900-01-01",
        "0021-03-04",
        "7",
        "-",
    ],
)
def test_impossible_dates_and_placeholders_are_refused(written):
    assert only_fault(parsed, ["2021-03-24", written], "date").value == written


def test_one_date_settles_the_order_for_its_column():
    assert parsed(["03/04/2021", "25/04/2021"], "date")[0] == "2021-04-03"
    assert parsed(["03/04/2021", "04/25/2021"], "date")[0] == "2021-03-04"
    assert parsed(["03/03/2021"], "date") == ["2021-03-03"]


@pytest.mark.parametrize("written", ["03/04/2021", "03.04.2021", "24/03/21"])
def test_an_order_that_fits_both_ways_is_never_guessed(written):
    assert "tables.t.date_format" in only_fault(parsed, [written], "date").remedy


@pytest.mark.parametrize("date_format", ["DD/MM/YYYY", "%d.%m.%Y", "dmy"])
def test_the_plan_settles_the_order(date_format):
    written = ["03/04/2021", "03/04/21", "03042021", "2021-04-03"]
    assert parsed(written, "date", date_format=date_format) == ["2021-04-03"] * 4


def test_a_column_overrides_the_table_and_the_data_cannot_override_either():
    own = {"date_format": "MM/DD/YYYY", "declared_at": "variables.x"}
    assert parsed(["03/04/2021"], "date", own, date_format="dmy") == ["2021-03-04"]
    assert "variables.x.date_format" in only_fault(parsed, ["25/04/2021"], "date", own).remedy


def test_an_unknown_format_is_refused_with_the_plan():
    with pytest.raises(ValidationError, match="not a date format"):
        Source(file="a.csv", id="id", date_format="british")


def test_mixed_orders_are_refused():
    assert only_fault(parsed, ["25/04/2021", "26/04/2021", "04/27/2021"], "date").row == 4
    assert faults(parsed, ["25/04/2021", "04/27/2021"], "date")


def test_a_century_is_not_guessed_for_years_of_birth():
    assert "tables.t.earliest_year" in only_fault(parsed, ["1-Jan-35", "1-Jan-62"], "date").remedy
    assert parsed(["1-Jan-35", "1-Jan-02"], "date", earliest_year=1920) == ["1935-01-01", "2002-01-01"]


def test_a_count_of_days_needs_its_origin_unless_it_is_plainly_a_spreadsheet_serial():
    assert "tables.t.date_format" in only_fault(parsed, [19725], "date").remedy
    assert parsed([19725, 0, -1], "date", date_format="sas") == ["2014-01-02", "1960-01-01", "1959-12-31"]
    assert parsed([19725], "date", date_format="spreadsheet") == ["1954-01-01"]
    assert parsed([42817], "date", date_format="spreadsheet_1904") == ["2021-03-24"]


@pytest.mark.parametrize(
    "written",
    [
        "2020-02",
        "2020-02-UN",
        "2020-02--",
        "UN-FEB-2020",
        "UNFEB2020",
        "Feb 2020",
        "02/2020",
        "--/02/2020",
        "??/02/2020",
    ],
)
def test_partial_dates_follow_the_declared_rule(written):
    assert "tables.t.partial_dates" in only_fault(parsed, [written, "25/02/2020"], "date").remedy
    days = [
        parsed([written, "25/02/2020"], "date", partial_dates=rule)[0] for rule in ("first", "middle", "last")
    ]
    assert days == ["2020-02-01", "2020-02-15", "2020-02-29"]


@pytest.mark.parametrize("written", ["2020", 2020, "UN-UNK-2020"])
def test_a_year_alone_is_a_partial_date(written):
    days = [parsed([written], "date", partial_dates=rule)[0] for rule in ("first", "middle", "last")]
    assert days == ["2020-01-01", "2020-07-01", "2020-12-31"]


def test_dates_half_converted_by_a_foreign_spreadsheet_are_refused():
    written = [datetime(2021, 3, 4), datetime(2021, 5, 4), datetime(2021, 11, 4), "25/04/2021"]
    assert [problem.row for problem in faults(parsed, written, "date")] == [2, 3, 4]


@given(
    st.lists(st.dates(date(1901, 1, 1), date(2099, 12, 31)), min_size=1, max_size=5),
    st.sampled_from(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y %H:%M", "%d%b%Y", "%B %d, %Y", "%Y%m%d"]),
)
def test_a_column_is_read_rightly_or_asks_for_its_format(days, style):
    written, expected = [day.strftime(style) for day in days], [day.isoformat() for day in days]
    try:
        assert parsed(written, "date") == expected
    except InputError:
        assert all(day.day <= 12 for day in days)
        assert parsed(written, "date", date_format=style) == expected


@given(st.text("0123456789-/.: Tunmar?", min_size=1, max_size=12))
def test_any_text_is_a_plausible_date_or_a_fault_in_its_row(text):
    try:
        (day,) = parsed([text], "date", partial_dates="middle")
    except InputError as error:
        assert [problem.row for problem in error.problems] == [2]
    else:
        assert day is None or "1900" < day < "2200"


@pytest.mark.parametrize("code", ["2099-12-31", "31/12/2099", "31DEC2099", "2099-12-31 00:00:00"])
@pytest.mark.parametrize("written", ["2099-12-31", "31/12/2099", "2099-12-31 00:00:00", date(2099, 12, 31)])
def test_a_missing_code_is_found_by_its_day(code, written):
    assert parsed([written, "2021-03-24"], "date", missing=[code]) == [None, "2021-03-24"]


def test_a_declared_placeholder_need_not_be_plausible():
    written = ["01/01/1900", "31/12/9999", "24/03/2021"]
    assert parsed(written, "date", missing=["1900-01-01", "9999-12-31"]) == [None, None, "2021-03-24"]


@pytest.mark.parametrize("zone", ["CET", "CEST", "BST", "EDT", "IST"])
def test_a_time_zone_may_be_named(zone):
    assert parsed([f"2021-03-24 23:30:00 {zone}"], "date") == ["2021-03-24"]


def test_eight_digits_with_the_year_last_need_their_format():
    assert "date_format to DDMMYYYY" in only_fault(parsed, ["24032021"], "date").remedy
    assert parsed(["24032021"], "date", date_format="DDMMYYYY") == ["2021-03-24"]
