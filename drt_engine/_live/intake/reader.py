"""From a caller's row to a validated request with candidate stops."""

import datetime
import sys
import warnings
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
from msgspec.structs import asdict, replace

from drt_engine._base.cached import cached_property
from drt_engine._base.clock import parse_clock
from drt_engine._base.errors import InputError
from drt_engine._base.faults import Faults
from drt_engine._base.frozen import FrozenDict
from drt_engine._base.quote import quote
from drt_engine._build.walks import StopFinder
from drt_engine._formats.instance.tables import RequestReader
from drt_engine._live.intake.naming import HINTS
from drt_engine._live.intake.spelling import Speller
from drt_engine._live.intake.times import ServiceClock, is_plain
from drt_engine._model.instance import Instance, Located, Request, Train, streets_of


class Intake:
    def __init__(self, instance: Instance) -> None:
        self._instance, self.clock = instance, ServiceClock(instance)
        self.know(instance.trains)
        self._on_sphere = _on_sphere(
            (*instance.depots, *instance.stops, *instance.stations, *instance.rejected)
        )
        if (stored := streets_of(instance)) is not None and stored.missing is None:
            with suppress(InputError):  # raised again if a position ever needs them
                _ = self._finder

    def know(self, trains: Iterable[Train]) -> None:
        """Set the trains that can be named: the timetable's, and any that were added."""
        trains = tuple(trains)
        self._reader = RequestReader(self._instance, trains)
        self._speller, self.trains = Speller(self._instance, trains, self.clock), len(trains)

    def _real(self, train: object) -> object:
        """The id of the train that a stand-in is for. Anything else stays as it is."""
        if not isinstance(train, str) or "@" not in train or self._speller.is_id(train):
            return train
        real, _, time = train.rpartition("@")
        return real if self._speller.is_id(real) and parse_clock(time.rstrip("'")) is not None else train

    def train(self, given: object) -> str:
        """The id of the train that a caller means."""
        return self._speller.train(self._real(given.id if isinstance(given, Train) else given))

    def read(self, given: object, others: Iterable[Request]) -> Request:
        """`others` tell the kind of coordinates, if no place does."""
        if _is_series(given):
            given = _from_frame(given, self._speller)
        elif isinstance(given, Request):
            given = asdict(given)
        if isinstance(given, Mapping):
            given = self._speller.request(
                {**given, "train": self._real(given["train"])} if "train" in given else given
            )
        request = self._reader.read(given)
        position = _position(request)
        if position is None:
            return request
        on_sphere = _on_sphere(others) if self._on_sphere is None else self._on_sphere
        if on_sphere not in (None, request.lat is not None):
            usual = "lat and lon" if on_sphere else "x and y"
            raise InputError(f"request {quote(request.id)}: the instance's positions are {usual}; give those")
        if request.stops:
            return request
        return replace(request, stops=FrozenDict(self._finder.candidates(np.array([position]))[0]))

    @cached_property
    def _finder(self) -> StopFinder:
        instance, streets = self._instance, None
        stops = {stop.id: position for stop in instance.stops if (position := _position(stop))}
        if instance.stops and not stops:
            raise InputError('the instance\'s stops have no positions; give the request its "stops"')
        if (stored := streets_of(instance)) is not None and stored.missing is not None:
            missing = quote(stored.missing)
            warnings.warn(f"{missing} is missing, so walks are estimated from straight lines", stacklevel=1)
        elif stored is not None and self._on_sphere:
            from drt_engine._sources.osm.streets import unpack

            streets = unpack(stored.content)
        positions = np.array(list(stops.values())).reshape(-1, 2)
        return StopFinder(list(stops), positions, instance.walking, streets, bool(self._on_sphere))


def _is_series(given: object) -> bool:
    return "pandas" in sys.modules and isinstance(given, getattr(sys.modules["pandas"], "Series", ()))


def _from_frame(row: Any, speller: Speller) -> dict[str, Any]:
    """A DataFrame's row, under the columns of `Instance.from_frames`."""
    from drt_engine._formats.instance.cells import ENDS, as_text, is_blank
    from drt_engine._formats.instance.frames import frame_rows

    # What `frame_rows` would refuse, or keep under "extra", goes past it.
    cells, own = {key: cell for key, cell in row.dropna().items() if not is_blank(cell)}, {}
    by_id = "train" not in cells or speller.is_id(as_text(cells["train"]))
    if not by_id:
        own = {field: cells[field] for field in ("direction", *HINTS) if field in cells}
    ends = [cells.get(column) for column in ENDS["window"]]
    if "window" not in cells and not all(is_plain(end) or _is_clock(end) for end in ends):
        own["window"], row = ends, row.drop(list(ENDS["window"]), errors="ignore")
    faults, notes = Faults(), list[str]()
    (fields,) = frame_rows("requests", row.drop(list(own), errors="ignore").to_frame().T, faults, notes)
    faults.raise_any()
    for note in notes:
        warnings.warn(note, stacklevel=4)
    return fields | own


def _is_clock(cell: object) -> bool:
    """As `from_frames` reads them."""
    return isinstance(cell, datetime.timedelta) or (isinstance(cell, datetime.time) and cell.tzinfo is None)


def _position(row: Located) -> tuple[float, float] | None:
    first, second = (row.x, row.y) if row.lat is None else (row.lat, row.lon)
    return None if first is None or second is None else (first, second)


def _on_sphere(rows: Iterable[Located]) -> bool | None:
    return next((row.lat is not None for row in rows if _position(row)), None)
