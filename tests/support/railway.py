"""A railway in Lisbon's time zone, and GTFS-Realtime messages about it.

Trains run daily between West, Central, East and End, ten minutes apart, and stand a minute at Central.
"""

import datetime
from zoneinfo import ZoneInfo

from google.transit.gtfs_realtime_pb2 import FeedMessage

import drt_engine
from drt_engine._base.clock import format_time, parse_time

DATE = "2025-10-15"
EASTWARD, WESTWARD = ("W", "C1", "E", "Z"), ("Z", "E", "C2", "W")
TRIPS = {
    "early": ("7:00", EASTWARD),  # leaves Central at 07:10
    "back": ("6:50", WESTWARD),  # and so does this one
    "later": ("7:30", EASTWARD),
    "night": ("24:00", EASTWARD),
    "owl": ("0:30", EASTWARD),
    "loop": ("9:00", ("W", "C1", "E", "C2", "Z")),
    "shuttle": ("0:00", EASTWARD),  # at 12:00, 12:20 and 12:40
    "metro": ("0:00", EASTWARD),  # about every ten minutes from 14:00 to 15:00
    "coast": ("8:00", ("W", "E", "Z")),
    "bus": ("7:10", ("1", "Z")),
}


def write_feed(folder, trips=TRIPS, **changes):
    calls = []
    for trip, (start, stops) in trips.items():
        for k, stop in enumerate(stops):
            time = parse_time(start) + 600 * k
            arrival = time - 60 * stop.startswith("C")
            calls.append(f"{trip},{format_time(arrival)},{format_time(time)},{stop},{10 * (k + 1)}")
    tables = {
        "agency": ["agency_name,agency_timezone", "Railway,Europe/Lisbon"],
        "stops": [
            "stop_id,stop_name,stop_lat,stop_lon,location_type,parent_station",
            "W,West,41,-8.10,,",
            "C,Central,41,-8.05,1,",
            "C1,Platform 1,41,-8.05,,C",
            "C2,Platform 2,41,-8.05,,C",
            "1,Forecourt,41.0005,-8.05,,",
            "E,East,41,-8.00,,",
            "Z,End,41,-7.95,,",
        ],
        "routes": ["route_id,route_short_name,route_type", "r,R1,2", "b,B1,3"],
        "trips": [
            "route_id,service_id,trip_id,direction_id",
            *(
                f"{'b' if t == 'bus' else 'r'},all,{t},{int(stops[0] == 'Z')}"
                for t, (_, stops) in trips.items()
            ),
        ],
        "calendar": [
            "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date",
            "all,1,1,1,1,1,1,1,20251001,20251031",
        ],
        "frequencies": [
            "trip_id,start_time,end_time,headway_secs,exact_times",
            "shuttle,12:00:00,13:00:00,1200,1",
            "metro,14:00:00,15:00:00,600,0",
        ],
        "stop_times": ["trip_id,arrival_time,departure_time,stop_id,stop_sequence", *calls],
    }
    folder.mkdir(exist_ok=True)
    for table, rows in (tables | changes).items():
        (folder / f"{table}.txt").write_text("\n".join(rows) + "\n", encoding="utf-8")
    return folder


def instance(*trains, station=None, **fields):
    """One station and one stop, five minutes' drive apart. A train is a row, or its id and departure."""
    station = station or {"id": "C"}
    rows = [row if isinstance(row, dict) else {"id": row[0], "departure": row[1]} for row in trains]
    data = {
        "format": "drt-instance/1",
        "date": DATE,
        "depots": [{"id": "depot"}],
        "stops": [{"id": "green"}],
        "stations": [station],
        "trains": [{"station": station["id"]} | row for row in rows],
        "vehicles": [{"id": "bus", "seats": 8, "count": 2}],
        "requests": [],
        "travel": {
            "ids": ["depot", "green", station["id"]],
            "seconds": [[0, 300, 300], [300, 0, 300], [300, 300, 0]],
            "metres": [[0, 2000, 2000], [2000, 0, 2000], [2000, 2000, 0]],
        },
    }
    return drt_engine.read_instance(
        {key: value for key, value in (data | fields).items() if value is not None}
    )


def at(time, date=DATE):
    """The POSIX time that the railway's clocks show so."""
    moment = datetime.datetime.fromisoformat(date) + datetime.timedelta(seconds=parse_time(time))
    return int(moment.replace(tzinfo=ZoneInfo("Europe/Lisbon")).timestamp())


def stop(where, departure=None, arrival=None, relation=None, **fields):
    """`where` is a stop_id or a stop_sequence. An event is a delay, a time of day or its fields."""

    def event(given):
        return (
            {"delay": given}
            if isinstance(given, int)
            else {"time": at(given)}
            if isinstance(given, str)
            else given
        )

    place = {"stop_sequence" if isinstance(where, int) else "stop_id": where}
    return (
        place
        | fields
        | {"arrival": event(arrival), "departure": event(departure), "schedule_relationship": relation}
    )


def trip(trip_id, *stops, relation=None, delay=None, copy=None, **descriptor):
    named = {"trip_id": trip_id, "schedule_relationship": relation} | descriptor
    update = {"trip": named, "stop_time_update": stops, "delay": delay, "trip_properties": copy}
    return {"id": trip_id or "unnamed", "trip_update": update}


def message(*entities, time="6:45", date=DATE, **header):
    header = {"gtfs_realtime_version": "2.0", "timestamp": time and at(time, date)} | header
    return FeedMessage(header=header, entity=entities).SerializeToString()


class Listener:
    """A dispatcher with its static feed."""

    def __init__(self, timetable, feed):
        self.dispatcher, self.feed = drt_engine.Dispatcher(timetable, repeatable=True), feed
        self._scheduled = self.trains
        self._seen = set(self._scheduled)

    @property
    def trains(self):
        return {train.id: train for train in self.dispatcher.instance.trains}

    def apply(self, content):
        """The times of the trains that differ from the timetable, or None for the cancelled ones."""
        self.dispatcher.apply_realtime(content, self.feed)
        trains = self.trains
        self._seen |= trains.keys()
        changed = {key: _times(row) for key, row in trains.items() if row != self._scheduled.get(key)}
        return changed | dict.fromkeys(self._seen - trains.keys())

    def hear(self, *entities, **header):
        return self.apply(message(*entities, **header))


def _times(row):
    return " ".join(
        format_time(time, short=True) for time in (row.arrival, row.departure) if time is not None
    )
