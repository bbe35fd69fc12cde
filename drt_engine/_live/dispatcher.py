"""`Dispatcher`: checks each call, and runs it in a turn of its own.

Importing this does not import Numba.
"""

import os
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Self

from drt_engine._base.clock import format_time
from drt_engine._base.errors import InputError
from drt_engine._base.frozen import FrozenDict
from drt_engine._base.limits import MAX_REQUESTS
from drt_engine._base.quote import quote
from drt_engine._formats.instance.reader import read_instance
from drt_engine._formats.options import FLAG, check_options, is_whole
from drt_engine._formats.plan.reader import read_plan
from drt_engine._live import log, store, tuning
from drt_engine._live.answers import Answer, BrokenPromise, Deviation, Promise
from drt_engine._live.intake.arguments import delayed, read_bus, read_delay
from drt_engine._live.intake.reader import Intake
from drt_engine._live.intake.times import Duration, Time
from drt_engine._live.opening import open_ledger, require_runnable
from drt_engine._live.storage.consistency import runnable
from drt_engine._live.storage.database import Database
from drt_engine._live.storage.loading import read_state
from drt_engine._live.storage.overwriting import KnownFiles
from drt_engine._live.storage.saving import Saver
from drt_engine._model.instance import Instance, Request, Train, with_rows
from drt_engine._model.plan import Plan, Trip
from drt_engine._model.trips import by_bus
from drt_engine._solver.options import SEED, read_options

if TYPE_CHECKING:
    from drt_engine._build.api import Feed
    from drt_engine._live.trouble.realtime import Realtime
    from drt_engine._live.trouble.repair import Repair

TrainName = Time | Train | Mapping[str, Any]

_TYPES = {"margin_seconds": store.MARGIN, "seed": SEED, "repeatable": FLAG, "at_once": FLAG}
_DAY = 24 * 3600


