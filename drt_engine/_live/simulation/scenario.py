"""What a simulated day has in store: when riders book, who cancels, and which trains are late."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from drt_engine._base.clock import HORIZON
from drt_engine._model.instance import (
    Instance,
    Request,
    goes_home,
    later_by,
    time_of,
    times_of,
    with_rows,
)

_EVENING_BEFORE = 3 * 3600
"""A `booked_at` this long after the train is on the day before."""

_CANCELLATIONS, _DELAYS = 1, 2
"""Each has random numbers of its own, so that changing one option leaves the rest of the day alone."""


class Scenario(NamedTuple):
    """A negative time is before the day begins."""

    bookings: list[tuple[int, Request]]  # with their times
    cancellations: dict[str, float]  # by request: how far on the way from its booking to its pickup
    delays: dict[str, int]  # by train, in seconds
    notice_seconds: int


def booking_times(
    instance: Instance, lead: Sequence[float], deadline: float | None, seed: int
) -> list[tuple[int, Request]]:
    trains = {train.id: train for train in instance.trains}
    leads = np.random.default_rng(abs(seed)).uniform(lead[0], lead[1], len(instance.requests)).tolist()
    bookings = []
    for request, minutes in zip(instance.requests, leads, strict=True):
        opens, closes = request.window
        travels = closes if closes < HORIZON else opens
        if request.train:
            travels = time_of(trains[request.train], goes_home(request)) or 0
        time = travels - round(60 * minutes) if request.booked_at is None else request.booked_at
        if time > travels + _EVENING_BEFORE and (request.train or closes < HORIZON):
            time -= 24 * 3600
        bookings.append((time if deadline is None else min(time, travels - round(60 * deadline)), request))
    return bookings


def cancellations(instance: Instance, share: float, seed: int) -> dict[str, float]:
    drawn = _draw(len(instance.requests), share, seed, _CANCELLATIONS)
    return {instance.requests[position].id: fraction for position, fraction in drawn}


def delays(instance: Instance, share: float, minutes: Sequence[float], seed: int) -> dict[str, int]:
    """Each row counts as a train of its own, as nothing tells which arrival leaves as which departure."""
    (least, most), found = map(float, minutes), {}
    for position, fraction in _draw(len(instance.trains), share, seed, _DELAYS):
        train = instance.trains[position]
        seconds = round(60 * (least + fraction * (most - least)))
        found[train.id] = min(seconds, HORIZON - max(times_of(train).values()))
    return {key: seconds for key, seconds in found.items() if seconds}


def _draw(rows: int, share: float, seed: int, stream: int) -> list[tuple[int, float]]:
    """That share of the positions, each with a number from 0 to 1. A larger share includes a smaller."""
    rng = np.random.default_rng([stream, abs(seed)])
    order, fractions = rng.permutation(rows).tolist(), rng.random(rows).tolist()
    return [(position, fractions[position]) for position in sorted(order[: round(share * rows)])]


def in_hindsight(instance: Instance, scenario: Scenario) -> Instance:
    """The trains as they really run, and the riders who do not cancel.

    A late train's riders get windows that end as much later. Otherwise a window and the longest wait could
    rule out a rider whom the dispatcher carries, by a longer wait on the platform or a later ride home.
    """
    late = scenario.delays
    if not late and not scenario.cancellations:
        return instance
    trains = (later_by(train, late.get(train.id, 0)) for train in instance.trains)
    requests = (
        replace(row, window=(row.window[0], min(row.window[1] + late.get(row.train or "", 0), HORIZON)))
        for row in instance.requests
        if row.id not in scenario.cancellations
    )
    return with_rows(instance, requests, trains=trains)
