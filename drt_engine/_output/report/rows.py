"""The page's tables. Rows refer to each other by position, and only the fields named here reach the page."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from drt_engine._model.instance import Located, Rejected, Request, Train, goes_home, longest_ride, time_of
from drt_engine._model.lookup import Lookup, duties, ride_seconds
from drt_engine._model.plan import Plan, Return, Trip, Unserved, Visit
from drt_engine._output.breaks import TakenBreak, breaks_of
from drt_engine._output.calls import Call, calls_of, most_spaces, station_wait

Entry = dict[str, Any]
Key = TypeVar("Key")


def places_of(plan: Plan) -> tuple[Located, ...]:
    """In the order of `Instance.places`."""
    return (*plan.instance.depots, *plan.instance.stops, *plan.instance.stations)


def returns_of(plan: Plan) -> dict[int, Return]:
    """By position in the plan. One whose vehicle makes no trip is a violation, and is not drawn."""
    moving = duties(plan.trips)
    return {k: back for k, back in enumerate(plan.returns) if (back.vehicle, back.number) in moving}


class Rows:
    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._lookup = Lookup(plan.instance)
        self._duties = dict(sorted(duties(plan.trips).items()))
        self._place_at = plan.instance.places
        # A train's arrival and its departure are a row each, keyed by whether it is the arrival.
        ways = (False, True) if any(map(goes_home, plan.instance.requests)) else (False,)
        self._trains = {
            (train.id, arrives): self._train(train, arrives)
            for train in plan.instance.trains
            for arrives in ways
            if (time_of(train, arrives)) is not None
        }
        self._train_at = _positions(self._trains)
        self._rider_at = _positions(self._lookup.requests)
        self._vehicle_at = _positions(self._duties)

    def tables(self) -> dict[str, list[Entry]]:
        plan, instance = self._plan, self._plan.instance
        return {
            "places": [self._place(place) for place in places_of(plan)],
            "trains": list(self._trains.values()),
            "vehicles": self._vehicles(),
            "trips": [self._trip(trip) for trip in plan.trips],
            "returns": [self._return(back) for back in returns_of(plan).values()],
            "riders": [*self._riders(), *map(_rejected, instance.rejected)],
        }

    def _place(self, place: Located) -> Entry:
        lookup = self._lookup
        kind = "stop" if place.id in lookup.stops else "depot" if place.id in lookup.depots else "station"
        return {"name": place.name or place.id, "kind": kind}

    def _train(self, train: Train, arrives: bool) -> Entry:
        return {
            "name": train.name or train.id,
            "station": self._place_at[train.station],
            "time": time_of(train, arrives),
            "arrives": arrives,
        }

    def _train_of(self, request: Request) -> int | None:
        return None if request.train is None else self._train_at[request.train, goes_home(request)]

    def _vehicles(self) -> list[Entry]:
        """Those that move. Two kinds of one name are told apart by their ids."""
        kinds = self._lookup.vehicles
        namesakes = Counter(kind.name or kind.id for kind in kinds.values())
        names = {
            key: kind.name if kind.name and namesakes[kind.name] == 1 else key for key, kind in kinds.items()
        }
        breaks = breaks_of(self._lookup, self._plan)
        return [
            {
                "name": f"{names[key]} {number}",
                "seats": kinds[key].seats,
                "spaces": _spaces(kinds[key].spaces),
                "trips": duty,
                "breaks": list(map(self._break, breaks[key, number])),
            }
            for (key, number), duty in self._duties.items()
        ]

    def _break(self, rest: TakenBreak) -> Entry:
        return {
            "start": rest.start,
            "end": rest.end,
            "place": self._place_at[rest.place],
            "runsBefore": rest.runs_before,
            "onDuty": rest.on_duty,
            "splitsShift": rest.splits_shift,
        }

    def _trip(self, trip: Trip) -> Entry:
        riders = [request for visit in trip.visits for request in self._lookup.boarding(visit.requests)]
        calls = list(calls_of(self._lookup, trip))
        visits = [call for call in calls if call.kind == "visit"]
        return {
            "vehicle": self._vehicle_at[trip.vehicle, trip.number],
            "origin": self._place_at[trip.origin],
            "departure": trip.departure,
            "boarding": self._boarding(calls[0]) if trip.boarding else None,
            "visits": list(map(self._visit, trip.visits, visits)),
            "station": None if trip.station is None else self._place_at[trip.station],
            "arrival": trip.arrival,
            "trains": sorted({train for train in map(self._train_of, riders) if train is not None}),
            "persons": sum(request.persons for request in riders),
            "seats": max((call.seats for call in calls), default=0),
            "spaces": _spaces(most_spaces(calls)),
            "metres": self._lookup.drive(trip).metres,
        }

    def _boarding(self, call: Call) -> Entry:
        return {"station": self._place_at[call.place], "time": call.time, "spaces": _spaces(call.spaces)}

    def _visit(self, visit: Visit, call: Call) -> Entry:
        return {
            "stop": self._place_at[visit.stop],
            "time": visit.time,
            "riders": [self._rider_at[key] for key in visit.requests],
            "hold": call.hold,
            "dwell": call.dwell,
            "aboard": call.persons,
            "spaces": _spaces(call.spaces),
        }

    def _return(self, back: Return) -> Entry:
        leg = self._lookup.leg(back.origin, back.depot)
        return {
            "vehicle": self._vehicle_at[back.vehicle, back.number],
            "departure": back.departure,
            "depot": self._place_at[back.depot],
            "arrival": back.arrival,
            "metres": 0 if leg is None else leg.metres,
        }

    def _riders(self) -> Iterable[Entry]:
        rides = {
            request.id: self._ride(request, position, visit)
            for position, trip in enumerate(self._plan.trips)
            for visit in trip.visits
            for request in self._lookup.boarding(visit.requests)
        }
        left = {entry.request: entry for entry in self._plan.unserved}
        for request in self._plan.instance.requests:
            yield {
                "id": request.id,
                "name": request.name,
                "persons": request.persons,
                "station": self._place_at[request.station],
                "train": self._train_of(request),
                "goesHome": goes_home(request),
                "spaces": _spaces(request.spaces),
                "boardingSeconds": request.boarding_seconds,
                "longestRide": longest_ride(self._lookup.rules, request),
                **(rides.get(request.id) or _unserved(left.get(request.id))),
            }

    def _ride(self, request: Request, position: int, visit: Visit) -> Entry:
        trip = self._plan.trips[position]
        ride = ride_seconds(request, trip, visit.time)
        pickup = visit.time - ride if goes_home(request) else visit.time
        marked: Entry = (
            {"name": f"{request.name or request.id} (no-show)"} if request.id in visit.no_shows else {}
        )
        return marked | {
            "status": "served",
            "trip": position,
            "stop": self._place_at[visit.stop],
            "pickup": pickup,
            "dropoff": pickup + ride,
            "walk": request.stops.get(visit.stop),
            "ride": ride,
            "wait": station_wait(self._lookup, request, trip),
        }


def _spaces(spaces: Mapping[str, int]) -> list[tuple[str, int]]:
    """As pairs, since a name such as "constructor" would be no ordinary key in the page's script."""
    return sorted((name, count) for name, count in spaces.items() if count)


def _positions(keys: Iterable[Key]) -> dict[Key, int]:
    return {key: position for position, key in enumerate(keys)}


def _unserved(entry: Unserved | None) -> Entry:
    if entry is None:
        return {"status": "unserved", "reason": "", "detail": "the plan does not mention this request"}
    return {"status": "unserved", "reason": entry.reason, "detail": entry.detail}


def _rejected(booking: Rejected) -> Entry:
    return {
        "id": booking.id,
        "name": booking.name,
        "persons": booking.persons,
        "status": "rejected",
        "row": booking.row,
        "detail": booking.cause,
    }
