"""What one message says of our trains."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from msgspec.structs import replace

from drt_engine._base.clock import HORIZON, format_time
from drt_engine._base.quote import quote
from drt_engine._model.instance import Train
from drt_engine._sources.gtfs.departures import Run
from drt_engine._sources.gtfs.realtime.additions import Additions
from drt_engine._sources.gtfs.realtime.journeys import Call, Note, along_pattern, as_listed, beyond
from drt_engine._sources.gtfs.realtime.matching import TIMES, Link, Match
from drt_engine._sources.gtfs.realtime.message import Relation, Start, TripUpdate
from drt_engine._sources.gtfs.realtime.railway import Railway
from drt_engine._sources.gtfs.trips import Mode, Route


class Expected(NamedTuple):
    train: Train | None  # None if it is cancelled, or does not stop
    entity: str  # the id of the message's entity that says so


def forecast(
    railway: Railway, updates: Sequence[TripUpdate], stamp: int, known: Mapping[str, Train], note: Note
) -> dict[str, Expected]:
    """By id, the trains that the updates predict or add. `known` has those that earlier ones added."""
    railway.runs.prepare(updates)
    reading = _Reading(railway, stamp, known, note)
    # While a feed moves on from ADDED, it gives each such trip in both ways.
    copies = [update for update in updates if update.relation == Relation.DUPLICATED]
    doubled = {trip_id for update in copies for trip_id in (update.start.trip_id, update.copy.trip_id)}
    for update in updates:
        if update.relation != Relation.ADDED or update.start.trip_id not in doubled:
            reading.take(update)
    return reading.added | {key: _expected(times) for key, times in reading.times.items()}


class _Time(NamedTuple):
    train: Train
    seconds: int | None  # None: riders cannot get on or off
    entity: str


def _expected(times: Mapping[bool, _Time]) -> Expected:
    """A row's time that is not predicted moves with its other one."""
    arriving, (train, seconds, entity) = max(times.items(), key=lambda item: item[0])
    if seconds is None or any(time.seconds is None for time in times.values()):
        return Expected(None, entity)
    late = seconds - getattr(train, TIMES[arriving])
    moved = {
        field: min(max(times[arrives].seconds or 0 if arrives in times else due + late, 0), HORIZON)
        for arrives, field in TIMES.items()
        if (due := getattr(train, field)) is not None
    }
    if len(moved) == len(TIMES):
        moved["arrival"] = min(moved.values())
    return Expected(replace(train, **moved), entity)


