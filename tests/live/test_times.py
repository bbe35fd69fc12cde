"""Times as programs have them, in `advance` and in a booking."""

import datetime as dt
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest

from drt_engine import Dispatcher, InputError
from drt_engine._base.clock import parse_time as at
from drt_engine._live.intake.times import in_seconds

BERLIN, TOKYO = ZoneInfo("Europe/Berlin"), ZoneInfo("Asia/Tokyo")


@pytest.fixture
def undated(village):
    village["trains"].append({"id": "night", "station": "M", "departure": "24:20"})
    village["vehicles"][0]["shift"] = ["6:00", "25:00"]
    return village | {"requests": []}


@pytest.fixture
def summer(undated):
    """Two hours ahead of UTC."""
    return undated | {"date": "2027-07-01", "timezone": "Europe/Berlin"}


def clock_after(instance, *times):
    dispatcher = Dispatcher(instance)
    for time in times:
        dispatcher.advance(time)
    return dispatcher.now


def booked(instance, **fields):
    dispatcher = Dispatcher(instance)
    assert dispatcher.book({"id": "a", "stops": {"A": 0}} | fields)
    return dispatcher.instance.requests[0]


SPELLINGS = [
    dt.datetime(2027, 7, 1, 6, 45, 0, 999_999),
    dt.datetime(2027, 7, 1, 4, 45, tzinfo=dt.UTC),
    dt.datetime(2027, 7, 1, 13, 45, tzinfo=TOKYO),
    dt.datetime(1900, 1, 1, 6, 45),  # as from strptime("6:45", "%H:%M")
    dt.time(6, 45),
    dt.time(4, 45, tzinfo=dt.UTC),
    dt.time(6, 45, tzinfo=BERLIN),
    dt.timedelta(hours=6.75),
    pd.Timestamp("2027-07-01 06:45:00.000000001"),
    pd.Timestamp("2027-06-30 23:45", tz="America/Chicago"),
    pd.Timedelta(minutes=405),
    np.datetime64("2027-07-01T06:45:00.000000001"),
    np.timedelta64(405, "m"),
    "2027-07-01T04:45:00.700Z",
    "2027-07-01T06:45",
    "2027-07-01T01:45-03:00",
    "2027-07-01 06:45:00+02:00",
    "01:45:00-03:00",
    "04:45 UTC",
    "01/07/2027 6:45",
    "7/1/2027 6:45 AM",
    "6h45",
]


@pytest.mark.parametrize("time", SPELLINGS, ids=repr)
def test_every_spelling_is_the_same_time_everywhere(summer, time):
    summer["trains"][0]["departure"] = "6:45"
    assert clock_after(summer, time) == at("6:45")
    request = booked(summer, train=time, window=[None, time], booked_at=time)
    assert (request.train, request.window, request.booked_at) == ("T1", (0, at("6:45")), at("6:45"))


def test_a_clock_may_have_fractions_of_a_second(undated):
    assert clock_after(undated, 25200.9) == clock_after(undated, np.float32(25200.5)) == 25200


@pytest.mark.parametrize(
    ("time", "fault"),
    [
        (dt.datetime(2027, 6, 30, 23, 59), "2027-06-30 23:59 local time is outside the service day, 2027-07"),
        ("2027-07-02T05:00:00Z", "2027-07-02 07:00 local time is outside the service day"),
        (dt.datetime.max.replace(tzinfo=dt.UTC), "check its year"),
        (dt.datetime.max, "9999-12-31"),
        ("2027-02-30T07:00:00", "not in the calendar"),
        (dt.date(2027, 7, 1), "not a time of day"),
        ("2027-07-01", "not a time of day"),
        (np.datetime64("2027-07-01"), "not a time of day"),
        (np.datetime64("NaT", "s"), "not a time of day"),
        (np.timedelta64(1, "as"), "not a time of day"),
        (np.timedelta64(5, "M"), "not a time of day"),
        (pd.NaT, "not a time of day"),
        (float("nan"), "not a time of day"),
        (True, "not a time of day"),
        (dt.timedelta(days=3), "outside the service day"),
        (-0.5, "outside the service day"),
        (1.8e9, "Unix time"),
    ],
    ids=repr,
)
def test_what_is_no_time_of_this_day_is_refused(summer, time, fault):
    with pytest.raises(InputError, match=f"^now: .*{fault}"):
        clock_after(summer, time)


