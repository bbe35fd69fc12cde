"""An instance as plain, immutable data. Times of day are seconds after midnight."""

import os
import threading
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, NoReturn, final

import numpy as np
from msgspec import Struct, structs
from numpy.typing import NDArray

from drt_engine._base.clock import HORIZON
from drt_engine._base.frozen import FrozenDict
from drt_engine._base.quote import quote
from drt_engine._model.travel import DEFAULT_DETOUR, Matrices, Points, Travel

if TYPE_CHECKING:
    from pandas import DataFrame


class Row(Struct, frozen=True, kw_only=True, gc=False, repr_omit_defaults=True):
    """What every row has. `extra` is the user's own data, carried through untouched."""

    id: str
    name: str | None = None
    extra: Mapping[str, Any] | None = None


class Located(Row, frozen=True, kw_only=True):
    """A row that may have `x` and `y` in metres, or `lat` and `lon` in degrees."""

    x: float | None = None
    y: float | None = None
    lat: float | None = None
    lon: float | None = None


class Depot(Located, frozen=True, kw_only=True):
    """Where a vehicle's first trip starts."""


class Stop(Located, frozen=True, kw_only=True):
    """A candidate boarding place."""

    dwell_seconds: int | None = None  # None: the rule's


class Station(Located, frozen=True, kw_only=True):
    """Where trips end; `transfer_seconds` is the walk from the bus to the platform."""

    transfer_seconds: int = 0


class Train(Row, frozen=True, kw_only=True):
    """A train's call at a station, with a departure, an arrival or both. `line` tells directions apart."""

    station: str
    departure: int | None = None
    line: str | None = None
    arrival: int | None = None


class Break(Struct, frozen=True, kw_only=True, gc=False):
    """A driver's rest of `seconds` in a row, anywhere within `window`."""

    window: tuple[int, int] = (0, HORIZON)
    seconds: int


NO_SPACES: Mapping[str, int] = FrozenDict()


class Vehicle(Row, frozen=True, kw_only=True):
    """A kind of vehicle, of which there are `count`."""

    seats: int
    count: int = 1
    depots: tuple[str, ...] | None = None  # None: all
    shift: tuple[int, int] = (0, HORIZON)
    max_trips: int | None = None
    fixed_cost: float = 0.0
    end_depot: str | None = None  # where it returns after its last trip
    spaces: Mapping[str, int] = NO_SPACES  # room beside the seats, by name
    breaks: tuple[Break, ...] = ()  # in order of time


class Request(Located, frozen=True, kw_only=True):
    """One party, never split; `stops` maps each candidate stop to its walking seconds."""

    persons: int
    seats: int
    window: tuple[int, int] = (0, HORIZON)
    train: str | None = None
    station: str  # the train's, if it has one
    stops: Mapping[str, int]
    booked_at: int | None = None
    direction: Literal["to_station", "from_station"] = "to_station"
    max_ride_seconds: int | None = None  # None: the rule's
    spaces: Mapping[str, int] = NO_SPACES
    boarding_seconds: int = 0  # to get on or off, at its stop and at the station


class Rejected(Located, frozen=True, kw_only=True):
    """A booking that could not be made a request: its `row` in the operator's table, and the `cause`."""

    row: int | None = None
    cause: str
    persons: int | None = None


class Rules(Struct, frozen=True, kw_only=True):
    """What every trip must keep to. None means no limit."""

    sync: Literal["hard", "soft", "none"] = "hard"
    max_wait_seconds: int | None = None
    dwell_seconds: int = 0
    layover_seconds: int = 0
    max_trip_seconds: int | None = None
    min_trip_metres: int | None = None
    max_trip_metres: int | None = None
    use_all_vehicles: bool = False
    wait_per_request: bool = False
    max_hold_seconds: int = 0
    max_ride_seconds: int | None = None
    buffer_seconds: int = 0


