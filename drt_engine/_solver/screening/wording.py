"""A code and a sentence for each finding. A figure is a bound that holds for every trip."""

from functools import cached_property
from typing import Any

from numpy.typing import NDArray

from drt_engine._base.clock import HORIZON, format_time
from drt_engine._base.text import counted, duration
from drt_engine._kernels.core import reach
from drt_engine._kernels.core.problem import Problem
from drt_engine._model.instance import Instance
from drt_engine._model.plan import Reason, Unserved


def _clock(seconds: int) -> str:
    return format_time(seconds, short=True)


class Wording:
    """Each public method takes a request's row, then the figures of the finding."""

    def __init__(self, instance: Instance, problem: Problem, attempts: NDArray[Any], most_seats: int) -> None:
        self.instance, self.requests, self.rules = instance, instance.requests, instance.rules
        self.attempts, self.most_seats = attempts, most_seats
        self.earliest, self.latest = problem.requests.array["earliest"], problem.requests.array["latest"]
        self.seconds, self.metres = problem.seconds.array, problem.metres.array

    @cached_property
    def _place_ids(self) -> list[str]:
        return list(self.instance.places)

    def _say(self, row: int, reason: Reason, sentence: str) -> Unserved:
        return Unserved(self.requests[row].id, reason, sentence)

    def _goal(self, row: int) -> str:
        request = self.requests[row]
        if request.train is None or self.rules.sync == "none":
            return f"reaches station {request.station} by {_clock(HORIZON)}"
        return f"makes train {request.train}"

    def _times(self, row: int) -> str:
        request, parts = self.requests[row], []
        if request.window != (0, HORIZON):
            parts.append(f"picks it up between {_clock(request.window[0])} and {_clock(request.window[1])}")
        earliest, latest = self.earliest.item(row), self.latest.item(row)
        when = f"between {_clock(earliest)} and" if earliest else "by"
        return " and ".join([*parts, f"reaches station {request.station} {when} {_clock(latest)}"])

    def _upper_limits(self) -> str:
        seconds, metres = self.rules.max_trip_seconds, self.rules.max_trip_metres
        limits = [] if seconds is None else [duration(seconds)]
        return " and ".join(limits if metres is None else [*limits, f"{metres:,} m"]) or "48 hours"

    def no_stop(self, row: int) -> Unserved:
        return self._say(row, "no_stop", "it has no candidate stop")

    def too_large(self, row: int) -> Unserved:
        fleet = (
            "there is no vehicle" if self.most_seats < 0 else f"the largest vehicle has {self.most_seats:,}"
        )
        return self._say(
            row, "too_large", f"it needs {counted(self.requests[row].seats, 'seat')}, but {fleet}"
        )

    def no_way_on(self, row: int) -> Unserved:
        station = self.requests[row].station
        return self._say(row, "unreachable", f"no chain of roads leads from its stops to station {station}")

    def no_way_there(self, row: int) -> Unserved:
        station = self.requests[row].station
        way = f"from a depot of a vehicle with the seats over one of its stops to station {station}"
        return self._say(row, "unreachable", f"no chain of roads leads {way}")

    def beyond_the_day(self, row: int) -> Unserved:
        way = f"to one of its stops and on to station {self.requests[row].station}"
        return self._say(row, "timing", f"no vehicle with the seats can get {way} within the service day")

    def late(self, row: int, ride: int) -> Unserved:
        last, goal = self.latest.item(row) - ride, self._goal(row)
        if last < 0:
            sentence = f"the ride takes at least {duration(ride)}, so no pickup from 00:00 on {goal}"
        else:
            opens = _clock(self.requests[row].window[0])
            sentence = f"its window opens at {opens}, but the last pickup that {goal} is at {_clock(last)}"
        return self._say(row, "timing", sentence)

    def early(self, row: int, ride: int) -> Unserved:
        return self._say(row, "timing", f"{self._too_early(row)}, and no ride can last over {duration(ride)}")

    def _too_early(self, row: int) -> str:
        request = self.requests[row]
        arrival = f"a bus for train {request.train} may not arrive before {_clock(self.earliest.item(row))}"
        return f"its window closes at {_clock(request.window[1])}, but {arrival}"

    def fetched_late(self, row: int, pickup: int) -> Unserved:
        closes = _clock(self.requests[row].window[1])
        fetch = f"no vehicle with the seats can pick it up before {_clock(pickup)}"
        return self._say(row, "timing", f"its window closes at {closes}, but {fetch}")

    def delivered_late(self, row: int, arrival: int) -> Unserved:
        deliver = f"bring it to station {self.requests[row].station} before {_clock(arrival)}"
        latest = _clock(self.latest.item(row))
        return self._say(
            row, "timing", f"it must arrive by {latest}, but no vehicle with the seats can {deliver}"
        )

    def after_the_shifts(self, row: int, arrival: int, shift_end: int) -> Unserved:
        shift = f"the last shift of a vehicle with the seats ends at {_clock(shift_end)}"
        return self._say(row, "timing", f"it cannot arrive before {_clock(arrival)}, but {shift}")

    def between_shifts(self, row: int) -> Unserved:
        trip = f"a trip that {self._times(row)}"
        return self._say(row, "timing", f"no vehicle with the seats can make, within its shift, {trip}")

    def not_within_limits(self, row: int) -> Unserved:
        trip = f"a trip of at most {self._upper_limits()} that {self._times(row)}"
        return self._say(row, "timing", f"no vehicle with the seats can make, within its shift, {trip}")

    def too_long(self, row: int, seconds: int, metres: int) -> Unserved:
        max_seconds, max_metres = self.rules.max_trip_seconds, self.rules.max_trip_metres
        if max_seconds is not None and seconds > max_seconds:
            sentence = (
                f"a trip for it takes at least {duration(seconds)}, but the limit is {duration(max_seconds)}"
            )
        elif max_metres is not None and metres > max_metres:
            sentence = f"a trip for it covers at least {metres:,} m, but the limit is {max_metres:,} m"
        else:
            sentence = f"no trip for it stays within {self._upper_limits()}"
        return self._say(row, "trip_limit", sentence)

    def too_short(self, row: int, metres: int) -> Unserved:
        trip = f"no trip to station {self.requests[row].station}, alone or shared, can exceed {metres:,} m"
        return self._say(row, "not_alone", f"a trip must cover {self.rules.min_trip_metres:,} m, but {trip}")

    def no_company(self, row: int, outcome: int) -> Unserved:
        """`outcome` is the best of its trips alone, later trips included."""
        reason: Reason = "timing" if reach.LATE <= outcome <= reach.OFF_SHIFT else "not_alone"
        miss = self._nearest_miss(row)
        if reason == "timing" and self.attempts.item(row)[1] == reach.ROADLESS:
            miss = f"a direct trip must start at a station, and none within a shift {self._times(row)}"
        sentence = f"no other request can share its trip, and it cannot ride alone ({miss})"
        return self._say(row, reason, sentence)

    def not_alone(self, row: int) -> Unserved:
        alone = f"it cannot ride alone on a vehicle's first trip ({self._nearest_miss(row)})"
        return self._say(row, "not_alone", f"{alone}, and no other trip was found for it")

    def no_room(self, row: int) -> Unserved:
        stop = self._place_ids[self.attempts.item(row)[2]]
        return self._say(
            row, "no_room", f"it could ride alone from stop {stop}, but no vehicle was found free"
        )

    def _nearest_miss(self, row: int) -> str:
        """What is wrong with the trip alone from a depot that keeps most rules."""
        _, outcome, stop, depot = self.attempts.item(row)
        request, rules, ids = self.requests[row], self.rules, self._place_ids
        if outcome == reach.ROADLESS:
            return "no vehicle with the seats has usable direct roads from a depot over a stop to the station"
        station = self.instance.places[request.station]
        ride = self.seconds.item(stop, station)
        if outcome in (reach.LATE, reach.EARLY):
            direct = f"the direct ride from stop {ids[stop]} takes {duration(ride)}"
            if outcome == reach.EARLY:
                return f"{self._too_early(row)}, and {direct}"
            latest = _clock(self.latest.item(row))
            return (
                f"its window opens at {_clock(request.window[0])}, it must arrive by {latest}, and {direct}"
            )
        if outcome == reach.OFF_SHIFT:
            return (
                f"no vehicle with the seats has time in its shift for a direct trip that {self._times(row)}"
            )
        trip = f"the trip from depot {ids[depot]} over stop {ids[stop]}"
        if outcome == reach.TOO_SLOW:
            seconds = self.seconds.item(depot, stop) + ride
            return (
                f"{trip} takes {duration(seconds)}, over the limit of {duration(rules.max_trip_seconds or 0)}"
            )
        metres = self.metres.item(depot, stop) + self.metres.item(stop, station)
        if outcome == reach.TOO_FAR:
            return f"{trip} covers {metres:,} m, over the limit of {rules.max_trip_metres:,} m"
        return f"{trip} covers {metres:,} m, under the minimum of {rules.min_trip_metres:,} m"