class Dispatcher:
    """Runs a day's service: takes bookings, and copes with what goes wrong, while buses are on the road.

    A booking is a promise of a stop, a train and a pickup interval. The calls that can break one return each
    that they break. Calls from several threads are safe, and a call that raises changes nothing. Making a
    dispatcher compiles the kernels, if they are not cached yet.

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
    repeatable
        Whether the searches count iterations instead of time, so that the same calls give the same day.

    Raises
    ------
    InputError
        If the plan breaks a rule, or the instance sets ``use_all_vehicles``.
    """

    def __init__(
        self,
        instance: Instance | str | os.PathLike[str] | Mapping[str, Any],
        plan: Plan | str | os.PathLike[str] | Mapping[str, Any] | None = None,
        *,
        margin_seconds: int = 180,
        seed: int = 0,
        repeatable: bool = False,
    ) -> None:
        seed = read_options(seed=seed).seed
        margin, _ = check_options(
            {"margin_seconds": margin_seconds, "repeatable": repeatable}, _TYPES
        ).values()
        instance = read_instance(instance)
        given = plan if plan is None or isinstance(plan, Plan) else read_plan(plan, instance)
        require_runnable(instance, given, "repair it with solve(instance, start=plan)")
        self._open(store.State(instance, open_ledger(instance, given, margin), [], seed, repeatable))

    def _open(self, state: store.State, database: Database | None = None) -> None:
        # All at once, as a forked child hangs on a module that another thread was importing.
        from drt_engine._live import bookings  # noqa: F401
        from drt_engine._live.day import ServiceDay
        from drt_engine._live.planning import improvement  # noqa: F401
        from drt_engine._live.trouble import train_trouble  # noqa: F401

        self._base, ledger = with_rows(state.instance, ()), state.ledger
        for bus, trips in by_bus(state.open_trips).items():
            ledger.duties[bus] = ledger.duties.get(bus, ()) + trips
        self._day = ServiceDay(self._base, ledger, state.seed, state.repeatable)
        self._intake, self._saver, self._database = Intake(self._base), Saver(), database
        self._day.keep = None if database is None else database.keep
        self._realtime: Realtime | None = None
        self._shown: tuple[int, Plan] | None = None  # with the day's revision
        self._repair(lambda _: None)  # one that a crash has cut off

    # The day as it stands

    @property
    def plan(self) -> Plan:
        """The whole day, with the departed trips as they were planned. It always passes `check`."""
        from drt_engine._live.view import whole_day

        with self._day.turn() as day:
            if (shown := self._shown) is not None and shown[0] == day.revision:
                return shown[1]
            revision, ledger = day.revision, day.ledger.copy()
        self._shown = shown = revision, whole_day(self._base, ledger)
        return shown[1]

    @property
    def instance(self) -> Instance:
        """With today's requests and the trains as expected. Among threads use ``plan.instance``."""
        return self.plan.instance

    @property
    def promises(self) -> Mapping[str, Promise]:
        """What each booked request has been told, by its id."""
        with self._day.turn() as day:
            ledger = day.ledger
            return FrozenDict(
                {key: ledger.told(key) for key in ledger.promises if key not in ledger.cancelled}
            )

    @property
    def notices(self) -> tuple[BrokenPromise, ...]:
        """The broken promises that have not been acknowledged, oldest first."""
        with self._day.turn() as day:
            return tuple(day.ledger.notices.values())

    @property
    def deviations(self) -> tuple[Deviation, ...]:
        """What really happened to the departed trips that have not run as the plan shows, by departure."""
        with self._day.turn() as day:
            found = sorted(day.ledger.deviations.items(), key=lambda item: (item[1].departure, item[0]))
            return tuple(deviation for _, deviation in found)

    @property
    def now(self) -> int | None:
        """The time of the last `advance`, in seconds after midnight; None before the first."""
        with self._day.turn() as day:
            return day.ledger.now

    # Bookings

    def offer(self, request: Mapping[str, Any] | Request) -> Answer:
        """The best stop, pickup time and vehicle for a request, or why there is none. Changes nothing.

        Parameters
        ----------
        request
            A row of the instance format's ``requests``, as a dict, from an instance or from a DataFrame.
            With a position and no ``stops``, its candidates are found as `build` finds them. As there,
            ``train`` may be a time and ``station`` a name. Times may be of any kind that `advance` takes.

        Raises
        ------
        InputError
            If the row is malformed, or names something that the instance lacks. A refusal is no error.
        """
        from drt_engine._live import bookings

        with self._day.turn() as day:
            answer = bookings.offer(day, self._read(request))
        log.answered("offer", answer)
        return answer

    def book(self, request: Mapping[str, Any] | Request) -> Answer:
        """Promise what `offer` would answer. If that is a refusal, first search for room for 30 ms.

        Booking a request again returns the promise that it has. A refusal changes nothing.

        Raises
        ------
        InputError
            As for `offer`.
        """
        from drt_engine._live import bookings

        with self._day.turn() as day:
            row = self._read(request)
            if len(day.ledger.requests) >= MAX_REQUESTS and row.id not in day.ledger.requests:
                raise InputError(
                    f"the day has {MAX_REQUESTS:,} requests, which is the limit; split the service"
                )
            answer = bookings.book(day, row)
        log.answered("book", answer)
        return answer

    def change(self, request: Mapping[str, Any] | Request) -> Answer:
        """Replace a booking by this whole row with the same id. If that is refused, the old promise stands.

        The rider keeps the stop and the interval where possible. Nobody else's promise breaks.

        Raises
        ------
        InputError
            As for `offer`, or if no request has this id.
        """
        from drt_engine._live import bookings

        with self._day.turn() as day:
            row = self._read(request)
            if row.id not in day.ledger.requests:
                raise InputError(f"there is no request {quote(row.id)} to change; book it, or correct the id")
            answer = bookings.change(day, row)
        log.answered("change", answer)
        return answer

    def _reader(self) -> Intake:
        """It names trains by the timetable, and learns those that have been added."""
        trains = self._day.trains
        if self._intake.trains != len(trains.rows):
            self._intake.know((trains.rows | trains.timetable).values())
        return self._intake

    def _read(self, request: object) -> Request:
        row = self._reader().read(request, self._day.ledger.requests.values())
        self._day.cover(row)
        return row

    def cancel(self, id: str) -> tuple[BrokenPromise, ...]:
        """Cancel a request. On a trip that has departed it stays listed, as a no-show.

        Cancelling it again does nothing.

        Returns
        -------
        tuple of BrokenPromise
            Mostly empty. But unless the bus may hold, a trip may not suit the others without this rider,
            and there may be no other way to serve them.

        Raises
        ------
        InputError
            If the id is unknown.
        """
        from drt_engine._live import bookings

        def cancel(repair: "Repair") -> None:
            ledger = repair.ledger
            if not isinstance(id, str) or (id not in ledger.requests and id not in ledger.cancelled):
                raise InputError(f"there is no request {quote(id)} to cancel; give the id of a booked one")
            if id not in ledger.cancelled:
                bookings.cancel(repair, id)

        return self._repair(cancel)

    # What goes wrong

    def _repair(self, trouble: Callable[["Repair"], None]) -> tuple[BrokenPromise, ...]:
        from drt_engine._live.trouble.repair import repairing

        with self._day.turn() as day, repairing(day) as repair:
            trouble(repair)
        log.repaired(repair.news, repair.reports)
        return tuple(repair.reports)

    def withdraw(self, vehicle: str, number: int, *, at_once: bool = False) -> tuple[BrokenPromise, ...]:
        """Take a vehicle out of service for the rest of the day.

        Parameters
        ----------
        vehicle, number
            The id of its kind, and which of that kind, counting from 1.
        at_once
            Whether a trip that is under way ends here and now. By default the bus finishes it.

        Returns
        -------
        tuple of BrokenPromise
            Those of its riders whom no other vehicle can serve as promised, and any stranded aboard.

        Raises
        ------
        InputError
            If the fleet has no such vehicle.
        """
        from drt_engine._live.trouble import vehicle_trouble

        bus, _ = read_bus(self._base, vehicle, number), check_options({"at_once": at_once}, _TYPES)
        return self._repair(lambda repair: vehicle_trouble.withdraw(repair, bus, at_once=at_once))

    def delay_vehicle(self, vehicle: str, number: int, seconds: Duration) -> tuple[BrokenPromise, ...]:
        """Say that a vehicle is late. A later report replaces an earlier one.

        Parameters
        ----------
        vehicle, number
            As for `withdraw`.
        seconds
            On a trip, how far it is behind the plan. Before its first trip, how late it starts that.
            Between trips, for how long from now it cannot leave.

        Returns
        -------
        tuple of BrokenPromise
            Those whose pickup moves or is off, and those who will now miss their train.

        Raises
        ------
        InputError
            If the fleet has no such vehicle, or `seconds` is negative.
        """
        from drt_engine._live.trouble import vehicle_trouble

        bus, late = read_bus(self._base, vehicle, number), read_delay(seconds)
        return self._repair(lambda repair: vehicle_trouble.delay(repair, bus, late))

    def delay_train(self, train: TrainName, seconds: Duration) -> tuple[BrokenPromise, ...]:
        """Expect a train `seconds` after its times in the timetable, or before them if that is negative.

        A later report replaces an earlier one, and also a cancellation.

        Returns
        -------
        tuple of BrokenPromise
            Mostly riders home, who now leave later. A late departure breaks no promise.

        Raises
        ------
        InputError
            If there is no such train, or it would run outside the service day.
        """
        row = delayed(self._train(train), seconds)
        return self._change_train(row.id, row)

    def cancel_train(self, train: TrainName) -> tuple[BrokenPromise, ...]:
        """Say that a train does not run. Its riders are booked for the next on its line, where that works.

        Returns
        -------
        tuple of BrokenPromise
            One for each of its riders, and for anybody who loses a place with them.

        Raises
        ------
        InputError
            If there is no such train.
        """
        return self._change_train(self._train(train).id, None)

    def _train(self, train: object) -> Train:
        """Its row in the timetable, or as it was added."""
        with self._day.turn() as day:
            key = self._reader().train(train)
            return day.trains.timetable.get(key) or day.trains.rows[key]

    def _change_train(self, key: str, expected: Train | None) -> tuple[BrokenPromise, ...]:
        """None cancels it."""
        from drt_engine._live.trouble.train_trouble import change_train

        def change(repair: "Repair") -> None:
            repair.ledger.predicted.drop(key)  # so that no message takes this back by saying nothing
            change_train(repair, key, expected)

        return self._repair(change)

    def apply_realtime(
        self, message: "bytes | str | os.PathLike[str]", gtfs: "Feed | Sequence[Feed]"
    ) -> tuple[BrokenPromise, ...]:
        """Move, cancel and add trains as a GTFS-Realtime message says. It needs the extra ``realtime``.

        A stale message changes nothing. That, and whatever else is left out, goes to the logger
        ``drt_engine`` as a warning.

        Parameters
        ----------
        message
            TripUpdates, as bytes or the path of a file. Nothing is fetched.
        gtfs
            The static feed that goes with it, as `build` takes it. It is read once, and again if it changes.

        Returns
        -------
        tuple of BrokenPromise
            As for `delay_train` and `cancel_train`.

        Raises
        ------
        InputError
            If the message or the feed cannot be read, or the feed has none of the instance's trains.
        """
        from drt_engine._live.trouble.realtime import Realtime

        with self._day.turn() as day:
            realtime = self._realtime = self._realtime or Realtime(self._base, day)
        return realtime.apply(message, gtfs)

    def acknowledge(self, id: int | str) -> None:
        """Take a notice off `notices`, once the rider has been told. Doing so again changes nothing.

        Parameters
        ----------
        id
            The notice's own, or a request's for all of that request's notices.

        Raises
        ------
        InputError
            If there has been no such notice or request.
        """
        with self._day.turn() as day:
            ledger = day.ledger
            if isinstance(id, str) and (id in ledger.requests or id in ledger.cancelled):
                numbers = [number for number, notice in ledger.notices.items() if notice.request == id]
            elif is_whole(id, 1, ledger.facts.get("notices", 0)):
                numbers = [int(id)] if id in ledger.notices else []
            else:
                raise InputError(
                    f"there is no notice {quote(id)}; give a notice's id, a number, or its request's id"
                )
            for number in numbers:
                ledger.notices.drop(number)
        log.acknowledged(numbers)

    # Time

    def advance(self, now: Time) -> tuple[Trip, ...]:
        """Set the clock. Trips that leave by then have departed.

        A time up to two minutes before the last one is ignored, as threads do not read the clock in turn.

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
            If `now` is further back than that.
        """
        with self._day.turn() as day:
            try:
                before, time = day.ledger.clock, self._intake.clock.now(now, day.ledger.now)
            except InputError as error:
                raise InputError(f"now: {error}") from None
            if time < before - tuning.STALE_SECONDS:
                fix = (
                    "write a time after midnight like 24:30"
                    if before - time > _DAY // 2
                    else "give a later time"
                )
                raise InputError(
                    f"now: the clock cannot go back from {format_time(before)} to {format_time(time)}; {fix}"
                )
            departed = tuple(day.advance(time))
            cut_off = day.ledger.displaced.keys() - day.claims.keys()
        log.departed(departed)
        if cut_off:
            self._repair(lambda _: None)
        return departed

    def improve(self, time_limit: float | None = None, *, iterations: int | None = None) -> float:
        """Look for a cheaper plan that keeps every promise, and return by how much the cost fell.

        Other threads' calls go ahead meanwhile, so it can run in the background.

        Parameters
        ----------
        time_limit, iterations
            Seconds of wall time, or a count that makes the result repeatable. Give at least one.
        """
        from drt_engine._live.planning.improvement import improve

        options = read_options(time_limit=time_limit, iterations=iterations)
        if time_limit is None and iterations is None:
            raise InputError("time_limit: it is missing; give the seconds to search for, such as 0.02")
        saving = improve(self._day, options.time_limit, options.iterations)
        log.improved(saving)
        return saving

    # Storing

    @classmethod
    def open(
        cls,
        path: str | os.PathLike[str],
        instance: Instance | str | os.PathLike[str] | Mapping[str, Any] | None = None,
        plan: Plan | str | os.PathLike[str] | Mapping[str, Any] | None = None,
        *,
        margin_seconds: int | None = None,
        seed: int | None = None,
        repeatable: bool | None = None,
    ) -> Self:
        """A dispatcher that keeps its day in an SQLite file. Each call is on disk before it returns.

        A call that cannot be stored raises `OSError`. End with `close`, or use ``with``.

        Parameters
        ----------
        path
            If it holds a day, that goes on. Else it is made.
        instance, plan
            What a new day starts from. A stored day must have begun with this instance, and keeps its plan.
        margin_seconds, seed, repeatable
            As for `Dispatcher`. A stored day keeps its own, and refuses others.

        Raises
        ------
        InputError
            If another dispatcher has the file open, or it is damaged or holds another day.
        """
        self, database = cls.__new__(cls), Database(path)
        options = {"margin_seconds": margin_seconds, "seed": seed, "repeatable": repeatable}
        checked = check_options({name: one for name, one in options.items() if one is not None}, _TYPES)
        given = None if instance is None else read_instance(instance)
        with database.opening():
            if state := database.reopen(given, checked):
                with runnable(path):
                    self._open(state, database)
            elif given is not None:
                Dispatcher.__init__(self, given, plan, **checked)
                database.create(self.__getstate__(), given)
                self._database, self._day.keep = database, database.keep
        return self

    def close(self) -> None:
        """Let go of any file that `open` took. That day can then be read and saved, but not changed."""
        if self._database is not None:
            self._database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the whole state as JSON. The file is replaced whole or not at all.

        Matrices of over 1,000 places and large street maps go to files beside it, once.

        Raises
        ------
        InputError
            If the file cannot be written, or has been changed since this dispatcher loaded or saved it.
        """
        self._saver.save(path, self.__getstate__)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """The dispatcher that `save` wrote to a file.

        Raises
        ------
        InputError
            If the file is missing or damaged.
        """
        self, known = cls.__new__(cls), KnownFiles()
        with runnable(path):
            self._open(read_state(path, known))
        self._saver.files = known
        return self

    def __getstate__(self) -> store.State:
        """A copy or a pickle runs a day of its own from here on, in memory."""
        with self._day.turn() as day:
            return store.State(self._base, day.ledger.copy(), [], day.seed, day.repeatable)

    def __setstate__(self, state: store.State) -> None:
        self._open(state)

    def __repr__(self) -> str:
        now = self.now
        return (
            f"<Dispatcher: {len(self.promises):,} booked{'' if now is None else f' at {format_time(now)}'}>"
        )