class Weights(Struct, frozen=True, kw_only=True):
    """The price of a person-minute (`walk`, `ride`, `wait`), a vehicle-minute and a vehicle-kilometre."""

    walk: float = 1.0
    ride: float = 1.0
    wait: float = 1.0
    drive: float = 0.0
    km: float = 0.0


class Walking(Struct, frozen=True, kw_only=True):
    """How a position gets its candidate stops. Without streets, `detour` lengthens straight lines."""

    speed_kmh: float = 4.5
    max_metres: int = 500
    detour: float = DEFAULT_DETOUR


class StreetFile(Struct, frozen=True, kw_only=True):
    """The packed streets around an instance, or else the name of the file that should have held them."""

    content: bytes = b""
    missing: str | None = None


_TABLES = ("depots", "stops", "stations", "trains", "vehicles", "requests", "rejected")
_PARTS = ("name", "date", "timezone", "rules", "weights", "walking", *_TABLES, "_travel", "_streets")


@final
class Instance:
    """A validated, immutable planning problem.

    Get one from `read_instance`, `build`, `Instance.from_frames`, `generate` or `example`.

    Attributes
    ----------
    name
        The instance's own label, if it has one.
    date, timezone
        The day that it plans, as ``YYYY-MM-DD``, and the zone of its times; None if it does not say.
    depots, stops, stations, trains, vehicles, requests, rejected
        Tuples of read-only rows with the fields of the file format, defaults filled in and times of day
        in seconds after midnight.
    rules, weights, walking
        Likewise.
    """

    __slots__ = (*_PARTS, "__weakref__", "_lock", "_matrices", "_places")

    name: str | None
    date: str | None
    timezone: str | None
    depots: tuple[Depot, ...]
    stops: tuple[Stop, ...]
    stations: tuple[Station, ...]
    trains: tuple[Train, ...]
    vehicles: tuple[Vehicle, ...]
    requests: tuple[Request, ...]
    rejected: tuple[Rejected, ...]
    rules: Rules
    weights: Weights
    walking: Walking
    _travel: Travel
    _streets: StreetFile | None
    _places: Mapping[str, int]
    _matrices: tuple[NDArray[np.int32], NDArray[np.int32]] | None
    _lock: threading.Lock

    def __init__(self, *args: NoReturn, **kwargs: NoReturn) -> None:
        raise TypeError("make an Instance with read_instance(path or dict) or Instance.from_frames(...)")

    @property
    def places(self) -> Mapping[str, int]:
        """Each place's row in the matrices: depots, then stops, then stations."""
        return self._places

    def matrices(self) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        """Driving seconds (-1: no road) and metres (0 there) between `places`; read-only, row = from."""
        if self._matrices is not None:  # with no lock, which a fork could leave taken
            return self._matrices
        with self._lock:  # concurrent solves must not each build a gigabyte
            matrices = self._matrices
            if matrices is None:
                if isinstance(self._travel, Matrices):
                    matrices = self._travel.between(list(self._places))
                else:
                    matrices = self._travel.between(points_of(self.depots + self.stops + self.stations))
                object.__setattr__(self, "_matrices", matrices)
            return matrices

    @staticmethod
    def from_frames(
        *,
        depots: "DataFrame",
        stops: "DataFrame",
        stations: "DataFrame",
        trains: "DataFrame | None" = None,
        vehicles: "DataFrame",
        requests: "DataFrame",
        walks: "DataFrame",
        travel: Mapping[str, Any],
        rules: Mapping[str, Any] | Rules | None = None,
        weights: Mapping[str, float] | Weights | None = None,
        name: str | None = None,
        rejected: "DataFrame | None" = None,
        date: str | None = None,
        timezone: str | None = None,
        walking: Mapping[str, float] | Walking | None = None,
        streets: Mapping[str, str] | None = None,
        breaks: "DataFrame | None" = None,
    ) -> "Instance":
        """Make an instance from pandas DataFrames and NumPy matrices.

        Parameters
        ----------
        depots, stops, stations, trains, vehicles, requests, rejected
            A column for each field. ``window`` is ``earliest`` and ``latest``, ``shift`` is
            ``shift_start`` and ``shift_end``, and a vehicle's ``depots`` are joined with ``|``. ``spaces``
            is a column for each name, such as ``spaces.wheelchair``. Missing cells are absent fields.
            Unknown columns go to ``extra``, with a warning if they look misspelt.
        walks
            The candidate stops, as the columns ``request``, ``stop`` and ``seconds``.
        travel
            ``{"ids": ..., "seconds": ..., "metres": ...}`` with arrays, or another form of the file format.
            Matrices given as DataFrames are matched by their labels.
        rules, weights, name, date, timezone, walking, streets
            As in the file format.
        breaks
            The drivers' breaks, as the columns ``vehicle``, ``earliest``, ``latest`` and ``seconds``.

        Raises
        ------
        InputError
            Listing every fault found.
        """
        from drt_engine._formats.instance.frames import read_frames

        tables = depots, stops, stations, trains, vehicles, requests, rejected
        frames = dict(zip(_TABLES, tables, strict=True)) | {"walks": walks, "breaks": breaks}
        labels = {"name": name, "date": date, "timezone": timezone}
        rest = {"travel": travel, "streets": streets, "rules": rules, "weights": weights, "walking": walking}
        return read_frames(frames, labels | rest)

    def to_frames(self) -> dict[str, Any]:
        """The arguments from which `from_frames` makes this instance again: a DataFrame for each table."""
        from drt_engine._formats.instance.frames import to_frames

        return to_frames(self)

    def to_dict(self) -> dict[str, Any]:
        """A fresh copy in the file format, ready for `json.dumps`, with matrices as lists."""
        from drt_engine._formats.instance.writer import to_dict

        return to_dict(self)

    def write(self, path: str | os.PathLike[str]) -> None:
        """Save as JSON, atomically and without loss.

        Matrices of more than 1,000 places go to a second file: ``town.travel.npz`` for ``town.json``.
        Streets, if it has them, go to ``town.streets.npz``.

        Raises
        ------
        InputError
            If the file cannot be written.
        """
        from drt_engine._formats.instance.writer import write_instance

        write_instance(self, path)

    def replace(
        self, **changes: str | Mapping[str, Any] | Iterable[Mapping[str, Any] | Row] | Struct | None
    ) -> "Instance":
        """A validated copy with some parts changed.

        Parameters
        ----------
        **changes
            Any part of the file format. A dict of ``rules``, ``weights`` or ``walking`` changes only the
            fields that it names; None restores a default. A table is replaced whole, by dicts in the file
            format or by rows of an instance.

        Raises
        ------
        InputError
            Listing every fault found.

        Examples
        --------
        >>> softer = instance.replace(rules={"sync": "soft"})
        >>> smaller = instance.replace(vehicles=[{"id": "van", "seats": 8, "count": 3}])
        """
        from drt_engine._formats.instance.reader import replace_parts

        return replace_parts(self, changes)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("an instance cannot be changed; use instance.replace(...)")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("an instance cannot be changed; use instance.replace(...)")

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        return self is other or parts_of(self) == parts_of(other)

    def __hash__(self) -> int:
        return hash((self.name, self.rules, self.weights, len(self.requests), len(self._places)))

    def __reduce__(self) -> tuple[Any, ...]:
        return assemble, (parts_of(self),)

    def __repr__(self) -> str:
        counts = {
            "request": len(self.requests),
            "stop": len(self.stops),
            "station": len(self.stations),
            "vehicle": sum(vehicle.count for vehicle in self.vehicles),
        }
        sizes = ", ".join(f"{count:,} {noun}{'s' * (count != 1)}" for noun, count in counts.items())
        return f"<Instance{f' {quote(self.name)}' if self.name else ''}: {sizes}>"

    def _repr_html_(self) -> str:
        from drt_engine._output.notebook.instance import instance_html

        return instance_html(self)


