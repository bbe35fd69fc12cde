"""What a `Dispatcher` tells its caller. Times of day are seconds after midnight."""

from typing import Literal

from msgspec import Struct


class Promise(Struct, frozen=True, kw_only=True):
    """What a booked rider has been told.

    Attributes
    ----------
    request, stop, train
        Ids. `train` is None for a request that names only a station.
    earliest, latest
        The bus reaches the stop within these, both included. It does not wait, so be there at `earliest`.
    """

    request: str
    stop: str
    train: str | None
    earliest: int
    latest: int


class Answer(Struct, frozen=True, kw_only=True, repr_omit_defaults=True):
    """An offer, a booking or a refusal. It is true if accepted.

    Attributes
    ----------
    request, train
        The ids that were asked for.
    accepted
        If false, the attributes from `stop` to `arrival` are None.
    stop, walk_seconds
        Where to board, and how long it takes to walk there.
    earliest, latest
        The pickup interval. After `book` it is promised, along with the stop and the train.
    pickup, vehicle, number, arrival
        As planned at present. They may still change.
    reason, detail
        Why it is refused: a code, and a sentence with the figures.
    other_trains
        After a refusal, the nearest trains on the same line with which the request would be accepted.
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


class BrokenPromise(Struct, frozen=True, kw_only=True):
    """A rider who has to be told of a change, after a cancellation or a withdrawal.

    Attributes
    ----------
    request
        Its id.
    how
        ``"moved"`` to another time or stop for the same train, or ``"dropped"``.
    promise
        What no longer holds.
    answer
        The new promise if it is moved. Else the refusal, with other trains that would work.
    detail
        The change as a sentence.
    """

    request: str
    how: Literal["moved", "dropped"]
    promise: Promise
    answer: Answer
    detail: str
