"""What an operator asks of a plan first."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from drt_engine._model.breaks import place_break
from drt_engine._model.instance import goes_home
from drt_engine._model.lateness import courses, missing_train
from drt_engine._model.lookup import Lookup, calls, duties
from drt_engine._model.plan import Plan, Return, Trip

# An ordinary bad morning and a wet one. If more than this share miss their train, say what helps.
FRAGILE_SHARES = {10: 0.05, 20: 0.2}
SLOWER_PERCENTS = tuple(FRAGILE_SHARES)


class OperatorFigures(NamedTuple):
    """Counts are persons. Kilometres and hours include the returns."""

    persons: int
    served: int
    to_train: int  # those served who have a train to catch
    missing_as_planned: int  # 0 in a valid plan, unless under ``sync: none``
    missing: dict[int, int]  # those who miss their train, by each of `SLOWER_PERCENTS`
    km: float
    empty_km: float
    vehicle_hours: float  # from each vehicle's first departure to its last arrival, less its breaks

    @property
    def empty_share(self) -> float | None:
        return self.empty_km / self.km if self.km else None

    @property
    def persons_per_vehicle_hour(self) -> float | None:
        return self.served / self.vehicle_hours if self.vehicle_hours > 0 else None

    @property
    def fragile_at(self) -> int | None:
        """The least of `SLOWER_PERCENTS` at which many miss a train that they catch as planned."""
        for slower, share in FRAGILE_SHARES.items():
            if self.missing[slower] - self.missing_as_planned > share * self.to_train:
                return slower
        return None

    @property
    def fragile(self) -> bool:
        return self.fragile_at is not None


def operator_figures(plan: Plan) -> OperatorFigures:
    """In plain Python, so nothing compiles. The plan may break rules."""
    lookup, requests = Lookup(plan.instance), plan.instance.requests
    carried = {key for trip in plan.trips for visit in trip.visits for key in visit.requests}
    days = courses(lookup, plan.trips, plan.returns)
    legs = list(_legs(lookup, plan))
    backs = {(back.vehicle, back.number): [back] for back in plan.returns}
    seconds = sum(
        _seconds_on_duty(lookup, [*(plan.trips[position] for position in duty), *backs.get(vehicle, [])])
        for vehicle, duty in duties(plan.trips).items()
    )

    def missing(percent: int) -> int:
        return sum(request.persons for request in missing_train(days, percent / 100))

    return OperatorFigures(
        persons=sum(request.persons for request in requests),
        served=sum(request.persons for request in requests if request.id in carried),
        to_train=sum(one.request.persons for day in days for one in day.journeys if one.margin is not None),
        missing_as_planned=missing(0),
        missing={percent: missing(percent) for percent in SLOWER_PERCENTS},
        km=sum(metres for metres, _ in legs) / 1000,
        empty_km=sum(metres for metres, aboard in legs if not aboard) / 1000,
        vehicle_hours=seconds / 3600,
    )


def _legs(lookup: Lookup, plan: Plan) -> Iterator[tuple[int, int]]:
    """Each leg's metres, and the parties aboard."""
    for trip in plan.trips:
        homeward = [list(map(goes_home, lookup.boarding(visit.requests))) for visit in trip.visits]
        aboard = [0] if trip.boarding is None else [0, sum(map(sum, homeward))]
        for parties in homeward:
            aboard.append(aboard[-1] + parties.count(False) - parties.count(True))
        places = [trip.origin, *(place for place, _ in calls(trip))]
        for ends, count in zip(pairwise(places), aboard, strict=False):
            if leg := lookup.leg(*ends):
                yield leg.metres, count
    for back in plan.returns:
        if leg := lookup.leg(back.origin, back.depot):
            yield leg.metres, 0


def _seconds_on_duty(lookup: Lookup, runs: Sequence[Trip | Return]) -> int:
    vehicle = lookup.vehicles.get(runs[0].vehicle)
    rests = [place_break(rest, runs) for rest in (vehicle.breaks if vehicle else ())]
    resting = sum(rest.end - rest.start for rest in rests if rest and 0 < rest.runs_before < len(runs))
    return runs[-1].arrival - runs[0].departure - resting
