"""A plan as plain, immutable data. Times of day are seconds after midnight."""

import os
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from msgspec import Struct

from drt_engine._base.cached import cached_property
from drt_engine._model.instance import Instance

if TYPE_CHECKING:
    import pandas as pd

Reason = Literal["no_stop", "too_large", "unreachable", "timing", "trip_limit", "not_alone", "no_room"]
StopCause = Literal["iterations", "time_limit", "on_progress", "interrupt", "converged"]


class Visit(Struct, frozen=True, gc=False):
    """A trip's call at one stop.

    Attributes
    ----------
    stop
        The stop's id.
    time
        When the vehicle reaches it, in seconds after midnight.
    requests
        The ids of the requests that get on or off, as their ``direction`` tells.
    no_shows
        Those among them that were cancelled after the trip had left. They still count as aboard.
    """

    stop: str
    time: int
    requests: tuple[str, ...]
    no_shows: tuple[str, ...] = ()


class Boarding(Struct, frozen=True, gc=False):
    """The call at which a trip takes on its riders from the train.

    Attributes
    ----------
    station, time
        The station's id, and seconds after midnight.
    """

    station: str
    time: int


class Trip(Struct, frozen=True, gc=False):
    """One run of one vehicle: to a station, home from one, or both.

    Attributes
    ----------
    vehicle, number
        The id of the kind of vehicle, and which of that kind, counting from 1.
    origin, station
        Where it starts (a depot, or where the vehicle's last trip ended), and the station that it brings
        riders to. With no such riders that is None, and the trip ends at its last stop.
    departure, arrival
        In seconds after midnight.
    visits
        In the order driven.
    boarding
        Where and when its riders from the train get on; None if it has none.
    """

    vehicle: str
    number: int
    origin: str
    departure: int
    visits: tuple[Visit, ...]
    station: str | None
    arrival: int
    boarding: Boarding | None = None


class Return(Struct, frozen=True):
    """A vehicle's empty drive to its ``end_depot``.

    Attributes
    ----------
    vehicle, number
        As in `Trip`.
    origin, depot
        Where its last trip ended, and the depot.
    departure, arrival
        In seconds after midnight.
    """

    vehicle: str
    number: int
    origin: str
    departure: int
    depot: str
    arrival: int


class Unserved(Struct, frozen=True):
    """A request that no trip carries.

    Attributes
    ----------
    request
        Its id.
    reason
        A code such as ``"timing"``. A plan read from a file keeps whatever the file says.
    detail
        The reason as a sentence, with the figures.
    """

    request: str
    reason: Reason | str
    detail: str = ""


class Told(Struct, frozen=True):
    """The whole minutes that a rider was given, as the export rounds them.

    Attributes
    ----------
    request
        Its id.
    pickup, arrival
        When to get on, and when the ride ends. On the way home, these are at the station and at the stop.
    """

    request: str
    pickup: int
    arrival: int


class Change(Struct, frozen=True):
    """Something that a rider or a driver has to be told after ``keep_promises``.

    Attributes
    ----------
    how
        For a rider: ``"dropped"``, ``"moved"``, ``"other_bus"``, ``"newly_served"`` or ``"refused"``. For a
        driver: ``"no_duty"``, ``"new_duty"`` or ``"changed_duty"``. ``"check_train"`` is for the planner.
    request
        The rider's id; None for a driver.
    vehicle, number
        The driver's vehicle, or the rider's new one, if any.
    was, now, why
        In words, which may change between versions.
    """

    how: str
    request: str | None
    vehicle: str | None
    number: int | None
    was: str
    now: str
    why: str


class Progress(Struct, frozen=True, kw_only=True):
    """A better plan, as the search found it.

    Attributes
    ----------
    cost, unserved_persons
        Of that plan. The cost may rise when more persons are served.
    iterations, seconds
        How far the search had come.
    """

    cost: float
    unserved_persons: int
    iterations: int
    seconds: float


class MoveCount(Struct, frozen=True):
    """How one of the default search's moves fared, over all workers.

    Attributes
    ----------
    move
        Its name.
    tried, accepted, improved
        How often it was tried, changed the plan, and made it the best so far.
    """

    move: str
    tried: int
    accepted: int
    improved: int


