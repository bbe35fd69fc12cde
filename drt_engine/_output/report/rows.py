"""The page's tables. Rows refer to each other by position, and only the fields named here reach the page."""

from collections import Counter
from collections.abc import Iterable
from typing import Any, TypeVar

from drt_engine._model.instance import Located, Rejected, Request, Train
from drt_engine._model.lookup import Lookup, duties
from drt_engine._model.plan import Plan, Trip, Unserved, Visit

Entry = dict[str, Any]
Key = TypeVar("Key")


def places_of(plan: Plan) -> tuple[Located, ...]:
    """In the order of `Instance.places`."""
    return (*plan.instance.depots, *plan.instance.stops, *plan.instance.stations)


class Rows:
    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._lookup = Lookup(plan.instance)
        self._duties = dict(sorted(duties(plan.trips).items()))
        self._place_at = plan.instance.places
        self._train_at = _positions(self._lookup.trains)
        self._rider_at = _positions(self._lookup.requests)
        self._vehicle_at = _positions(self._duties)

    def tables(self) -> dict[str, list[Entry]]:
        plan, instance = self._plan, self._plan.instance
        return {
            "places": [self._place(place) for place in places_of(plan)],
            "trains": [self._train(train) for train in instance.trains],
            "vehicles": self._vehicles(),
            "trips": [self._trip(trip) for trip in plan.trips],
            "riders": [*self._riders(), *map(_rejected, instance.rejected)],
        }

    def _place(self, place: Located) -> Entry:
        lookup = self._lookup
        kind = "stop" if place.id in lookup.stops else "depot" if place.id in lookup.depots else "station"
        return {"name": place.name or place.id, "kind": kind}

    def _train(self, train: Train) -> Entry:
        return {
            "name": train.name or train.id,
            "station": self._place_at[train.station],
            "departure": train.departure,
        }

    def _vehicles(self) -> list[Entry]:
        """Those that move. Two kinds of one name are told apart by their ids."""
        kinds = self._lookup.vehicles
        namesakes = Counter(kind.name or kind.id for kind in kinds.values())
        names = {
            key: kind.name if kind.name and namesakes[kind.name] == 1 else key for key, kind in kinds.items()
        }
        return [
            {"name": f"{names[key]} {number}", "seats": kinds[key].seats, "trips": duty}
            for (key, number), duty in self._duties.items()
        ]

    def _trip(self, trip: Trip) -> Entry:
        aboard = [request for visit in trip.visits for request in self._lookup.boarding(visit.requests)]
        return {
            "vehicle": self._vehicle_at[trip.vehicle, trip.number],
            "origin": self._place_at[trip.origin],
            "departure": trip.departure,
            "visits": [self._visit(visit) for visit in trip.visits],
            "station": self._place_at[trip.station],
            "arrival": trip.arrival,
            "trains": sorted(
                {self._train_at[request.train] for request in aboard if request.train is not None}
            ),
            "persons": sum(request.persons for request in aboard),
            "seats": sum(request.seats for request in aboard),
            "metres": self._lookup.drive(trip).metres,
        }

    def _visit(self, visit: Visit) -> Entry:
        riders = [self._rider_at[key] for key in visit.requests]
        return {"stop": self._place_at[visit.stop], "time": visit.time, "riders": riders}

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
                "train": None if request.train is None else self._train_at[request.train],
                **(rides.get(request.id) or _unserved(left.get(request.id))),
            }

    def _ride(self, request: Request, position: int, visit: Visit) -> Entry:
        arrival, due = self._plan.trips[position].arrival, self._lookup.connection(request).due
        marked: Entry = (
            {"name": f"{request.name or request.id} (no-show)"} if request.id in visit.no_shows else {}
        )
        return marked | {
            "status": "served",
            "trip": position,
            "stop": self._place_at[visit.stop],
            "pickup": visit.time,
            "walk": request.stops.get(visit.stop),
            "ride": arrival - visit.time,
            "wait": None if due is None else due - arrival,
        }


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
