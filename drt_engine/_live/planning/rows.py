"""Between the ledger's words and the kernels' rows: terms on the way in, timed trips on the way out."""

from collections.abc import Sequence
from itertools import groupby, pairwise
from operator import itemgetter

import numpy as np
from msgspec.structs import replace

from drt_engine._kernels.core.problem import NONE, Candidate, Request
from drt_engine._kernels.core.timetable import new_timetable
from drt_engine._kernels.jit import Array
from drt_engine._kernels.live import Ride, Sheet
from drt_engine._live.ledger import Bus, Duty
from drt_engine._live.planning.terms import Terms
from drt_engine._model.instance import Instance
from drt_engine._model.plan import Boarding, Trip, Visit
from drt_engine._solver import arrays


def write_terms(
    instance: Instance, calls: arrays.Connections, riders: Sequence[Terms]
) -> tuple[Array[Request], Array[Candidate]]:
    """Rows that count from 0. Each rider must have a stop."""
    narrowed = [
        replace(
            terms.request,
            stops={stop: terms.request.stops[stop] for stop in terms.opens},
            window=(min(terms.opens.values()), terms.closes),
        )
        for terms in riders
    ]
    requests, candidates = arrays.demand(instance, narrowed, calls)
    requests.array["earliest"] = [terms.earliest for terms in riders]
    requests.array["latest"] = [terms.latest for terms in riders]
    candidates.array["opens"] = np.array([time for terms in riders for time in terms.opens.values()])
    return requests, candidates


def new_sheet(rows: int, whole_day: bool) -> Sheet:
    return Sheet(rides=Array(Ride, rows), timetable=new_timetable(rows * whole_day))


class SheetReader:
    def __init__(self, instance: Instance) -> None:
        self._places, self._driving = list(instance.places), instance.matrices()[0]

    def trips(self, sheet: Sheet, bus: Bus, ids: Sequence[str]) -> Duty:
        rides, places, trips = sheet.rides.array[: sheet.size], self._places, []
        starts, rows = np.flatnonzero(rides["opens_trip"]).tolist(), rides.tolist()
        for first, end in pairwise([*starts, len(rows)]):
            origin, departure, start, station, arrival = rows[first][4:]
            visits = tuple(
                Visit(places[stop], time, tuple([ids[ride[0]] for ride in riders]))
                for (stop, time), riders in groupby(rows[first:end], itemgetter(1, 2))
            )
            boarding = None
            if start != NONE:
                approach = 0 if start == origin else self._driving.item(origin, start)
                boarding = Boarding(places[start], departure + approach)
            goal = None if station == NONE else places[station]
            trips.append(Trip(*bus, places[origin], departure, visits, goal, arrival, boarding))
        return tuple(trips)
