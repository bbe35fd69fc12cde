"""A code and a sentence for each finding. A figure is a bound that holds for every trip."""

from typing import Any

from numpy.typing import NDArray

from drt_engine._base.cached import cached_property
from drt_engine._base.text import duration
from drt_engine._kernels.core import reach
from drt_engine._kernels.core.problem import Problem
from drt_engine._model.instance import Break, Instance, longest_ride
from drt_engine._model.plan import Reason, Unserved
from drt_engine._solver.screening.phrases import Phrases, clock
from drt_engine._solver.screening.shortfall import Shortfall


class Wording(Phrases):
    """Each public method takes a request's row, then the figures of the finding."""

    def __init__(self, instance: Instance, problem: Problem, attempts: NDArray[Any]) -> None:
        super().__init__(instance, problem)
        self.attempts, self.seconds, self.metres = attempts, problem.seconds.array, problem.metres.array
        self.dwell, self.max_hold, self.whole_day = problem.dwell.array, problem.max_hold, problem.whole_day
        self._shortfall = Shortfall(instance.vehicles)

    @cached_property
    def _place_ids(self) -> list[str]:
        return list(self.instance.places)

    def _say(self, row: int, reason: Reason, sentence: str) -> Unserved:
        return Unserved(self.requests[row].id, reason, sentence)

    def _timing(self, row: int, sentence: str) -> Unserved:
        return self._say(row, "timing", sentence + self._allowing(row))

    def no_stop(self, row: int) -> Unserved:
        return self._say(row, "no_stop", "it has no candidate stop")

    def too_large(self, row: int) -> Unserved:
        return self._say(row, "too_large", self._shortfall.of(self.requests[row]))

    def no_way_on(self, row: int) -> Unserved:
        on, off = self._ends(row, "its stops")
        return self._say(row, "unreachable", f"no chain of roads leads from {on} to {off}")

    def no_way_there(self, row: int) -> Unserved:
        on, off = self._ends(row)
        way = f"from a depot of a {self._vehicle(row)} over {on} to {off}"
        return self._say(row, "unreachable", f"no chain of roads leads {way}")

    def no_way_back(self, row: int) -> Unserved:
        way = f"from {self._ends(row)[1]} to the end_depot of a vehicle that can bring it there"
        return self._say(row, "unreachable", f"no chain of roads leads {way}")

    def beyond_the_day(self, row: int) -> Unserved:
        on, off = self._ends(row)
        way = f"to {on} and on to {off}{', and end its duty,' * self.returns}"
        return self._say(row, "timing", f"no {self._vehicle(row)} can get {way} within the service day")

    def late(self, row: int, ride: int) -> Unserved:
        last, goal = self.latest.item(row) - ride, self._goal(row)
        if self._home(row):
            sentence = f"{self._too_late(row)}, and the ride takes at least {duration(ride)}"
        elif last < 0:
            sentence = f"the ride takes at least {duration(ride)}, so no pickup from 00:00 on {goal}"
        else:
            opens = clock(self.requests[row].window[0])
            sentence = f"its window opens at {opens}, but the last pickup that {goal} is at {clock(last)}"
        return self._timing(row, sentence)

    def early(self, row: int, ride: int) -> Unserved:
        longest = f"no ride can last over {duration(ride)}{', holds included' * (self.max_hold > 0)}"
        return self._timing(row, f"{self._too_early(row)}, and {longest}")

    def fetched_late(self, row: int, on: int) -> Unserved:
        fetch = f"no {self._vehicle(row)} can pick it up before {clock(on)}"
        return self._timing(row, f"{self._deadlines(row)[0]}, but {fetch}")

    def delivered_late(self, row: int, off: int) -> Unserved:
        deliver = f"no {self._vehicle(row)} can bring it to {self._ends(row)[1]} before {clock(off)}"
        return self._timing(row, f"{self._deadlines(row)[1]}, but {deliver}")

    def after_the_shifts(self, row: int, off: int, shift_end: int) -> Unserved:
        arrive = "reach its stop" if self._home(row) else "arrive"
        return self._past(row, f"it cannot {arrive} before {clock(off)}", shift_end)

    def done_late(self, row: int, done: int, shift_end: int) -> Unserved:
        duty = "duty" if self.returns else "trip"
        return self._past(row, f"a {duty} that serves it cannot end before {clock(done)}", shift_end)

    def _past(self, row: int, finding: str, shift_end: int) -> Unserved:
        shift = f"the last shift of a {self._vehicle(row)} ends at {clock(shift_end)}"
        return self._timing(row, f"{finding}, but {shift}")

    def between_shifts(self, row: int) -> Unserved:
        return self._no_time_for(row, "a trip")

    def in_a_break(self, row: int, number: int, breaks: list[Break]) -> Unserved:
        opens, closes = map(clock, breaks[number].window)
        rest = f"such as that of {duration(breaks[number].seconds)} between {opens} and {closes}"
        nobody = f"no {self._vehicle(row)} can take its breaks, {rest}, and make"
        return self._timing(row, f"{nobody} a trip that {self._times(row)}")

    def not_within_limits(self, row: int) -> Unserved:
        return self._no_time_for(row, f"a trip of at most {self._upper_limits(row)}")

    def _no_time_for(self, row: int, trip: str) -> Unserved:
        nobody = f"no {self._vehicle(row)} can make, within {self._shift},"
        return self._timing(row, f"{nobody} {trip} that {self._times(row)}")

    def ride_too_long(self, row: int, ride: int, quickest: int) -> Unserved:
        """`ride` is more than `quickest` where its window and its train lie that far apart."""
        finding = f"its ride takes at least {duration(ride)}"
        if ride > quickest:
            finding = f"{self._too_early(row)}{self._allowing(row)}, so {finding}"
        elif not self._home(row):
            finding += self._allowing(row, buffer=False)
        return self._say(row, "trip_limit", f"{finding}, but max_ride_seconds allows {self._ride_limit(row)}")

    def too_long(self, row: int, seconds: int, metres: int) -> Unserved:
        max_seconds, max_metres = self.rules.max_trip_seconds, self.rules.max_trip_metres
        if max_seconds is not None and seconds > max_seconds:
            finding = f"a trip for it takes at least {duration(seconds)}{self._allowing(row, buffer=False)}"
            sentence = f"{finding}, but the limit is {duration(max_seconds)}"
        elif max_metres is not None and metres > max_metres:
            sentence = f"a trip for it covers at least {metres:,} m, but the limit is {max_metres:,} m"
        else:
            sentence = f"no trip for it stays within {self._upper_limits(row).rstrip(',')}"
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
            miss = f"a direct trip {start}, and none within a shift{self.and_breaks} {self._times(row)}"
            miss += self._allowing(row)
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
            return f"no {self._vehicle(row)} has usable direct roads from a depot over {way}{back}"
        station = self.instance.places[request.station]
        on, off = (station, stop) if home else (stop, station)
        ride = self.seconds.item(on, off) + request.boarding_seconds * (not home)
        direct = f"the direct ride {'to' if home else 'from'} stop {ids[stop]} takes {duration(ride)}"
        if outcome == reach.LATE:
            return f"{self._too_late(row)}, and {direct}{self._allowing(row)}"
        limit = longest_ride(rules, request)
        if limit is not None and ride > limit:
            boarding = "" if home else self._allowing(row, buffer=False)
            return f"{direct}{boarding}, but max_ride_seconds allows {duration(limit)}"
        if outcome == reach.EARLY:
            hold = f", with a hold of at most {duration(self.max_hold)}" if home and self.max_hold else ""
            return f"{self._too_early(row)}, and {direct}{hold}{self._allowing(row)}"
        if outcome == reach.OFF_SHIFT:
            trip = f"{'the return and ' * self.returns}a direct trip that {self._times(row)}"
            nobody = f"no {self._vehicle(row)} has time in its shift{self.and_breaks}"
            return f"{nobody} for {trip}{self._allowing(row)}"
        trip = f"the trip from depot {ids[depot]} {'to' if home else 'over'} stop {ids[stop]}"
        if outcome == reach.TOO_SLOW:
            held = max(ride, request.window[0] - self.latest.item(row)) if home else ride
            last_dwell = self.dwell.item(off) + request.boarding_seconds * home
            seconds = self.seconds.item(depot, on) + held + last_dwell
            takes = f"takes {duration(seconds)}{self._allowing(row, buffer=False)}"
            return f"{trip} {takes}, over the limit of {duration(rules.max_trip_seconds or 0)}"
        metres = self.metres.item(depot, on) + self.metres.item(on, off)
        if outcome == reach.TOO_FAR:
            return f"{trip} covers {metres:,} m, over the limit of {rules.max_trip_metres:,} m"
        return f"{trip} covers {metres:,} m, under the minimum of {rules.min_trip_metres:,} m"
