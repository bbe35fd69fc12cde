"""Write an invented national feed to measure with: ``national_feed.py FEED.zip [--shuffle]``.

It has 500,000 trips of 20 calls among 100,000 stops, with times to the second and distances to the metre.
"""

import argparse
import io
import zipfile

import numpy as np

TRIPS, CALLS, STOPS, ROUTES = 500_000, 20, 100_000, 10_000


def stop_times(shuffle):
    random = np.random.default_rng(0)
    clock = [f"{second // 3600:02}:{second // 60 % 60:02}:{second % 60:02}" for second in range(28 * 3600)]
    starts = random.integers(4 * 3600, 25 * 3600, TRIPS).tolist()
    paths = random.integers(0, STOPS, (ROUTES, CALLS))
    paths[::100, 5] = 0  # a hub with 5,000 trips
    paths = paths.tolist()
    metres = random.integers(300, 5000, (ROUTES, CALLS)).cumsum(axis=1).tolist()
    yield "trip_id,arrival_time,departure_time,stop_id,stop_sequence,pickup_type,shape_dist_traveled"
    for row in map(int, random.permutation(TRIPS * CALLS) if shuffle else range(TRIPS * CALLS)):
        trip, call = divmod(row, CALLS)
        route, time = trip % ROUTES, starts[trip] + 187 * call
        times = f"{clock[time]},{clock[time + 30]}"
        yield f"national:trip:{trip:09},{times},stop:{paths[route][call]},{call},0,{metres[route][call]}"


def write(path, shuffle):
    stops = (f"stop:{k},Station {k},{45 + k // 300 / 100},{5 + k % 300 / 100}" for k in range(STOPS))
    trips = (f"national:trip:{k:09},{k % ROUTES},daily,Town {k % ROUTES}" for k in range(TRIPS))
    tables = {
        "stops": ["stop_id,stop_name,stop_lat,stop_lon", *stops],
        "routes": ["route_id,route_type", *(f"{k},{3 if k % 10 else 2}" for k in range(ROUTES))],
        "trips": ["trip_id,route_id,service_id,trip_headsign", *trips],
        "calendar_dates": ["service_id,date,exception_type", "daily,20251014,1", "daily,20251015,1"],
        "stop_times": stop_times(shuffle),
    }
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, lines in tables.items():
            with io.TextIOWrapper(archive.open(f"{name}.txt", "w"), encoding="utf-8") as file:
                file.writelines(f"{line}\n" for line in lines)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("path")
    parser.add_argument("--shuffle", action="store_true", help="write stop_times.txt in random order")
    write(**vars(parser.parse_args()))
