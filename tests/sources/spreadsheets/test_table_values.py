"""Spellings of times and numbers. What could mean two things is refused."""

import pytest

from drt_engine import InputError
from drt_engine._base.clock import format_time
from drt_engine._sources.spreadsheets.grid import cell_text
from drt_engine._sources.spreadsheets.numbers import money
from drt_engine._sources.spreadsheets.times import TimeReader


def read_times(*values):
    cells = [cell_text(value) for value in values]
    clock = TimeReader(cells)
    return [format_time(clock(cell), short=True) for cell in cells]


SPELLINGS = {
    "07:05": [
        *("7:05", "07.05", "7.05", "7,05", "7h05", "07 h 05", "7h05min", "7:05 AM", "7.05am", "7:05 a. m."),
        *("0705", "7:05 Uhr", "07:05h", "7:05:00.000", "07.05.00", "'07:05", "7\uff1a05", "7:05\u202fAM"),
        *("2025-10-15 07:05", "2025-10-15T07:05:00+01:00", "15/10/2025 7:05", "10/15/25 7:05 AM"),
        *("0 days 07:05:00", "0,295138889", "0.2951", 425 / 1440, 45945 + 425 / 1440, 7.05, 25500),
    ],
    "07:05:30": ["7:05:30", "7:05:30 am", 25530 / 86400],
    "07:00": ["7", "7h", "7 am", "7.00", 7.0],
    "19:05": ["7:05 PM", "7:05p", "19:05 PM", "1905"],
    "00:30": ["12:30 AM", "00.30", "0:30"],
    "12:00": ["12 pm", "noon"],
    "24:30": ["24:30", "1 day, 0:30:00", 24.5 / 24],
}


@pytest.mark.parametrize(
    ("time", "value"), [(t, value) for t, values in SPELLINGS.items() for value in values]
)
def test_time(time, value):
    assert read_times(value) == [time]


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (7.5, "07:50, or 07:30 as decimal hours"),
        ("7.5", "07:50, or 07:30 as decimal hours"),
        (7.25, "07:25, or 07:15 as decimal hours"),
        (0.25, "00:25, or 06:00 as a part of a day"),
        ("425", "04:25, or 07:05 as minutes after midnight"),
        ("2025-10-15T07:05:00Z", "UTC"),
        *((text, "not a time") for text in ("7:60", "7:5", "-7:05", "13:00 AM", "07:05-07:20", "2025-10-15")),
        *((value, "not a time") for value in (7.75, True, "soon", "7 min", "9" * 5000)),
    ],
)
def test_refused_time(value, message):
    with pytest.raises(InputError, match=message):
        read_times(value)


def test_other_times_settle_a_bare_number():
    """7.49 hours is no whole minute, so this table is in hours and minutes; 7.75 shows the opposite."""
    assert read_times(7.49, 7.5, 7.25) == ["07:49", "07:50", "07:25"]
    assert read_times(0.3125, 0.25) == ["07:30", "06:00"]
    with pytest.raises(InputError, match="07:05, or 07:03 as decimal hours"):
        read_times(7.05, 7.75)


def test_one_slip_does_not_put_the_other_times_in_doubt():
    assert TimeReader(["7.05", "7.20", "7.35", "7.65"])("7.20") == 26400


@pytest.mark.parametrize("text", ["1234.5", "1234,50", "1,234.50", "1.234,5", "1\u00a0234,50 €", "$1'234.5"])
def test_amount(text):
    assert money(10**6)(cell_text(text)) == 1234.5


def test_three_decimals_are_ambiguous_only_as_text():
    assert money(10**6)(cell_text(1.234)) == 1.234
    with pytest.raises(InputError, match=r"write 1234 or 1\.2340"):
        money(10**6)("1.234")
