"""Spellings of dates, of times in words and of ranges."""

import datetime

import pytest

from drt_engine import InputError
from drt_engine._base.clock import format_time
from drt_engine._sources.spreadsheets.dates import looks_like_date
from drt_engine._sources.spreadsheets.times import TimeReader, looks_like_time

DAY = datetime.date(2027, 3, 10)
DATES = [
    *("2027-03-10", "2027/3/10", "10.03.27", "10. 3. 2027", "10/03", "10.03.", "20270310", "10-Mar-27"),
    *("Wed 10 Mar 2027", "Wednesday, March 10th, 2027", "Mar 10", "10 Mar", "10MAR2027", "Wednesday"),
    *("Mi., 10. März 2027", "Mittwoch, den 10.03.2027", "mercredi 10 mars 2027", "mer. 10 marzo"),
    *("miércoles, 10 de marzo de 2027", "quarta-feira, 10 de março de 2027", "10/03/2027 (Wed)"),
    *("2027年3月10日", "3月10号", "2027年3月10日星期三"),
]


@pytest.mark.parametrize("date", DATES)
def test_date(date):
    assert looks_like_date(date)
    for cell in (f"{date} 08:04", f"{date}, 8:04 AM", f"{date} à 8h04", f"08:04 {date}", f"{date} 上午8:04"):
        moment = TimeReader([]).moment(cell)
        assert (moment.seconds, moment.date.near(DAY)) == (29040, DAY), cell
        assert looks_like_time(cell)


@pytest.mark.parametrize(
    ("cell", "time"),
    {
        "8点04分": "08:04",
        "下午3点半": "15:30",
        "中午12:10": "12:10",
        "晚上8点": "20:00",
        "8 Uhr 04": "08:04",
        "8h du soir": "20:00",
        "2027年3月10日8时4分": "08:04",
        "20270310T080400": "08:04",
    }.items(),
)
def test_time_in_words(cell, time):
    assert format_time(TimeReader([])(cell), short=True) == time


@pytest.mark.parametrize(
    ("cell", "times"),
    [
        *(
            (f"6:15{word}7:30", "06:15 07:30")
            for word in ("-", " \u2013 ", " bis ", "~", "至", " to ", " a ")
        ),
        *((cell, "06:15 07:30") for cell in ("de 6h15 à 7h30", "6.15-7.30", "0615-0730", "6:15am-7:30am")),
        *((cell, "06:15 07:30") for cell in ("2027-03-10 06:15-07:30", "10/03/2027 6:15 - 7:30 Uhr")),
        ("10 de março de 2027 6:15-7:30", "06:15 07:30"),
        ("7-9 am", "07:00 09:00"),
        ("7-9 pm", "19:00 21:00"),
        ("11-1 pm", "11:00 13:00"),
        ("下午6:15-7:30", "18:15 19:30"),
        ("22:00-02:00", "22:00 02:00"),
    ],
)
def test_range(cell, times):
    assert " ".join(format_time(time, short=True) for time in TimeReader([]).range(cell)) == times


@pytest.mark.parametrize("cell", ["06:15", "06:15-", "2027-03-10", "10/03", "6:15-7:30, 16:00-18:00"])
def test_no_range(cell):
    with pytest.raises(InputError, match="not a range"):
        TimeReader([]).range(cell)


@pytest.mark.parametrize("cell", ["", "3", "0804", "7.05", "46456", "12a", "7-9", "Ana", "Mar Silva", "Jo"])
def test_neither_date_nor_time(cell):
    assert not looks_like_date(cell)
    assert not looks_like_time(cell)
