"""A GTFS-Realtime message as plain values. Only this file knows protobuf."""

import importlib
import os
from collections.abc import Iterator
from enum import IntEnum
from typing import Any, NamedTuple

from drt_engine._base.cached import cached_property
from drt_engine._base.errors import InputError
from drt_engine._base.files import failure_cause
from drt_engine._base.quote import escape, quote
from drt_engine._sources.gtfs.columns import read_day, read_time
from drt_engine._sources.gtfs.limits import MAX_MESSAGE_BYTES

LAST_MOMENT = 2**33  # in the year 2242; a count of milliseconds lies far beyond it
_SKIPPED, _NO_DATA = 1, 2  # values of a stop's schedule_relationship
_NOBODY = 1  # as a pickup_type or a drop_off_type
_DIFFERENTIAL = 1
_LOOKS = {
    (
        b"<",
    ): "is a web page, such as a server's error; check the address and the key that it was fetched with",
    (b"{", b"[", b"header"): "is text, such as JSON or a server's error; fetch the feed as protocol buffers",
    (b"\x1f\x8b",): "is packed with gzip; unpack it first",
    (b"PK",): "is a zip file; give the message first, and the static feed second",
}


class Relation(IntEnum):
    """A trip's ``schedule_relationship``."""

    UNKNOWN = -1
    SCHEDULED = 0
    ADDED = 1
    UNSCHEDULED = 2
    CANCELED = 3
    REPLACEMENT = 5
    DUPLICATED = 6
    DELETED = 7
    NEW = 8

    @classmethod
    def _missing_(cls, value: object) -> "Relation":
        return cls.UNKNOWN


class Event(NamedTuple):
    """An arrival or a departure. `time` and `scheduled` are POSIX times."""

    time: int | None
    delay: int | None
    scheduled: int | None


class StopUpdate(NamedTuple):
    sequence: int | None
    stop_id: str
    arrival: Event
    departure: Event
    skipped: bool
    boards: bool
    alights: bool

    @property
    def moment(self) -> int | None:
        """Any POSIX time that it gives."""
        return self.departure.time or self.arrival.time


class Start(NamedTuple):
    """What names a run. The day is an ordinal."""

    trip_id: str
    day: int | None
    time: int | None


class TripUpdate:
    """One entity. Its stops are read only if asked for, as most of a large message concerns other places."""

    def __init__(self, entity: Any) -> None:
        self._update = entity.trip_update
        trip = self._update.trip
        self.entity = _text(entity.id)
        self.start = _start(trip)
        self.route_id = _text(trip.route_id)
        self.direction: int | None = _given(trip, "direction_id")
        self.relation = Relation(_relationship(trip))
        self.cancels = self.relation in (Relation.CANCELED, Relation.DELETED)
        self.delay: int | None = _given(self._update, "delay")
        self.measured: int = self._update.timestamp
        self.name = self.start.trip_id or self.entity

    @property
    def copy(self) -> Start:
        """The run that a DUPLICATED trip adds."""
        return _start(self._update.trip_properties)

    @property
    def stop_ids(self) -> Iterator[str]:
        return (_text(update.stop_id) for update in self._update.stop_time_update)

    @cached_property
    def stops(self) -> list[StopUpdate]:
        return list(map(_stop_update, self._update.stop_time_update))

    @property
    def is_timed(self) -> bool:
        """Whether it names stops and gives times of its own, and so can do without the timetable."""
        return any(
            s.stop_id and (s.moment or s.arrival.scheduled or s.departure.scheduled) for s in self.stops
        )

    @property
    def moment(self) -> int | None:
        """The first credible POSIX time that it gives."""
        return next((s.moment for s in self.stops if s.moment and 0 < s.moment < LAST_MOMENT), None)


class Message(NamedTuple):
    stamp: int | None  # the POSIX time at which it was made
    complete: bool  # whether it replaces all earlier messages
    updates: list[TripUpdate]
    deleted: frozenset[str]  # the ids of entities that it takes back
    others: int  # how many vehicle positions, alerts and the like it holds