def whole_day_fields(instance: Instance) -> list[str]:
    """The fields by which it goes beyond rigid trips to the station. A morning has none."""
    used = {
        "direction": any(map(goes_home, instance.requests)),
        "end_depot": any(vehicle.end_depot is not None for vehicle in instance.vehicles),
        "max_hold_seconds": instance.rules.max_hold_seconds > 0,
    }
    return [field for field, is_used in used.items() if is_used]


def operator_fields(instance: Instance) -> list[str]:
    """The fields of an operator's rules that bind it. The buffer is none: it only moves the trains."""
    requests = instance.requests
    used = {
        "max_ride_seconds": any(longest_ride(instance.rules, request) is not None for request in requests),
        "spaces": bool(space_names(instance)),
        "boarding_seconds": any(request.boarding_seconds for request in requests),
        "breaks": any(vehicle.breaks for vehicle in instance.vehicles),
    }
    return [field for field, is_used in used.items() if is_used]


def space_names(instance: Instance) -> list[str]:
    """The spaces that some request needs, in alphabetical order."""
    return sorted({name for request in instance.requests for name, count in request.spaces.items() if count})


def longest_ride(rules: Rules, request: Request) -> int | None:
    return rules.max_ride_seconds if request.max_ride_seconds is None else request.max_ride_seconds