@pytest.mark.parametrize("field", ["train", "window", "booked_at"])
def test_a_booking_for_another_day_is_refused(summer, field):
    time = dt.datetime(2027, 7, 2, 7, 2)
    with pytest.raises(
        InputError, match=f'request .id "a"., "{field}": 2027-07-02 07:02 local time is outside'
    ):
        booked(summer, **{"train": "T1", field: [None, time] if field == "window" else time})


def test_the_eve_counts_as_the_start_of_the_day(summer):
    request = booked(summer, train="T1", booked_at="2027-06-12T15:00:00Z", window=["2027-06-30T23:00", None])
    assert (request.booked_at, request.window[0]) == (0, 0)


@pytest.mark.parametrize("instance", ["summer", "undated"])
@pytest.mark.parametrize(
    ("train", "window"),
    [
        (dt.datetime(2027, 7, 2, 0, 20), [dt.datetime(2027, 7, 1, 23, 50), dt.datetime(2027, 7, 2, 0, 15)]),
        ("night", np.array(["2027-07-01T23:50", "2027-07-02T00:15"], dtype="datetime64[ns]")),
        ("night", (dt.time(23, 50), dt.time(0, 15))),
        ("0:20", ["23:50", "0:15"]),
    ],
)
def test_the_night_belongs_to_the_day(request, instance, train, window):
    row = booked(request.getfixturevalue(instance), train=train, window=window)
    assert (row.train, row.window) == ("night", (at("23:50"), at("24:15")))


def test_a_date_tells_the_early_morning_from_the_night(summer):
    with pytest.raises(InputError, match="no train leaves M at 00:20"):
        booked(summer, train=dt.datetime(2027, 7, 1, 0, 20))


def test_a_plain_window_beside_an_id_means_what_it_says(undated):
    row = {"id": "a", "train": "night", "stops": {"A": 0}, "window": ["0:05", "0:15"]}
    assert Dispatcher(undated).offer(row).reason == "timing"


def test_the_clock_runs_on_past_midnight(summer, undated):
    night = dt.datetime(2027, 7, 2, 0, 30)
    assert clock_after(summer, night) == at("24:30")
    assert clock_after(summer, "23:50", night.time()) == at("24:30")
    assert clock_after(undated, night) == at("0:30")
    assert clock_after(undated, "14:00", night) == at("24:30")
    assert clock_after(undated, "5:00", night.replace(hour=22)) == at("22:30")
    with pytest.raises(InputError, match="cannot go back"):
        clock_after(undated, "22:00", dt.time(7))


def test_the_clock_skips_an_hour_in_spring_and_waits_for_one_in_autumn(summer):
    def shown(date, start):
        dispatcher = Dispatcher(summer | {"date": date})
        for step in range(5):
            dispatcher.advance(dt.datetime.fromisoformat(start) + step * dt.timedelta(minutes=25))
            yield dispatcher.now

    spring, autumn = ["1:25", "1:50", "3:15", "3:40", "4:05"], ["2:25", "2:50", "2:50", "2:50", "3:05"]
    assert list(shown("2027-03-28", "2027-03-28T00:25Z")) == list(map(at, spring))
    assert list(shown("2027-10-31", "2027-10-31T00:25Z")) == list(map(at, autumn))
    assert list(shown("2027-10-30", "2027-10-31T00:25Z")) == [at(time) + 86_400 for time in autumn]


@pytest.mark.parametrize("zone", [None, "Mars/Olympus"])
def test_an_offset_needs_the_instances_zone(undated, zone):
    with pytest.raises(InputError, match='set the instance\'s "timezone"'):
        clock_after(undated | {"timezone": zone}, "2027-07-01T07:00:00Z")
    assert clock_after(undated | {"timezone": zone}, dt.time(7, tzinfo=dt.UTC)) == at("7:00")


def test_a_dataframe_may_hold_timestamps(summer):
    times = {"train": "05:02Z", "earliest": "04:40Z", "booked_at": "03:00Z"}
    row = {field: pd.Timestamp(f"2027-07-01T{time}") for field, time in times.items()}
    frame = pd.DataFrame([{"id": 7, "stops": {"A": 0}, "latest": pd.NaT} | row])
    dispatcher = Dispatcher(summer)
    assert dispatcher.book(frame.iloc[0])
    (request,) = dispatcher.instance.requests
    assert (request.id, request.train, request.booked_at) == ("7", "T1", at("5:00"))
    assert request.window == (at("6:40"), at("48:00"))


@pytest.mark.parametrize("length", [dt.timedelta(minutes=-5), pd.Timedelta("-5min"), np.timedelta64(-5, "m")])
def test_a_duration_is_its_seconds(length):
    assert repr(in_seconds(length)) == "-300"
