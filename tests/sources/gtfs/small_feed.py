"""A feed small enough to work out by hand.

West, Central, East and End lie along the equator, 1, 3 and 1 hundredths of a degree apart. One train runs
through them on weekdays from Wednesday 1 to Friday 31 October 2025.
"""

import zipfile

from drt_engine import trains

WEDNESDAY = "2025-10-15"
CALLS = "trip_id,arrival_time,departure_time,stop_id,stop_sequence"
TABLES = {
    "agency": "agency_name,agency_timezone\nRailway,Africa/Libreville\n",
    "stops": (
        "stop_id,stop_name,stop_lat,stop_lon,location_type,parent_station,platform_code\n"
        "NA,West,0,10.00,,,\n"
        "C,Fórum Central,0,10.01,1,,\n"
        "C1,Platform 1,0,10.01,0,C,1\n"
        "C2,Platform 2,0,10.01,0,C,2\n"
        "door,North door,0,10.01,2,C,\n"
        "front,,,,4,C1,\n"
        "007,East,0,10.04,,,\n"
        "Z,End,0,10.05,,,\n"
    ),
    "routes": "route_id,route_short_name,route_long_name,route_type\nr,R1,Coast,2\nb,,Town bus,3\n",
    "trips": "route_id,service_id,trip_id,trip_headsign\nr,week,t,Seaside\nr,week,u,\nb,week,bus,\n",
    "calendar": (
        "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
        "week,1,1,1,1,1,0,0,20251001,20251031\n"
    ),
    "stop_times": (
        f"{CALLS}\n"
        "t,07:00:00,07:00:00,NA,1\n"
        "t,07:09:00,07:10:00,C1,2\n"
        "t,07:20:00,07:20:00,007,9\n"
        "t,07:30:00,07:30:00,Z,10\n"
    ),
}


def lines(*rows):
    return "".join(f"{row}\n" for row in rows)


def more(table, *rows):
    return TABLES[table] + lines(*rows)


def write_feed(folder, **changes):
    """The feed as a folder. A table given as None is left out."""
    folder.mkdir(parents=True, exist_ok=True)
    for table, content in (TABLES | changes).items():
        if content is not None:
            (folder / f"{table}.txt").write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


def write_zip(path, prefix="", extras=(), method=zipfile.ZIP_DEFLATED, **changes):
    with zipfile.ZipFile(path, "w", method) as archive:
        for name, content in extras:
            archive.writestr(name, content)
        for table, content in (TABLES | changes).items():
            archive.writestr(f"{prefix}{table}.txt", content)
    return path


def times(feed, station="C", date=WEDNESDAY):
    return trains(feed, station, date).departure.tolist()