def read_message(source: object) -> Message:
    """The message in bytes, in a file or in a parsed ``FeedMessage``; else an `InputError`."""
    parsed = _bindings().FeedMessage()
    label, content = _content(source)
    try:
        parsed.ParseFromString(content)
        whole = parsed.HasField("header")
    except (importlib.import_module("google.protobuf.message").DecodeError, UnicodeDecodeError):
        whole = False
    if not whole:
        start = content[:200].removeprefix(b"\xef\xbb\xbf").lstrip()
        damage = "is damaged, cut short or not GTFS-Realtime" if content else "is empty"
        looks = (cause for starts, cause in _LOOKS.items() if start.startswith(starts))
        raise InputError(f"{label}: {next(looks, f'{damage}; fetch it again, and keep it as bytes')}")
    present = [entity for entity in parsed.entity if not entity.is_deleted]
    updates = [TripUpdate(entity) for entity in present if entity.HasField("trip_update")]
    stamp = parsed.header.timestamp or max((update.measured for update in updates), default=0)
    if stamp >= LAST_MOMENT:
        raise InputError(f"{label}: its timestamp, {stamp}, is no time; it must count seconds since 1970")
    return Message(
        stamp or None,
        parsed.header.incrementality != _DIFFERENTIAL,
        sorted(updates, key=lambda update: update.measured),  # of two for one run, the later counts
        frozenset(_text(entity.id) for entity in parsed.entity if entity.is_deleted),
        len(present) - len(updates),
    )


def _bindings() -> Any:
    fix = 'run pip install ".[realtime]" in a clone of drt-engine'
    try:
        return importlib.import_module("google.transit.gtfs_realtime_pb2")
    except ModuleNotFoundError:
        raise InputError(f"GTFS-Realtime needs the package gtfs-realtime-bindings; {fix}") from None
    except Exception as error:  # each version of protobuf refuses in its own way
        raise InputError(f"gtfs-realtime-bindings does not suit the installed protobuf; {fix}") from error


def _content(source: object) -> tuple[str, bytes]:
    label = "message"
    if isinstance(source, bytes | bytearray | memoryview):
        content = bytes(source)
    elif hasattr(source, "SerializePartialToString"):
        content = source.SerializePartialToString()
    elif isinstance(source, str | os.PathLike):
        path = os.fsdecode(source)
        if not path.isprintable() or len(path) > 4096 or path.startswith(("<", "{")):
            raise InputError("message: this is text, not a path; give the bytes, such as response.content")
        if path.lower().startswith(("http:/", "https:/")):  # not shown, as it often holds a key
            raise InputError("message: this is a web address; fetch it yourself, and give the bytes")
        label = escape(path) or quote("")
        try:
            with open(path, "rb") as file:
                content = file.read(MAX_MESSAGE_BYTES + 1)
        except OSError as error:
            raise InputError(f"{label}: cannot be read ({failure_cause(error)}); check the path") from None
    else:
        raise InputError(f"message: {quote(source)} cannot be used; give its bytes, or the path of its file")
    if len(content) > MAX_MESSAGE_BYTES:
        raise InputError(
            f"{label}: is over the limit of {MAX_MESSAGE_BYTES // 2**20} MiB; fetch your region's feed alone"
        )
    return label, content


def _text(value: str | bytes) -> str:
    """Trimmed, as the static feed's ids are. protobuf gives bytes for what is not UTF-8."""
    return (value if isinstance(value, str) else value.decode("latin-1")).strip()


def _given(part: Any, field: str) -> Any:
    """None also for a field that is newer than the bindings."""
    return getattr(part, field) if hasattr(part, field) and part.HasField(field) else None


def _relationship(trip: Any) -> int:
    """A value that is newer than the bindings would otherwise read as SCHEDULED."""
    if trip.HasField("schedule_relationship"):
        return int(trip.schedule_relationship)
    number = trip.DESCRIPTOR.fields_by_name["schedule_relationship"].number
    unknown = importlib.import_module("google.protobuf.unknown_fields").UnknownFieldSet(trip)
    return next((f.data for f in unknown if f.field_number == number and isinstance(f.data, int)), 0)


def _start(part: Any) -> Start:
    date = read_day(_text(part.start_date))
    day = date.toordinal() if date and 1970 < date.year < 2242 else None
    return Start(_text(part.trip_id), day, read_time(_text(part.start_time)))


def _stop_update(update: Any) -> StopUpdate:
    properties = update.stop_time_properties
    predicted = update.schedule_relationship != _NO_DATA
    arrival, departure = (
        Event(
            event.time or None if predicted else None,
            _given(event, "delay") if predicted else None,
            _given(event, "scheduled_time") or None,
        )
        for event in (update.arrival, update.departure)
    )
    return StopUpdate(
        _given(update, "stop_sequence"),
        _text(update.stop_id or properties.assigned_stop_id),
        arrival,
        departure,
        update.schedule_relationship == _SKIPPED,
        _given(properties, "pickup_type") != _NOBODY,
        _given(properties, "drop_off_type") != _NOBODY,
    )
