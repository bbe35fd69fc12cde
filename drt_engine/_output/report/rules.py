"""The rules that bind an instance, in a planner's words."""

from collections.abc import Iterator, Sequence

from drt_engine._base.clock import HORIZON, format_time
from drt_engine._base.text import some_of
from drt_engine._model.instance import Break, Instance, longest_ride, space_names
from drt_engine._output.breaks import long_duration

SYNC = {
    "hard": "met, with no other train of the line in between",
    "soft": "met, even with other trains in between",
    "none": "ignored",
}


def rules_in_words(instance: Instance) -> list[tuple[str, str]]:
    """A label and a value for each rule that it uses."""
    return [(label, value) for label, value in _rules(instance) if value]


def _rules(instance: Instance) -> Iterator[tuple[str, str]]:
    rules, requests = instance.rules, instance.requests
    if any(request.train is not None for request in requests):
        yield "Booked trains", SYNC[rules.sync]
        if rules.sync != "none":
            yield "Buffer before a train", _span([rules.buffer_seconds or None])
            beyond = (
                " beyond the buffer" if rules.buffer_seconds and rules.max_wait_seconds is not None else ""
            )
            yield "Longest wait", _span([rules.max_wait_seconds]) + beyond
    yield "Longest ride", _span([longest_ride(rules, request) for request in requests])
    yield "Longest trip", _span([rules.max_trip_seconds])
    for label, metres in (("Least", rules.min_trip_metres), ("Most", rules.max_trip_metres)):
        yield f"{label} distance a trip", f"{metres / 1000:,g} km" if metres else ""
    dwells = [
        rules.dwell_seconds if stop.dwell_seconds is None else stop.dwell_seconds for stop in instance.stops
    ]
    yield "Dwell", _span(dwells) if any(dwells) else ""
    yield "Boarding time, where booked", _span([request.boarding_seconds or None for request in requests])
    yield "Longest hold", _span([rules.max_hold_seconds or None])
    yield "Layover", _span([rules.layover_seconds or None])
    yield "Fleet", "every vehicle runs" if rules.use_all_vehicles else ""
    for name in space_names(instance):
        kinds = [
            f"{kind.spaces[name]} in each {kind.name or kind.id}"
            for kind in instance.vehicles
            if kind.spaces.get(name)
        ]
        yield f"Room for {name}", some_of(kinds) or "none"
    fleets: dict[str, list[str]] = {}
    for kind in instance.vehicles:
        if breaks := some_of([_break(rest) for rest in kind.breaks if rest.seconds]):
            fleets.setdefault(breaks, []).append(kind.name or kind.id)
    for breaks, names in fleets.items():
        yield f"Breaks of {some_of(names, 3)}", breaks


def _span(seconds: Sequence[int | None]) -> str:
    given = {one for one in seconds if one is not None}
    return " to ".join(map(_length, sorted({min(given), max(given)}))) if given else ""


def _break(rest: Break) -> str:
    opens, closes = (format_time(time, short=True) for time in rest.window)
    within = "" if rest.window == (0, HORIZON) else f" within {opens}\N{EN DASH}{closes}"
    return _length(rest.seconds) + within


def _length(seconds: int) -> str:
    return long_duration(seconds).replace(" ", "\N{NO-BREAK SPACE}")
