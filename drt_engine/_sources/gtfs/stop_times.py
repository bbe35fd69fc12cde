"""stop_times.txt, read once and kept as small numbers: about 25 bytes a row."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from drt_engine._base.errors import InputError
from drt_engine._base.faults import Faults
from drt_engine._base.quote import quote
from drt_engine._sources.gtfs.columns import BLANK, DAY, Chunk, Column, read_decimal, read_time, read_whole
from drt_engine._sources.gtfs.stops import Stops
from drt_engine._sources.gtfs.tables import A_TIME, MOST_FAULTS, Tables
from drt_engine._sources.gtfs.trips import Trips

OnProgress = Callable[[float], object] | None

_REQUIRED = ("trip_id", "stop_id", "stop_sequence")
_OPTIONAL = (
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
        For each stop, the `Mode` flags of the routes that call there on any day.
    latest
        No departure lies more seconds after the start of its service day.
    """

    def __init__(self, tables: Tables, stops: Stops, trips: Trips, on_progress: OnProgress) -> None:
        self._label = tables.label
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
        if not any(part.usable.any() for part in self._parts):
            raise InputError(
                f"{self._label}, stop_times.txt: no row has a stop_id and a trip_id of trips.txt; "
                "take all files from the same feed"
            )
        self.modes = self._modes_at_stops(len(stops.places), trips)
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
        on_demand = text["start_pickup_drop_off_window"].map(bool, bool).at()
        usable = (columns["trip"].at() != BLANK) & (columns["stop"].at() != BLANK) & ~on_demand
        return _ParsedChunk(
            chunk.first_row, usable, {name: column.packed() for name, column in columns.items()}
        )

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
