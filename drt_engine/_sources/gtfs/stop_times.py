"""stop_times.txt, read once and kept as small numbers: about 25 bytes a row."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from drt_engine._base.errors import InputError
from drt_engine._base.faults import Faults
from drt_engine._base.quote import quote
from drt_engine._sources.gtfs.columns import BLANK, DAY, Chunk, Column, read_decimal, read_time, read_whole
from drt_engine._sources.gtfs.stops import Stops
from drt_engine._sources.gtfs.tables import A_TIME, MOST_FAULTS, Tables
from drt_engine._sources.gtfs.trips import Mode, Trips

OnProgress = Callable[[float], object] | None

_REQUIRED = ("trip_id", "stop_sequence")
_OPTIONAL = (
    "stop_id",  # service on demand may name a group of stops or a zone in its place
    "location_group_id",
    "location_id",
    "arrival_time",
    "departure_time",
    "pickup_type",
    "drop_off_type",
    "stop_headsign",
    "shape_dist_traveled",
    "timepoint",
    "start_pickup_drop_off_window",
)
_FIXES = {"stop_sequence": "is not a whole number; number the trip's stops in order"}
_PLACES = ("stop_id", "location_group_id", "location_id")
MOST_UNREAD = 10_000  # unreadable values kept for messages


class Calls(NamedTuple):
    """Rows of stop_times.txt, a field an array."""

    trip: NDArray[Any]
    stop: NDArray[Any]
    sequence: NDArray[Any]
    arrival: NDArray[Any]
    departure: NDArray[Any]
    boards: NDArray[Any]
    alights: NDArray[Any]
    headsign: NDArray[Any]
    distance: NDArray[Any]
    approximate: NDArray[Any]
    row: NDArray[Any]

    def at(self, rows: NDArray[Any] | slice) -> "Calls":
        return Calls(*(field[rows] for field in self))

    def backwards(self) -> "Calls":
        """As a film in reverse shows them: who got off gets on. The times stay those of the clock."""
        turned = self._replace(
            arrival=self.departure, departure=self.arrival, boards=self.alights, alights=self.boards
        )
        return turned.at(slice(None, None, -1))

    def by_trip(self) -> Iterator[tuple[int, "Calls"]]:
        starts = np.flatnonzero(np.diff(self.trip, prepend=BLANK, append=BLANK))
        for start, end in pairwise(starts.tolist()):
            yield int(self.trip[start]), self.at(slice(start, end))


class _ParsedChunk(NamedTuple):
    first_row: int
    usable: NDArray[np.bool_]
    columns: dict[str, Column]  # named as the fields of `Calls`

    def rows_with(self, column: str, chosen: NDArray[np.bool_]) -> NDArray[np.intp]:
        return np.flatnonzero(chosen[self.columns[column].at()] & self.usable)


class _TimeCache(dict[str, int]):
    """Parses each time of day once. `lru_cache` would spend longer on keeping its order."""

    def __init__(self, read: Callable[[str], int]) -> None:
        self._read = read

    def __missing__(self, text: str) -> int:
        value = self._read(text)
        if len(self) < 4 * DAY and len(text) < 16:
            self[text] = value
        return value


class StopTimes:
    """A value that cannot be read is a fault only once its trip is asked for.

    Attributes
    ----------
    modes
        For each stop, the `Mode` flags of the routes that call there on any day. A stop that is served
        on demand counts as a bus stop.
    latest
        No departure lies more seconds after the start of its service day.
    """

    def __init__(self, tables: Tables, stops: Stops, trips: Trips, on_progress: OnProgress) -> None:
        self._label = tables.label
        self._tables = tables
        self._listed_stops = len(stops.places)
        self._on_demand: dict[str, set[str]] = {name: set() for name in _PLACES}
        self._trip_count = len(trips.ids)
        self._unread: dict[str, int] = {}
        self._parts: list[_ParsedChunk] = []
        read = _TimeCache(lambda text: self._number(text, read_time) if text else BLANK).__getitem__
        for chunk in tables.chunks("stop_times", _REQUIRED, _OPTIONAL):
            self._parts.append(self._pack(chunk, stops, trips, read))
            if on_progress:
                on_progress(chunk.progress)
        if not self._parts:
            raise tables.empty("stop_times")
        if not any(part.usable.any() for part in self._parts) and not any(self._on_demand.values()):
            raise InputError(
                f"{self._label}, stop_times.txt: no row has a stop_id and a trip_id of trips.txt; "
                "take all files from the same feed"
            )
        self.modes = self._modes_at_stops(len(stops.places), trips)
        self.modes[self._stops_on_demand(stops)] |= Mode.BUS.value
        latest_time = max(
            int(p.columns[c].values.max()) for p in self._parts for c in ("arrival", "departure")
        )
        latest_start = max((f.starts.stop for fs in trips.frequencies.values() for f in fs), default=0)
        self.latest = max(latest_time, 0) + latest_start

    def trips_calling(self, stops: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """For each trip, whether it calls at one of the chosen stops."""
        calling = np.zeros(self._trip_count, dtype=bool)
        for part in self._parts:
            calling[part.columns["trip"].at(part.rows_with("stop", stops))] = True
        return calling

    def of(self, trips: NDArray[np.bool_]) -> Calls:
        """Every call of the chosen trips, by trip and then in the order of calling."""
        pieces = []
        for part in self._parts:
            rows = part.rows_with("trip", trips)
            fields = {name: column.at(rows) for name, column in part.columns.items()}
            pieces.append(Calls(**fields, row=part.first_row + rows))
        calls = Calls(*map(np.concatenate, zip(*pieces, strict=True)))
        self._require_readable(calls)
        calls = calls.at(np.lexsort((calls.departure, calls.sequence, calls.trip)))
        repeated = np.zeros(len(calls.trip), dtype=bool)
        repeated[1:] = (
            (np.diff(calls.trip) == 0) & (np.diff(calls.sequence) == 0) & (np.diff(calls.stop) == 0)
        )
        return calls.at(~repeated)

    def _pack(self, chunk: Chunk, stops: Stops, trips: Trips, time: Callable[[str], int]) -> _ParsedChunk:
        text = chunk.columns
        columns = {
            "trip": text["trip_id"].map(lambda key: trips.index.get(key, BLANK), np.int32),
            "stop": text["stop_id"].map(stops.called_at, np.int32),
            "sequence": text["stop_sequence"].map(lambda cell: self._number(cell, read_whole), np.int64),
            "arrival": text["arrival_time"].map(time, np.int32),
            "departure": text["departure_time"].map(time, np.int32),
            "boards": text["pickup_type"].map(lambda cell: read_whole(cell) != 1, bool),
            "alights": text["drop_off_type"].map(lambda cell: read_whole(cell) != 1, bool),
            "headsign": text["stop_headsign"],
            "distance": text["shape_dist_traveled"].map(read_decimal, np.float32),
            "approximate": text["timepoint"].map(lambda cell: read_whole(cell) == 0, bool),
        }
        marks = "start_pickup_drop_off_window", *_PLACES[1:]
        on_demand = np.any([text[name].map(bool, bool).at() for name in marks], axis=0)
        trip, stop = columns["trip"].at(), columns["stop"].at()
        usable = (trip != BLANK) & (stop != BLANK) & ~on_demand
        if len(rows := np.flatnonzero(on_demand & (trip != BLANK))):
            by_land = rows[trips.modes[trip[rows]] != Mode.OTHER.value]
            for name, found in self._on_demand.items():
                found.update(filter(None, text[name].at(by_land if name == "stop_id" else rows)))
        named = text["trip_id"].map(lambda key: key != "trip_id", bool).at()  # not a repeated header
        for column, flawed, message in (
            (
                "trip_id",
                (trip == BLANK) & (stop != BLANK) & named,
                "is not in trips.txt, so the row is left out",
            ),
            ("stop_id", (trip != BLANK) & (stop == BLANK) & ~on_demand, "is blank, so the row is left out"),
            (
                "stop_id",
                usable & (stop >= self._listed_stops),
                "is not in stops.txt, so nobody can board there",
            ),
        ):
            for row in np.flatnonzero(flawed)[:1]:
                value = quote(text[column].at(np.array([row]))[0])
                self._tables.flaw(
                    "stop_times", chunk.first_row + row, f"the {column} {value} {message}", message
                )
        return _ParsedChunk(
            chunk.first_row, usable, {name: column.packed() for name, column in columns.items()}
        )

    def _stops_on_demand(self, stops: Stops) -> list[int]:
        stop_ids, groups, zones = self._on_demand.values()
        if groups:
            table = self._tables.read_extra("location_group_stops", ["location_group_id", "stop_id"])
            members = zip(table["location_group_id"], table["stop_id"], strict=True)
            stop_ids = stop_ids | {stop_id for group, stop_id in members if group in groups}
            if empty := groups - set(table["location_group_id"]):
                self._tables.notes.append(
                    f"{self._label}: location_group_stops.txt has no stops of the group {quote(min(empty))}"
                )
        if zones:
            self._tables.notes.append(
                f"{self._label}: its zones of service on demand, such as {quote(min(zones))}, give no stops"
            )
        return [stops.index[stop_id] for stop_id in stop_ids if stop_id in stops.index]

    def _number(self, text: str, read: Callable[[str], int | None]) -> int:
        """The value, or a number below `BLANK` from which the text can be found again."""
        value = read(text)
        if value is not None:
            return value
        shown = quote(text) if len(self._unread) < MOST_UNREAD else "the value"
        return self._unread.setdefault(shown, BLANK - 1 - len(self._unread))

    def _require_readable(self, calls: Calls) -> None:
        faults = Faults(self._label)
        texts = {code: text for text, code in self._unread.items()}
        numbers = {
            "arrival_time": calls.arrival,
            "departure_time": calls.departure,
            "stop_sequence": calls.sequence,
        }
        for column, values in numbers.items():
            for index in np.flatnonzero(values < BLANK)[:MOST_FAULTS]:
                message = f"{texts[values[index]]} {_FIXES.get(column, A_TIME)}"
                faults.add("stop_times.txt", f'row {calls.row[index]}, column "{column}"', message)
        faults.raise_any()

    def _modes_at_stops(self, stop_count: int, trips: Trips) -> NDArray[np.uint8]:
        modes = np.zeros(stop_count, dtype=np.uint8)
        for _, usable, columns in self._parts:
            rows = np.flatnonzero(usable & (columns["boards"].at() | columns["alights"].at()))
            np.bitwise_or.at(modes, columns["stop"].at(rows), trips.modes[columns["trip"].at(rows)])
        return modes