def goes_home(request: Request) -> bool:
    return request.direction == "from_station"


def time_of(train: Train, home: bool) -> int | None:
    """The one that its riders in this direction use."""
    return train.arrival if home else train.departure


def times_of(train: Train) -> dict[str, int]:
    """Those that it has, by their fields."""
    return {name: time for name in ("arrival", "departure") if (time := getattr(train, name)) is not None}


def later_by(train: Train, seconds: int) -> Train:
    return structs.replace(train, **{name: time + seconds for name, time in times_of(train).items()})


def travel_of(instance: Instance) -> Travel:
    """Where its driving times come from. A function, so that it is no part of the public class."""
    return instance._travel


def streets_of(instance: Instance) -> StreetFile | None:
    return instance._streets


def parts_of(instance: Instance) -> dict[str, Any]:
    """What `assemble` takes."""
    return {part: getattr(instance, part) for part in _PARTS}


def assemble(parts: Mapping[str, Any], same_roads: Instance | None = None) -> Instance:
    """An instance from parts that the reader has validated, sharing the matrices of `same_roads`."""
    instance = object.__new__(Instance)
    places = (*parts["depots"], *parts["stops"], *parts["stations"])
    derived = {
        "_places": FrozenDict({place.id: k for k, place in enumerate(places)}),
        "_matrices": same_roads._matrices if same_roads else None,
        "_lock": threading.Lock(),
    }
    for part, value in {**parts, **derived}.items():
        object.__setattr__(instance, part, value)
    return instance


def with_rows(instance: Instance, requests: Iterable[Request], **tables: Iterable[Row]) -> Instance:
    """The instance with other requests, and perhaps other trains or vehicles, all known to be valid."""
    changed = object.__new__(Instance)
    for part in (*_PARTS, "_places", "_matrices", "_lock"):
        object.__setattr__(changed, part, getattr(instance, part))
    for table, rows in {"requests": requests, **tables}.items():
        object.__setattr__(changed, table, tuple(rows))
    return changed


def points_of(places: Sequence[Located]) -> Points:
    """The positions of places that all have the same kind of coordinates."""
    on_sphere = bool(places) and places[0].lat is not None
    first = np.array([place.lat if on_sphere else place.x for place in places], dtype=np.float64)
    second = np.array([place.lon if on_sphere else place.y for place in places], dtype=np.float64)
    return Points(first, second, on_sphere)
