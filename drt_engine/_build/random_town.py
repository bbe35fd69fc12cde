"""One random but plausible town: its map, its trains and its demand."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from drt_engine._model.travel import DEFAULT_DETOUR, SpeedModel, row_blocks

Positions = NDArray[np.complex128]  # x + iy, in metres

MATRIX_PLACES = 300  # up to here travel is a matrix, asymmetric like a real one
TOWN_RADIUS = 2500
STOP_SPACING = 220
NEIGHBOURHOODS = 6
MAX_CANDIDATES = 6
HOME_RADIUS = 280  # from the nearest stop; within MAX_WALK_SECONDS
WALK_SPEED = 1.0  # metres of straight line a second, which allows for corners
MAX_WALK_SECONDS = 420
ROADS = SpeedModel(speed_kmh=30)
SLOWEST_ROAD = 1.15  # times the speed model

FIRST_TRAIN = 6 * 3600 + 30 * 60
HEADWAY = 15 * 60
PEAK_HOURS = 2
PEAK = (0, 2, 3, 4, 5, 5, 4, 3, 2)  # riders of each train, for one off peak; the first only bounds the second
EVENING_PEAK = 17 * 3600
TRAIN_STOP_SECONDS = 60
PARTY_SHARES = (0.6, 0.25, 0.1, 0.05)
WINDOW_MINUTES = (15, 20, 30)
TRANSFER_SECONDS = 180
DWELL_SECONDS = 20


class Demand(NamedTuple):
    """When riders travel, and which way."""

    hours: int
    home_share: float

    def train_shares(self, *, home: bool) -> NDArray[np.float64]:
        """How one direction's riders spread over the trains. The peak home is the morning's, mirrored."""
        riders = np.ones(self.hours * 3600 // HEADWAY + 1)
        if home:
            start = min((EVENING_PEAK - FIRST_TRAIN) // HEADWAY, len(riders) - len(PEAK))
            riders[start : start + len(PEAK) - 1], riders[-1] = PEAK[:0:-1], 0
        else:
            riders[: len(PEAK)] = PEAK
        shares: NDArray[np.float64] = riders / riders.sum()
        return shares

    def peak_share(self) -> float:
        """The share of all requests that falls in the busiest two hours."""
        shares = np.array([1 - self.home_share, self.home_share]) @ [
            self.train_shares(home=home) for home in (False, True)
        ]
        return round(float(np.convolve(shares, np.ones(len(PEAK))).max()), 9)


def add_town(
    tables: dict[str, Any],
    rng: np.random.Generator,
    demand: Demand,
    centre: complex,
    radius: float,
    stops: int,
    requests: int,
) -> None:
    number = len(tables["stations"]) + 1
    station, depot = np.round(centre + _in_disc(rng, 2, radius) * [0.3, 0.6])
    tables["stations"].append({"id": f"M{number}", "transfer_seconds": TRANSFER_SECONDS, **_xy(station)})
    tables["depots"].append({"id": f"D{number}", **_xy(depot)})

    shares = demand.train_shares(home=False)
    departures = FIRST_TRAIN + 60 * rng.integers(HEADWAY // 60) + HEADWAY * np.arange(len(shares))
    trains = [f"M{number}-{k + 1}" for k in range(len(departures))]
    tables["trains"] += [
        {"id": train, "station": f"M{number}", "departure": departure}
        | ({"arrival": departure - TRAIN_STOP_SECONDS} if demand.home_share else {})
        for train, departure in zip(trains, departures, strict=True)
    ]

    sites, popularity = _stop_sites(rng, stops, radius)
    sites = np.round(sites + centre)
    ids = [f"S{len(tables['stops']) + k + 1}" for k in range(stops)]
    tables["stops"] += [{"id": key, **_xy(site)} for key, site in zip(ids, sites, strict=True)]

    home_stop = rng.choice(stops, requests, p=popularity)
    homes = np.round(sites[home_stop] + _in_disc(rng, requests, HOME_RADIUS))
    near = _neighbours(sites, 2 * MAX_CANDIDATES)[home_stop]
    walks = np.round(np.abs(sites[near] - homes[:, None]) / WALK_SPEED).astype(int)
    order = np.argsort(walks, axis=1, kind="stable")[:, :MAX_CANDIDATES]
    near, walks = np.take_along_axis(near, order, 1), np.take_along_axis(walks, order, 1)

    homeward = np.arange(requests) < round(demand.home_share * requests)
    booked = rng.choice(len(trains), requests, p=shares)
    booked[homeward] = rng.choice(len(trains), homeward.sum(), p=demand.train_shares(home=True))

    # A window closes a little before the last direct ride from the nearest stop, or opens after the first.
    ride = ROADS.drive(np.abs(sites[near[:, 0]] - station))[0] * SLOWEST_ROAD + DWELL_SECONDS + 1
    spare, widths = rng.uniform(0, 180, requests), 60 * rng.choice(WINDOW_MINUTES, requests)
    closes = (departures[booked] - TRANSFER_SECONDS - ride - spare) // 60 * 60
    ready = departures[booked] - TRAIN_STOP_SECONDS + TRANSFER_SECONDS
    opens = np.where(homeward, np.ceil((ready + ride + spare) / 60) * 60, closes - widths)
    windows = np.column_stack([opens, opens + widths]).astype(int)
    persons = 1 + rng.choice(len(PARTY_SHARES), requests, p=PARTY_SHARES)

    columns = (column.tolist() for column in (homes, persons, windows, booked, near, walks, homeward))
    tables["requests"] += [
        {
            **_xy(home),
            "persons": party,
            "window": window,
            "train": trains[train],
            "stops": {ids[k]: s for k, s in zip(nearest, seconds, strict=True) if s <= MAX_WALK_SECONDS},
            "direction": "from_station" if from_train else None,
        }
        for home, party, window, train, nearest, seconds, from_train in zip(*columns, strict=True)
    ]


def _stop_sites(rng: np.random.Generator, count: int, radius: float) -> tuple[Positions, NDArray[np.float64]]:
    """Stops around the origin, dense in the neighbourhoods, and the share of the homes near each."""
    axis = np.arange(-radius, radius, STOP_SPACING)
    lattice = (axis[:, None] + 1j * axis).ravel()
    lattice = lattice[np.abs(lattice) < radius]
    centres = _in_disc(rng, NEIGHBOURHOODS, 0.85 * radius)
    spreads = radius * rng.uniform(0.1, 0.2, NEIGHBOURHOODS)
    density = 0.01 + np.exp(-0.5 * (np.abs(lattice[:, None] - centres) / spreads) ** 2).sum(axis=1)
    chosen = rng.choice(len(lattice), count, replace=False, p=density / density.sum())
    popularity = np.sqrt(density[chosen])
    return lattice[chosen] + _in_disc(rng, count, STOP_SPACING / 3), popularity / popularity.sum()


def _neighbours(sites: Positions, count: int) -> NDArray[np.intp]:
    """The `count` sites nearest to each, itself included."""
    count = min(count, len(sites))
    nearest = np.empty((len(sites), count), np.intp)
    for rows in row_blocks(len(sites)):
        gaps = sites[rows, None] - sites
        # Squares of whole metres are exact, and the index breaks ties alike on every processor.
        keys = (gaps.real**2 + gaps.imag**2) * len(sites) + np.arange(len(sites))
        nearest[rows] = np.sort(np.argpartition(keys, count - 1, axis=1)[:, :count], axis=1)
    return nearest


def draw_travel(rng: np.random.Generator, places: list[dict[str, Any]]) -> dict[str, Any]:
    if len(places) > MATRIX_PLACES:
        return {"speed_kmh": ROADS.speed_kmh, "detour": DEFAULT_DETOUR}
    sites = np.array([complex(place["x"], place["y"]) for place in places])
    straight = np.abs(sites[:, None] - sites)
    seconds, metres = ROADS.drive(straight * rng.uniform(2 - SLOWEST_ROAD, SLOWEST_ROAD, straight.shape))
    return {"ids": [place["id"] for place in places], "seconds": seconds, "metres": metres}


def _in_disc(rng: np.random.Generator, count: int, radius: float) -> Positions:
    points: Positions = radius * np.sqrt(rng.random(count)) * np.exp(2j * np.pi * rng.random(count))
    return points


def _xy(position: complex) -> dict[str, float]:
    return {"x": position.real, "y": position.imag}
