"""A code and a sentence for each finding. A figure is a bound that holds for every trip."""

from functools import cached_property
from typing import Any

from numpy.typing import NDArray

from drt_engine._base.clock import HORIZON, format_time
from drt_engine._base.text import counted, duration
from drt_engine._kernels.core import reach
from drt_engine._kernels.core.problem import Problem
from drt_engine._model.instance import Instance, goes_home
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
        self.dwell, self.max_hold, self.whole_day = problem.dwell.array, problem.max_hold, problem.whole_day
        self.returns = any(vehicle.end_depot is not None for vehicle in instance.vehicles)

    @cached_property
    def _place_ids(self) -> list[str]:
        return list(self.instance.places)

    def _say(self, row: int, reason: Reason, sentence: str) -> Unserved:
        return Unserved(self.requests[row].id, reason, sentence)

    def _home(self, row: int) -> bool:
        return goes_home(self.requests[row])

    def _ends(self, row: int, stop: str = "one of its stops") -> tuple[str, str]:
        """Where it gets on, and where off."""
        station = f"station {self.requests[row].station}"
        return (station, stop) if self._home(row) else (stop, station)

    @property
    def _shift(self) -> str:
        return "its shift, the return included" if self.returns else "its shift"

    def _goal(self, row: int) -> str:
        request = self.requests[row]
        if request.train is None or self.rules.sync == "none":
            return f"reaches station {request.station} by {_clock(HORIZON)}"
        return f"makes train {request.train}"

    def _times(self, row: int) -> str:
        request, home = self.requests[row], self._home(row)
        earliest, latest = self.earliest.item(row), self.latest.item(row)
        when = f"between {_clock(earliest)} and" if earliest else "by"
        call = f"{when} {_clock(latest)}"
        if home and latest == HORIZON and earliest:
            call = f"from {_clock(earliest)} on"
        parts = [f"{'leaves' if home else 'reaches'} station {request.station} {call}"]
        if request.window != (0, HORIZON):
            opens, closes = map(_clock, request.window)
            parts.insert(home, f"{'drops it off' if home else 'picks it up'} between {opens} and {closes}")
        return " and ".join(parts)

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
        on, off = self._ends(row, "its stops")
        return self._say(row, "unreachable", f"no chain of roads leads from {on} to {off}")

    def no_way_there(self, row: int) -> Unserved:
        on, off = self._ends(row)
        way = f"from a depot of a vehicle with the seats over {on} to {off}"
        return self._say(row, "unreachable", f"no chain of roads leads {way}")

    def no_way_back(self, row: int) -> Unserved:
        way = f"from {self._ends(row)[1]} to the end_depot of a vehicle that can bring it there"
        return self._say(row, "unreachable", f"no chain of roads leads {way}")

    def beyond_the_day(self, row: int) -> Unserved:
        on, off = self._ends(row)
        way = f"to {on} and on to {off}{', and end its duty,' * self.returns}"
        return self._say(row, "timing", f"no vehicle with the seats can get {way} within the service day")

    def late(self, row: int, ride: int) -> Unserved:
        last, goal = self.latest.item(row) - ride, self._goal(row)
        if self._home(row):
            sentence = f"{self._too_late(row)}, and the ride takes at least {duration(ride)}"
        elif last < 0:
            sentence = f"the ride takes at least {duration(ride)}, so no pickup from 00:00 on {goal}"
        else:
            opens = _clock(self.requests[row].window[0])
            sentence = f"its window opens at {opens}, but the last pickup that {goal} is at {_clock(last)}"
        return self._say(row, "timing", sentence)

    def _too_late(self, row: int) -> str:
        request = self.requests[row]
        opens, closes = map(_clock, request.window)
        if not self._home(row):
            return f"its window opens at {opens}, it must arrive by {_clock(self.latest.item(row))}"
        ready = self.earliest.item(row)
        train = f" from train {request.train}" if ready else ""
        return f"its window closes at {closes}, it cannot board{train} before {_clock(ready)}"

    def early(self, row: int, ride: int) -> Unserved:
        longest = f"no ride can last over {duration(ride)}{', holds included' * (self.max_hold > 0)}"
        return self._say(row, "timing", f"{self._too_early(row)}, and {longest}")

    def _too_early(self, row: int) -> str:
        request = self.requests[row]
        opens, closes = map(_clock, request.window)
        bus = f"a bus for train {request.train}"
        if self._home(row):
            return f"its window opens at {opens}, but {bus} must leave by {_clock(self.latest.item(row))}"
        arrival = f"may not arrive before {_clock(self.earliest.item(row))}"
        return f"its window closes at {closes}, but {bus} {arrival}"

    def _deadlines(self, row: int) -> tuple[str, str]:
        """By when it must get on, and by when off."""
        request, home = self.requests[row], self._home(row)
        window = f"its window closes at {_clock(request.window[1])}"
        call = f"it must {'board' if home else 'arrive'} by {_clock(self.latest.item(row))}"
        return (call, window) if home else (window, call)

    def fetched_late(self, row: int, on: int) -> Unserved:
        fetch = f"no vehicle with the seats can pick it up before {_clock(on)}"
        return self._say(row, "timing", f"{self._deadlines(row)[0]}, but {fetch}")

    def delivered_late(self, row: int, off: int) -> Unserved:
        deliver = f"no vehicle with the seats can bring it to {self._ends(row)[1]} before {_clock(off)}"
        return self._say(row, "timing", f"{self._deadlines(row)[1]}, but {deliver}")

    def after_the_shifts(self, row: int, off: int, shift_end: int) -> Unserved:
        arrive = "reach its stop" if self._home(row) else "arrive"
        return self._past(row, f"it cannot {arrive} before {_clock(off)}", shift_end)

    def done_late(self, row: int, done: int, shift_end: int) -> Unserved:
        duty = "duty" if self.returns else "trip"
        return self._past(row, f"a {duty} that serves it cannot end before {_clock(done)}", shift_end)

    def _past(self, row: int, finding: str, shift_end: int) -> Unserved:
        shift = f"the last shift of a vehicle with the seats ends at {_clock(shift_end)}"
        return self._say(row, "timing", f"{finding}, but {shift}")

    def between_shifts(self, row: int) -> Unserved:
        return self._no_time_for(row, "a trip")

    def not_within_limits(self, row: int) -> Unserved:
        return self._no_time_for(row, f"a trip of at most {self._upper_limits()}")

    def _no_time_for(self, row: int, trip: str) -> Unserved:
        nobody = f"no vehicle with the seats can make, within {self._shift},"
        return self._say(row, "timing", f"{nobody} {trip} that {self._times(row)}")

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
        way = "from" if self._home(row) else "to"
        trip = f"no trip {way} station {self.requests[row].station}, alone or shared, can exceed {metres:,} m"
        return self._say(row, "not_alone", f"a trip must cover {self.rules.min_trip_metres:,} m, but {trip}")

    def no_company(self, row: int, outcome: int) -> Unserved:
        """`outcome` is the best of its trips alone, later trips included."""
        reason: Reason = "timing" if reach.LATE <= outcome <= reach.OFF_SHIFT else "not_alone"
        miss = self._nearest_miss(row)
        if reason == "timing" and self.attempts.item(row)[1] == reach.ROADLESS:
            start = "needs another before or after it" if self.whole_day else "must start at a station"
            miss = f"a direct trip {start}, and none within a shift {self._times(row)}"
        sentence = f"no other request can share its trip, and it cannot ride alone ({miss})"
        return self._say(row, reason, sentence)

    def not_alone(self, row: int) -> Unserved:
        alone = f"it cannot ride alone on a vehicle's first trip ({self._nearest_miss(row)})"
        return self._say(row, "not_alone", f"{alone}, and no other trip was found for it")

    def no_room(self, row: int) -> Unserved:
        stop = f"{'to' if self._home(row) else 'from'} stop {self._place_ids[self.attempts.item(row)[2]]}"
        return self._say(row, "no_room", f"it could ride alone {stop}, but no vehicle was found free")

    def _nearest_miss(self, row: int) -> str:
        """What is wrong with the trip alone from a depot that keeps most rules."""
        _, outcome, stop, depot = self.attempts.item(row)
        request, rules, ids, home = self.requests[row], self.rules, self._place_ids, self._home(row)
        if outcome == reach.ROADLESS:
            way = "the station to a stop" if home else "a stop to the station"
            back = " and on to its end_depot" * self.returns
            return f"no vehicle with the seats has usable direct roads from a depot over {way}{back}"
        station = self.instance.places[request.station]
        on, off = (station, stop) if home else (stop, station)
        ride = self.seconds.item(on, off)
        if outcome in (reach.LATE, reach.EARLY):
            direct = f"the direct ride {'to' if home else 'from'} stop {ids[stop]} takes {duration(ride)}"
            if outcome == reach.LATE:
                return f"{self._too_late(row)}, and {direct}"
            hold = f", with a hold of at most {duration(self.max_hold)}" if home and self.max_hold else ""
            return f"{self._too_early(row)}, and {direct}{hold}"
        if outcome == reach.OFF_SHIFT:
            trip = f"{'the return and ' * self.returns}a direct trip that {self._times(row)}"
            return f"no vehicle with the seats has time in its shift for {trip}"
        trip = f"the trip from depot {ids[depot]} {'to' if home else 'over'} stop {ids[stop]}"
        if outcome == reach.TOO_SLOW:
            held = max(ride, request.window[0] - self.latest.item(row)) if home else ride
            seconds = self.seconds.item(depot, on) + held + self.dwell.item(off)
            return (
                f"{trip} takes {duration(seconds)}, over the limit of {duration(rules.max_trip_seconds or 0)}"
            )
        metres = self.metres.item(depot, on) + self.metres.item(on, off)
        if outcome == reach.TOO_FAR:
            return f"{trip} covers {metres:,} m, over the limit of {rules.max_trip_metres:,} m"
        return f"{trip} covers {metres:,} m, under the minimum of {rules.min_trip_metres:,} m"
