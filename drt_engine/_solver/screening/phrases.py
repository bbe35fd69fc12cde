"""The parts that several sentences about a request share."""

from collections.abc import Sequence

from drt_engine._base.clock import HORIZON, format_time
from drt_engine._base.text import duration
from drt_engine._kernels.core.problem import Problem
from drt_engine._model.instance import Instance, Request, Rules, goes_home, longest_ride


def clock(seconds: int) -> str:
    return format_time(seconds, short=True)


def listed(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(parts[:-1]), *parts[-1:])))


def buffer_of(rules: Rules, request: Request) -> int:
    """The buffer counts only where a train must be caught."""
    return 0 if goes_home(request) or request.train is None or rules.sync == "none" else rules.buffer_seconds


class Phrases:
    """Each method takes a request's row."""

    def __init__(self, instance: Instance, problem: Problem) -> None:
        self.instance, self.requests, self.rules = instance, instance.requests, instance.rules
        self.earliest, self.latest = problem.requests.array["earliest"], problem.requests.array["latest"]
        self.returns = any(vehicle.end_depot is not None for vehicle in instance.vehicles)
        self.and_breaks = " and between its breaks" * any(vehicle.breaks for vehicle in instance.vehicles)

    def _vehicle(self, row: int) -> str:
        return f"vehicle with the seats{' and spaces' * any(self.requests[row].spaces.values())}"

    def _allowing(self, row: int, buffer: bool = True) -> str:
        """What a sentence's figures include beside the driving, the dwell and the transfer."""
        request = self.requests[row]
        reserves = {
            "the buffer": buffer * buffer_of(self.rules, request),
            "its boarding time": request.boarding_seconds,
        }
        parts = [f"{name} of {duration(seconds)}" for name, seconds in reserves.items() if seconds]
        return f", allowing for {listed(parts)}" if parts else ""

    def _ride_limit(self, row: int) -> str:
        return duration(longest_ride(self.rules, self.requests[row]) or 0)

    def _home(self, row: int) -> bool:
        return goes_home(self.requests[row])

    def _ends(self, row: int, stop: str = "one of its stops") -> tuple[str, str]:
        """Where it gets on, and where off."""
        station = f"station {self.requests[row].station}"
        return (station, stop) if self._home(row) else (stop, station)

    @property
    def _shift(self) -> str:
        return f"its shift{self.and_breaks}{', the return included' * self.returns}"

    def _goal(self, row: int) -> str:
        request = self.requests[row]
        if request.train is None or self.rules.sync == "none":
            return f"reaches station {request.station} by {clock(HORIZON)}"
        return f"makes train {request.train}"

    def _times(self, row: int) -> str:
        request, home = self.requests[row], self._home(row)
        earliest, latest = self.earliest.item(row), self.latest.item(row)
        when = f"between {clock(earliest)} and" if earliest else "by"
        call = f"{when} {clock(latest)}"
        if home and latest == HORIZON and earliest:
            call = f"from {clock(earliest)} on"
        parts = [f"{'leaves' if home else 'reaches'} station {request.station} {call}"]
        if request.window != (0, HORIZON):
            opens, closes = map(clock, request.window)
            parts.insert(home, f"{'drops it off' if home else 'picks it up'} between {opens} and {closes}")
        return " and ".join(parts)

    def _upper_limits(self, row: int) -> str:
        seconds, metres = self.rules.max_trip_seconds, self.rules.max_trip_metres
        limits = [] if seconds is None else [duration(seconds)]
        trip = " and ".join(limits if metres is None else [*limits, f"{metres:,} m"]) or "48 hours"
        if longest_ride(self.rules, self.requests[row]) is None:
            return trip
        return f"{trip}, with a ride of at most {self._ride_limit(row)},"

    def _too_late(self, row: int) -> str:
        request = self.requests[row]
        opens, closes = map(clock, request.window)
        if not self._home(row):
            return f"its window opens at {opens}, it must arrive by {clock(self.latest.item(row))}"
        ready = self.earliest.item(row)
        train = f" from train {request.train}" if ready else ""
        return f"its window closes at {closes}, it cannot board{train} before {clock(ready)}"

    def _too_early(self, row: int) -> str:
        request = self.requests[row]
        opens, closes = map(clock, request.window)
        bus = f"a bus for train {request.train}"
        if self._home(row):
            return f"its window opens at {opens}, but {bus} must leave by {clock(self.latest.item(row))}"
        arrival = f"may not arrive before {clock(self.earliest.item(row))}"
        return f"its window closes at {closes}, but {bus} {arrival}"

    def _deadlines(self, row: int) -> tuple[str, str]:
        """By when it must get on, and by when off."""
        request, home = self.requests[row], self._home(row)
        window = f"its window closes at {clock(request.window[1])}"
        call = f"it must {'board' if home else 'arrive'} by {clock(self.latest.item(row))}"
        return (call, window) if home else (window, call)
