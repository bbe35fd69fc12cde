"""A plan as plain, immutable data. Times of day are seconds after midnight."""

from dataclasses import dataclass
from typing import Literal

from msgspec import Struct

from drt_engine._instance import Instance

Reason = Literal["no_stop", "too_large", "unreachable", "timing", "trip_limit", "not_alone", "no_room"]


class Visit(Struct, frozen=True):
    stop: str
    time: int
    requests: tuple[str, ...]


class Trip(Struct, frozen=True):
    vehicle: str
    number: int
    origin: str
    departure: int
    visits: tuple[Visit, ...]
    station: str
    arrival: int


class Unserved(Struct, frozen=True):
    request: str
    reason: Reason
    detail: str = ""


class Statistics(Struct, frozen=True, kw_only=True):
    method: str
    seed: int
    workers: int
    iterations: int
    seconds: float
    stopped_by: Literal["iterations", "time_limit", "on_progress", "interrupt"]
    history: tuple["Progress", ...]  # each better plan, in order


class Progress(Struct, frozen=True, kw_only=True):
    cost: float
    unserved_persons: int
    iterations: int
    seconds: float


@dataclass(frozen=True)
class Plan:
    instance: Instance
    cost: float
    trips: tuple[Trip, ...]
    unserved: tuple[Unserved, ...]
    statistics: Statistics | None = None
