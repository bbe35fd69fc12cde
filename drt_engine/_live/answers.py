"""What a `Dispatcher` tells its caller. Times of day are seconds after midnight."""

from typing import Any, Literal

from msgspec import Struct
from msgspec.structs import asdict

from drt_engine._base.clock import format_time

Cause = Literal["cancellation", "withdrawal", "late_vehicle", "late_train", "early_train", "cancelled_train"]


_TIMES = {"earliest", "latest", "pickup", "arrival", "departure", "times", "ended_at"}


class _Message(Struct, frozen=True, kw_only=True):
    def to_dict(self) -> dict[str, Any]:
        """Every attribute, ready for `json.dumps`, with times of day as ``HH:MM:SS``."""
        return {name: _plain(value, name in _TIMES) for name, value in asdict(self).items()}


def _plain(value: Any, is_time: bool) -> Any:
    if isinstance(value, _Message):
        return value.to_dict()
    if isinstance(value, tuple):
        return [_plain(item, is_time) for item in value]
    return format_time(value) if is_time and value is not None else value


class Promise(_Message, frozen=True, kw_only=True):
    """What a booked rider has been told.

    Attributes
    ----------
    request, stop, train
        Ids. `train` is None for a request that names only a station.
    earliest, latest
        The rider gets on within these, both included: at the stop, or for a ride home at the station.
        The bus does not wait for anybody, so be there at `earliest`.
    """

    request: str
    stop: str
    train: str | None
    earliest: int
    latest: int


class Answer(_Message, frozen=True, kw_only=True, repr_omit_defaults=True):
    """An offer, a booking or a refusal. It is true if accepted.

    Attributes
    ----------
    request, train
        Ids.
    accepted
        If false, the attributes from `stop` to `arrival` are None.
    stop, walk_seconds
        Where to get on or, for a ride home, off; and how long the walk takes.
    earliest, latest
        The pickup interval. After `book` it is promised, along with the stop and the train.
    pickup, vehicle, number, arrival
        As expected at present. They may still change. For a ride home, `pickup` is the boarding at the
        station, and `arrival` is at the stop.
    reason, detail
        Why it is refused: a code, and a sentence with the figures.
    other_trains
        After a refusal, the nearest trains on the same line with which the request would be accepted.
        For a rider who will miss a train, the next ones.
    """

    request: str
    accepted: bool
    train: str | None = None
    stop: str | None = None
    walk_seconds: int | None = None
    earliest: int | None = None
    latest: int | None = None
    pickup: int | None = None
    vehicle: str | None = None
    number: int | None = None
    arrival: int | None = None
    reason: str | None = None
    detail: str = ""
    other_trains: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return self.accepted


class BrokenPromise(_Message, frozen=True, kw_only=True):
    """A rider who has to be told of a change.

    Attributes
    ----------
    request
        Its id.
    how
        ``"moved"`` if the rider is still carried, but not as promised; else ``"dropped"``.
    promise
        What no longer holds.
    answer
        The new promise if it is moved. Else the refusal, with other trains that would work.
    detail
        The change as a sentence.
    id
        Its number among the day's notices, for `Dispatcher.acknowledge`.
    cause
        What went wrong.
    aboard
        Whether the rider has been picked up already.
    misses_train
        Whether a rider who is still carried will not catch the train.
    """

    request: str
    how: Literal["moved", "dropped"]
    promise: Promise
    answer: Answer
    detail: str
    id: int | None = None
    cause: Cause | None = None
    aboard: bool = False
    misses_train: bool = False


class Deviation(_Message, frozen=True, kw_only=True, repr_omit_defaults=True):
    """What really happened to a departed trip, which stays in the plan as it was planned.

    Attributes
    ----------
    vehicle, number, departure
        As in the plan's trip.
    late_seconds
        How late it ends.
    times
        When it is expected at its boarding, if it has one, at each visit, and at its end.
        Empty if it runs on time.
    ended_at
        When it was broken off, if it was.
    taken_off
        The requests that it was planned to carry, and did not bring to their goal.
    """

    vehicle: str
    number: int
    departure: int
    late_seconds: int = 0
    times: tuple[int, ...] = ()
    ended_at: int | None = None
    taken_off: tuple[str, ...] = ()
