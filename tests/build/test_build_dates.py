"""Dates and offsets in bookings. The service day is Wednesday 2027-03-10, an hour ahead of UTC."""

import datetime

import pandas as pd
import pytest

from drt_engine._sources.spreadsheets.booking_times import BookingTimes
from drt_engine._sources.spreadsheets.bookings import COLUMNS
from drt_engine._sources.spreadsheets.grid import Row
from drt_engine._sources.spreadsheets.record import Record
from drt_engine._sources.spreadsheets.table import RecordTable


def kept(instance):
    return [request.id for request in instance.requests]


def on_order(notes):
    return [note for note in notes if "order of day and month" in note]


@pytest.mark.parametrize(
    ("today", "other"),
    [
        ("2027-03-10", "2027-03-11"),
        ("10.03.2027", "03.10.2027"),
        ("3/10/27", "3/25/27"),
        ("27/03/10", "27/03/11"),
        ("10 mars", "11 mars"),
        ("3月10日", "3月11日"),
        ("Mittwoch", "Donnerstag"),
        (20270310, 20270311),
        (46456, 46457),
        (datetime.date(2027, 3, 10), datetime.date(2027, 3, 9)),
        (pd.Timestamp("2027-03-10"), pd.Timestamp("2026-03-10")),
        ("2027-03-09T23:00:00.000Z", "2027-03-10T23:00:00.000Z"),
    ],
)
def test_a_date_column_keeps_the_days_rows(build, today, other):
    instance, _ = build({"date": today}, {"date": other})
    assert kept(instance) == ["R1"]
    assert instance.rejected[0].cause.startswith('column "date": it is dated')


@pytest.mark.parametrize("date", ["31/02/2027", "Thu 10 Mar 2027", "soon"])
def test_a_faulty_date_costs_its_row(build, date):
    instance, _ = build({"date": "2027-03-10"}, {"date": date})
    assert kept(instance) == ["R1"]
    assert f'"{date}" is not' in instance.rejected[0].cause


def test_the_column_settles_day_and_month(build):
    instance, notes = build(*({"train": f"{date}/2027 08:00"} for date in ("10/03", "25/03", "03/10")))
    assert kept(instance) == ["R1"]
    assert "build 2027-10-03" in instance.rejected[1].cause
    assert not on_order(notes)


def test_rows_from_different_programs_each_have_their_order(build):
    cells = "10/03/2027 08:00", "11/03/2027 08:00", "3/10/2027 8:00 AM", "10.03.27 08:00"
    instance, notes = build(*({"train": cell} for cell in cells))
    assert kept(instance) == ["R1", "R3", "R4"]
    assert len(on_order(notes)) == 2


def test_points_have_the_month_first_only_if_the_column_shows_it(build):
    assert kept(build({"date": "03.10.2027"})[0]) == []
    assert kept(build({"date": "03.10.2027"}, {"date": "03.25.2027"})[0]) == ["R1"]


def test_an_open_order_is_told(build):
    instance, notes = build({"date": "03/10/2027"}, {"date": "03/11/2027"})
    assert kept(instance) == ["R1"]
    assert 'month first, so "03/10/2027" is 2027-03-10' in on_order(notes)[0]


@pytest.mark.parametrize(
    "train",
    [
        *("2027-03-10T07:00:00Z", "2027-03-10T09:00:00+02:00", "2027-03-09T23:00-08:00", "07:00 UTC"),
        "Wed Mar 10 2027 07:00:00 GMT+0000 (Coordinated Universal Time)",
        *("1899-12-30 08:00", "1900-01-01 08:00", "01/01/1970 08:00", 46456 + 1 / 3),
        pd.Timestamp("1900-01-01 08:00"),
        pd.Timestamp("2027-03-10 02:00", tz="America/New_York"),
    ],
)
def test_the_train_at_eight(build, train):
    instance, _ = build({"train": train})
    assert [request.train for request in instance.requests] == [build({})[0].requests[0].train]


@pytest.mark.parametrize(
    "booking",
    [
        {"train": "2027-03-10T23:20:00Z", "earliest": "2027-03-10T22:50:00Z", "latest": "23:05Z"},
        {"train": "2027-03-11 00:20", "earliest": "23:50", "latest": "00:05"},
        {"train": "00:20", "earliest": "2027-03-10 23:50", "latest": "2027-03-11 00:05"},
        {"train": "00:20", "earliest": "23:50", "latest": "00:05", "date": "2027-03-10"},
    ],
)
def test_the_night_after_belongs_to_the_day(build, booking):
    (request,) = build(booking)[0].requests
    assert request.window == (85800, 86700)


def test_a_window_on_another_date_than_the_train(build):
    instance, _ = build({"train": "2027-03-10 08:00", "earliest": "2027-03-09 07:00"})
    assert "is not on the day of the train" in instance.rejected[0].cause


def test_a_booking_of_an_earlier_day_is_known_from_the_start(build):
    cells = "2027-03-09 07:00", "2027-03-01", "2027-03-10 07:00", "2027-03-10T06:00Z", "2027-03-10"
    instance, _ = build(*({"booked_at": cell} for cell in cells))
    assert [request.booked_at for request in instance.requests] == [0, 0, 25200, 25200, None]


def read(*rows):
    headers = list(rows[0])
    layout = COLUMNS.layout(headers)
    records = [Record(Row(number, list(row.values())), layout) for number, row in enumerate(rows, 2)]
    return BookingTimes(RecordTable("bookings", layout, records, COLUMNS.choices)), records


@pytest.mark.parametrize(
    ("column", "cell", "notes"),
    [("window", "7:20-7:40", 0), ("pickup", "7:20-7:40", 0), ("pickup", "7:30", 1)],
)
def test_a_window_in_one_cell(column, cell, notes):
    times, records = read(*[{"train": "8:00", column: cell}] * 2)
    assert [times.of(record)[2:4] for record in records] == [(26400, 27600)] * 2
    assert len(times.notes()) == notes


def test_rows_of_one_date_have_one_day():
    times, records = read(*({"date": date} for date in ("10/03/2027", "2027-03-10", "25/03/2027", "")))
    first, same, other, none = map(times.day_of, records)
    assert first == same != other
    assert none is None