class Statistics(Struct, frozen=True, kw_only=True):
    """How the search went.

    Attributes
    ----------
    method, seed, workers
        The options that it ran with.
    iterations, seconds
        How long it ran.
    stopped_by
        What ended it.
    history
        Each better plan, in order.
    moves
        The moves that were tried.
    """

    method: str
    seed: int
    workers: int
    iterations: int
    seconds: float
    stopped_by: StopCause
    history: tuple[Progress, ...]
    moves: tuple[MoveCount, ...] = ()


class CostParts(Struct, frozen=True, kw_only=True):
    """What a cost is made of, before the instance's weights.

    Attributes
    ----------
    walk, ride, wait
        Person-minutes. Under ``wait_per_request``, a party's wait counts once.
    drive
        Vehicle-minutes of driving and dwell, with the returns but without holds.
    km
        Vehicle-kilometres.
    fixed
        The fixed costs of the vehicles that move.
    """

    walk: float
    ride: float
    wait: float
    drive: float
    km: float
    fixed: float


@dataclass(frozen=True, repr=False)
class Plan:
    """Who boards where, and which vehicle fetches them when. Made by `solve` and `read_plan`.

    Attributes
    ----------
    instance
        The instance that it plans.
    cost
        The cost as stated. `check` recomputes it.
    trips
        Every trip of every vehicle.
    unserved
        The requests that no trip carries.
    statistics
        How the search went; None for a plan read from a file. Ignored when plans are compared.
    returns
        One for each used vehicle that has an ``end_depot``.
    told
        After ``keep_promises``, what was first told to those whose times have since moved within the margin.
    changes
        After ``keep_promises``, whom to ring. Not saved, and ignored when plans are compared.
    """

    # The methods import their work when called: those modules build on this one, and pandas is slow to load.

    instance: Instance = field(hash=False)
    cost: float
    trips: tuple[Trip, ...]
    unserved: tuple[Unserved, ...]
    statistics: Statistics | None = field(default=None, compare=False)
    returns: tuple[Return, ...] = ()
    told: tuple[Told, ...] = ()
    changes: tuple[Change, ...] = field(default=(), compare=False)

    def __repr__(self) -> str:
        return f"<Plan: cost {self.cost:.2f}, {len(self.trips)} trips, {len(self.unserved)} unserved>"

    def _repr_html_(self) -> str:
        from drt_engine._output.notebook.plan import plan_html

        return plan_html(self)

    @cached_property
    def parts(self) -> CostParts:
        """The minutes, kilometres and fixed costs that make up the cost."""
        from drt_engine._model.cost import measure
        from drt_engine._model.lookup import Lookup

        return measure(Lookup(self.instance), self.trips, self.returns)

    @cached_property
    def unserved_persons(self) -> int:
        """The persons of the requests in `unserved`."""
        left = {entry.request for entry in self.unserved}
        return sum(request.persons for request in self.instance.requests if request.id in left)

    def to_dict(self) -> dict[str, Any]:
        """The plan in the format ``drt-plan/1``. It holds no statistics, so equal plans give equal dicts."""
        from drt_engine._formats.plan.writer import plan_to_dict

        return plan_to_dict(self)

    def write(self, path: str | os.PathLike[str]) -> None:
        """Save `to_dict` as JSON. The file is replaced whole or not at all.

        Raises
        ------
        InputError
            If the file cannot be written.
        """
        from drt_engine._formats.plan.writer import write_plan

        write_plan(self, path)

    def summary(self) -> str:
        """The headline figures, as a few lines of text."""
        from drt_engine._output.text.summary import summarise

        return summarise(self)

    def riders_table(self) -> "pd.DataFrame":
        """One row a request, served or not, with its stop, pickup and vehicle; then the rejected bookings."""
        from drt_engine._output.tables import riders_table

        return riders_table(self)

    def trips_table(self) -> "pd.DataFrame":
        """One row a trip, with how much earlier or later it could run while all others stay as planned."""
        from drt_engine._output.tables import trips_table

        return trips_table(self)

    def visits_table(self) -> "pd.DataFrame":
        """One row a visit, with the earliest and latest time to which its trip's slack could move it."""
        from drt_engine._output.tables import visits_table

        return visits_table(self)
