"""`Dispatcher`: checks each call, runs it under the lock, and takes it back if it fails.

Importing this does not import Numba.
"""

import os
import threading
from collections.abc import Mapping
from time import perf_counter
from typing import Any, Self

from drt_engine._base.clock import format_time
from drt_engine._base.errors import InputError
from drt_engine._base.faults import closest
from drt_engine._base.frozen import FrozenDict
from drt_engine._base.limits import MAX_REQUESTS
from drt_engine._base.quote import quote
from drt_engine._formats.instance.reader import read_instance
from drt_engine._formats.options import check_options, is_whole
from drt_engine._formats.plan.reader import read_plan
from drt_engine._live import store, tuning
from drt_engine._live.answers import Answer, BrokenPromise, Promise
from drt_engine._live.intake import Intake
from drt_engine._live.opening import open_ledger, require_runnable
from drt_engine._live.times import Time
from drt_engine._model.instance import Instance, Request, with_rows
from drt_engine._model.plan import Plan, Trip
from drt_engine._solver.options import read_options

_TYPES = {"margin_seconds": store.MARGIN}


class Dispatcher:
    """Runs a day's service: takes bookings and cancellations while buses are on the road.

    A booking is a promise of a stop, a train and a pickup interval. Only `cancel` and `withdraw` can break
    one, and they return each that they break. Calls from several threads are safe, and a call that raises
    changes nothing. Making a dispatcher compiles the kernels, if they are not cached yet.

    Parameters
    ----------
    instance
        An `Instance`, or its path or dict. It may have no requests.
    plan
        A valid plan for it, or its path or dict. The requests that it serves count as booked. The others
        stay listed as unserved until they are booked.
    margin_seconds
        How far a pickup interval reaches on either side of the planned time.
    seed
        Of the searches.

    Raises
    ------
    InputError
        If the plan breaks a rule, or the instance has rides from the station or sets ``use_all_vehicles``,
        ``end_depot`` or ``max_hold_seconds``.
    """

    def __init__(
        self,
        instance: Instance | str | os.PathLike[str] | Mapping[str, Any],
        plan: Plan | str | os.PathLike[str] | Mapping[str, Any] | None = None,
        *,
        margin_seconds: int = 180,
        seed: int = 0,
    ) -> None:
        seed = read_options(seed=seed).seed
        margin = check_options({"margin_seconds": margin_seconds}, _TYPES)["margin_seconds"]
        instance = read_instance(instance)
        given = plan if plan is None or isinstance(plan, Plan) else read_plan(plan, instance)
        require_runnable(instance, given, "repair it with solve(instance, start=plan)")
        trips = [] if given is None else list(given.trips)
        self._open(store.State(instance, open_ledger(instance, given, margin), trips, seed))

    def _open(self, state: store.State) -> None:
        from drt_engine._live.day import ServiceDay

        self._base = with_rows(state.instance, ())
        self._day = ServiceDay(self._base, state.ledger, state.open_trips, state.seed)
        self._intake, self._seed = Intake(self._base), state.seed
        self._lock, self._saving = threading.RLock(), threading.Lock()
        self._roads: store.EncodedRoads | None = None

    @property
    def plan(self) -> Plan:
        """The whole day as it stands, departed trips included. It always passes `check`."""
        with self._lock:
            return self._day.plan

    @property
    def instance(self) -> Instance:
        """The instance with today's requests. Among threads use ``plan.instance``, which matches its plan."""
        return self.plan.instance

    @property
    def promises(self) -> Mapping[str, Promise]:
        """What each booked request has been told, by its id."""
        with self._lock:
            ledger = self._day.ledger
            return FrozenDict(
                {key: told for key, told in ledger.promises.items() if key not in ledger.cancelled}
            )

    @property
    def now(self) -> int | None:
        """The time of the last `advance`, in seconds after midnight; None before the first."""
        with self._lock:
            return self._day.ledger.now

    def offer(self, request: Mapping[str, Any] | Request) -> Answer:
        """The best stop, pickup time and vehicle for a request, or why there is none. Changes nothing.

        Parameters
        ----------
        request
            A row of the instance format's ``requests``, as a dict, from an instance or from a DataFrame.
            With a position and no ``stops``, its candidates are found as `build` finds them.

        Raises
        ------
        InputError
            If the row is malformed, names something that the instance lacks, or is a ride from the
            station. A refusal is no error.
        """
        with self._lock:
            day = self._day
            row = self._intake.read(request, day.ledger.requests.values())
            if row.id in day.ledger.promises:
                return day.repeated(row)
            option = day.find(row)
            return day.offered(row, option) if option else day.refused(row)

    def book(self, request: Mapping[str, Any] | Request) -> Answer:
        """Promise what `offer` would answer. If that is a refusal, first search for room for 30 ms.

        Booking a request again returns the promise that it has. A refusal changes nothing.

        Raises
        ------
        InputError
            As for `offer`.
        """
        with self._lock:
            started, day = perf_counter(), self._day
            row = self._intake.read(request, day.ledger.requests.values())
            if row.id in day.ledger.promises:
                return day.repeated(row)
            if len(day.ledger.requests) >= MAX_REQUESTS and row.id not in day.ledger.requests:
                raise InputError(
                    f"the day has {MAX_REQUESTS:,} requests, which is the limit; split the service"
                )
            with day.changing():
                return day.book(row, started + tuning.ROOM_SECONDS)

    def cancel(self, id: str) -> tuple[BrokenPromise, ...]:
        """Cancel a request. On a trip that has departed it stays listed, as a no-show.

        Cancelling it again does nothing.

        Returns
        -------
        tuple of BrokenPromise
            Mostly empty. But the bus never waits, so a trip may not suit the others without this
            rider, and there may be no other way to serve them.

        Raises
        ------
        InputError
            If the id is unknown.
        """
        from drt_engine._live.repair import repair

        with self._lock:
            ledger = self._day.ledger
            if not isinstance(id, str) or (id not in ledger.requests and id not in ledger.cancelled):
                raise InputError(f"there is no request {quote(id)} to cancel; give the id of a booked one")
            if id in ledger.cancelled:
                return ()
            with self._day.changing():
                self._day.forget(id)
                return repair(self._day)

    def withdraw(self, vehicle: str, number: int) -> tuple[BrokenPromise, ...]:
        """Take a vehicle out of service for the rest of the day. It finishes a trip that has departed.

        Parameters
        ----------
        vehicle, number
            The id of its kind, and which of that kind, counting from 1.

        Returns
        -------
        tuple of BrokenPromise
            Those of its riders whom no other vehicle can serve as promised.

        Raises
        ------
        InputError
            If the fleet has no such vehicle.
        """
        from drt_engine._live.repair import repair

        counts = {kind.id: kind.count for kind in self._base.vehicles}
        if not isinstance(vehicle, str) or vehicle not in counts:
            like = closest(vehicle, counts)
            fix = (
                f"did you mean {quote(like)}?" if like else "give the id of a row of the instance's vehicles"
            )
            raise InputError(f"there is no vehicle {quote(vehicle)}; {fix}")
        if not is_whole(number, 1, counts[vehicle]):
            raise InputError(
                f"there is no {quote(vehicle)} number {quote(number)}; give 1 to {counts[vehicle]}"
            )
        with self._lock, self._day.changing():
            self._day.withdraw((vehicle, int(number)))
            return repair(self._day)

    def advance(self, now: Time) -> tuple[Trip, ...]:
        """Set the clock. Trips that leave by then have departed, and keep their routes and times.

        Parameters
        ----------
        now
            Seconds after midnight, ``"H:MM"``, ``"H:MM:SS"``, a datetime, a time, a timedelta or ISO text.
            One with a time zone is converted to the instance's.

        Returns
        -------
        tuple of Trip
            Those that have departed since the last call.

        Raises
        ------
        InputError
            If `now` is before the last one.
        """
        with self._lock:
            before = self._day.ledger.now
            try:
                time = self._intake.clock.now(now, before)
            except InputError as error:
                raise InputError(f"now: {error}") from None
            if before is not None and time < before:
                raise InputError(
                    f"now: the clock cannot go back from {format_time(before)} to {format_time(time)}; "
                    "write a time after midnight like 24:30"
                )
            with self._day.changing():
                return tuple(self._day.advance(time))

    def improve(self, time_limit: float | None = None, *, iterations: int | None = None) -> float:
        """Look for a cheaper plan that keeps every promise, and return by how much the cost fell.

        Other threads' calls go ahead meanwhile, so it can run in the background.

        Parameters
        ----------
        time_limit, iterations
            Seconds of wall time, or a count that makes the result repeatable. Give at least one.
        """
        from drt_engine._live.improvement import improve

        options = read_options(time_limit=time_limit, iterations=iterations)
        if time_limit is None and iterations is None:
            raise InputError("time_limit: it is missing; give the seconds to search for, such as 0.02")
        return improve(self._day, self._lock, options.time_limit, options.iterations)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the whole state as JSON. The file is replaced whole or not at all.

        Matrices of over 1,000 places and large street maps go to files beside it, once.

        Raises
        ------
        InputError
            If the file cannot be written.
        """
        with self._saving:  # or an older state could land after a newer one
            with self._lock:
                ledger, plan = self._day.ledger.copy(), self.plan
            self._roads = self._roads or store.EncodedRoads(self._base)
            store.write_state(path, ledger, plan, self._seed, self._roads)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """The dispatcher that `save` wrote to a file.

        Raises
        ------
        InputError
            If the file is missing or damaged.
        """
        dispatcher = cls.__new__(cls)
        dispatcher.__setstate__(store.read_state(path))
        return dispatcher

    def __getstate__(self) -> store.State:
        """A copy or a pickle runs a day of its own from here on."""
        with self._lock:
            schedule = self._day.schedule
            trips = list(schedule.trips(schedule.entries))
            return store.State(self._base, self._day.ledger.copy(), trips, self._seed)

    def __setstate__(self, state: store.State) -> None:
        self._open(state)

    def __repr__(self) -> str:
        now = self.now
        return (
            f"<Dispatcher: {len(self.promises):,} booked{'' if now is None else f' at {format_time(now)}'}>"
        )