class _Reading:
    def __init__(self, railway: Railway, stamp: int, known: Mapping[str, Train], note: Note) -> None:
        self._railway, self._runs, self._stops = railway, railway.runs, railway.feed.stops
        self._stamp, self._additions, self._note = stamp, Additions(railway, known), note
        self._gaps: dict[Run, int] = {}  # how far from its start the run that stands for each one starts
        self.times: dict[str, dict[bool, _Time]] = defaultdict(dict)  # by train, and whether it arrives
        self.added: dict[str, Expected] = {}

    def take(self, update: TripUpdate) -> None:
        railway, relation, name = self._railway, update.relation, quote(update.name)
        extra = relation == Relation.NEW or (
            relation == Relation.ADDED and update.start.trip_id not in railway.feed.trips.index
        )
        trip = None if extra else self._runs.trip(update, railway.today)
        if trip is not None and self._runs.calling[trip]:
            if relation == Relation.UNKNOWN:
                self._note("relation", f"trip {name} has an unknown schedule_relationship, so it is left out")
            else:
                self._take_trip(update, trip)
        elif update.cancels:
            if (
                not self._cancel_added(update, update.name)
                and trip is None
                and self._runs.is_ours(update.route_id)
            ):
                self._note_unknown(update)
        elif not railway.stop_ids.isdisjoint(update.stop_ids):
            if extra or trip is not None or self._additions.earlier(update.name):
                self._add(update, update.name, as_listed(update, self._stops, self._note), trip)
            else:
                self._note_unknown(update)
        elif trip is None and not extra and self._runs.is_ours(update.route_id):
            self._note_unknown(update)

    def _take_trip(self, update: TripUpdate, trip: int) -> None:
        runs, feed, start = self._runs, self._railway.feed, update.start
        repeats, copied = trip in feed.trips.frequencies, update.relation == Relation.DUPLICATED
        if copied:
            start = update.copy
        if start.time is None and (copied or repeats):
            self._note("start", f"trip {quote(update.name)} needs a start_time to tell which run it is")
            return
        run = runs.run(trip, start, update.moment, self._stamp)
        due = runs.scheduled(run)
        if update.relation == Relation.ADDED:
            copied = due is None or not feed.calendar.running(due.day)[trip]
        if copied:
            self._add_copy(update, run, start)
        elif update.cancels and self._cancel_added(update, _copy_name(update, run)):
            return
        elif due is None and repeats:
            self._note("run", f"trip {quote(update.name)} has no run at {format_time(run.start)} in the feed")
        elif due is None:  # a start_time that the timetable does not have says nothing
            due = runs.run(trip, start._replace(time=None), update.moment, self._stamp)
            self._move(update, due, runs.origin(due))
        else:
            gap = abs(runs.origin(run) - runs.origin(due))
            if due in self._gaps and gap != self._gaps[due]:
                self._note("headway", f"trip {quote(update.name)} runs more often than its headway says")
            if gap <= self._gaps.get(due, gap):
                self._gaps[due] = gap
                self._move(update, due, runs.origin(run))

    def _move(self, update: TripUpdate, run: Run, origin: int) -> None:
        links = self._railway.links.get(run, ())
        if update.cancels:
            for match, link in links:
                self._set(update, match, link, None)
        elif update.relation == Relation.REPLACEMENT and update.is_timed:
            self._replace(update, run, as_listed(update, self._stops, self._note))
        elif links:
            pattern = self._runs.pattern(run.trip)
            journey = along_pattern(update, pattern, origin, self._stamp, self._stops, self._note)
            for match, link in links:
                self._set_call(update, match, link, journey, link.boarding.call)

    def _replace(self, update: TripUpdate, run: Run, journey: list[Call]) -> None:
        links, stops = self._railway.links.get(run, ()), self._stops
        for match, link in links:
            due = self._runs.origin(run) - run.start + link.boarding.time
            here = [k for k, call in enumerate(journey) if stops.together(call.stop, link.boarding.stop)]
            if here:
                nearest = min((abs((journey[k].departure or due) - due), k) for k in here)[1]
                if nearest or not link.boarding.departure.arrives or self._runs.origin(run) > self._stamp:
                    self._set_call(update, match, link, journey, nearest)
                elif journey[0].arrival:  # against the specification, some feeds drop the calls that are over
                    self._set(update, match, link, journey[0].arrival if journey[0].alights else None)
            elif due > self._stamp:
                self._set(update, match, link, None)
        usual = {
            m.id for stop in self._runs.pattern(run.trip).stops for m in self._railway.stations.get(stop, ())
        }
        self._add(update, update.name, journey, run.trip, but=usual)

    def _set_call(
        self, update: TripUpdate, match: Match, link: Link, journey: list[Call], position: int
    ) -> None:
        call, arriving = journey[position], link.boarding.departure.arrives
        # A train that turns back early still reaches the station, but takes nobody on from it.
        if not (call.alights if arriving else call.boards) or not beyond(journey, position, arriving):
            self._set(update, match, link, None)
        elif moment := call.time(arriving):
            self._set(update, match, link, moment)

    def _set(self, update: TripUpdate, match: Match, link: Link, moment: int | None) -> None:
        seconds = None if moment is None else self._railway.shown(moment, match)
        self.times[link.train.id][link.boarding.departure.arrives] = _Time(link.train, seconds, update.entity)

    def _add_copy(self, update: TripUpdate, run: Run, start: Start) -> None:
        pattern, origin = self._runs.pattern(run.trip), self._runs.origin(run)
        journey = [
            call._replace(
                arrival=call.arrival or (None if arrival is None else origin + arrival),
                departure=call.departure or (None if departure is None else origin + departure),
            )
            for call, arrival, departure in zip(
                along_pattern(update, pattern, origin, self._stamp, self._stops, self._note),
                pattern.arrivals,
                pattern.departures,
                strict=True,
            )
        ]
        own = start.trip_id not in ("", update.start.trip_id)
        self._add(update, start.trip_id if own else _copy_name(update, run), journey, run.trip)

    def _add(
        self, update: TripUpdate, name: str, journey: list[Call], trip: int | None, but: Collection[str] = ()
    ) -> None:
        trips = self._railway.feed.trips
        route = (
            trips.routes_by_id.get(update.route_id, Route("Added train", Mode.OTHER))
            if trip is None
            else trips.routes[trip]
        )
        for key, row in self._additions.rows(name, route, journey, but):
            self.added[key] = Expected(row, update.entity)
        if not any(call.departure for call in journey):
            self._note("untimed", f"the added trip {quote(name)} gives no times, so it is left out")

    def _cancel_added(self, update: TripUpdate, name: str) -> bool:
        keys = self._additions.earlier(name)
        self.added |= dict.fromkeys(keys, Expected(None, update.entity))
        return bool(keys)

    def _note_unknown(self, update: TripUpdate) -> None:
        self._note(
            "trip",
            f"trip {quote(update.name)} is not in the static feed, so it is left out; "
            "check that the static feed is the current one",
        )


def _copy_name(update: TripUpdate, run: Run) -> str:
    return f"{update.name}-{format_time(run.start, short=True).replace(':', '')}"
