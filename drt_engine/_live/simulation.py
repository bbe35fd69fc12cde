"""`simulate`: a day's requests booked one by one, beside the plan that hindsight allows."""

import os
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from time import perf_counter
from typing import Any

import numpy as np
from msgspec.structs import replace

from drt_engine._base.clock import HORIZON
from drt_engine._base.text import counted
from drt_engine._formats.instance.reader import read_instance
from drt_engine._formats.options import CALLBACK, check_options, is_number, number, optional, such_that
from drt_engine._live.dispatcher import Dispatcher
from drt_engine._model.instance import Instance, Request, with_rows
from drt_engine._model.plan import Plan, Unserved
from drt_engine._output.text.summary import aligned
from drt_engine._solver.api import solve

_EVENING_BEFORE = 3 * 3600
"""A `booked_at` this long after the train is on the day before."""


def _is_range(lead: Any) -> bool:
    ends = lead.tolist() if isinstance(lead, np.ndarray) else lead
    pair = isinstance(ends, list | tuple) and len(ends) == 2 and all(is_number(end, 0, 10**6) for end in ends)
    return pair and bool(ends[0] <= ends[1])


_TYPES = {
    "lead_minutes": such_that(_is_range, "the least and the most, such as 45 and 120"),
    "deadline_minutes": optional(number(0, 10**6)),
    "improve_seconds": number(0, 10**6),
    "hindsight_seconds": optional(number(0, 10**6)),
    "on_progress": CALLBACK,
}


@dataclass(frozen=True, repr=False)
class Simulation:
    """What `simulate` found.

    Attributes
    ----------
    plan
        The day as it was run, with the refused requests as its unserved.
    hindsight
        The plan that `solve` makes when it knows all requests.
    offer_seconds, book_seconds
        How long each call took, in the order of booking.
    """

    plan: Plan
    hindsight: Plan
    offer_seconds: tuple[float, ...]
    book_seconds: tuple[float, ...]

    @property
    def share_of_hindsight(self) -> float:
        """Persons served, for each that hindsight serves."""
        return _served(self.plan) / _served(self.hindsight) if _served(self.hindsight) else 1.0

    @property
    def extra_cost(self) -> float:
        """How much more a served person costs than with hindsight: 0.1 is a tenth more."""
        live, best = _cost_a_person(self.plan), _cost_a_person(self.hindsight)
        return live / best - 1 if live and best else float("inf") if live else 0.0

    def summary(self) -> str:
        """The figures, as a few lines of text."""
        plan, requests = self.plan, self.plan.instance.requests
        persons, accepted = sum(request.persons for request in requests), len(requests) - len(plan.unserved)
        share = f"{_served(plan):,} of {counted(persons, 'person')} ({_served(plan) / max(persons, 1):.1%})"
        rows = [("Accepted", f"{accepted:,} of {counted(len(requests), 'request')}, {share}")]
        if reasons := Counter(entry.reason for entry in plan.unserved):
            rows.append(("Refused", ", ".join(f"{n:,} {reason}" for reason, n in reasons.most_common())))
        rows += [("Offer", _times(self.offer_seconds)), ("Book", _times(self.book_seconds))]
        for label, one in (("Live", plan), ("Hindsight", self.hindsight)):
            cost = f"cost {one.cost:,.2f}, {_cost_a_person(one):,.2f} a person"
            rows.append((label, f"{counted(_served(one), 'person')}, {cost}"))
        compared = f"{self.share_of_hindsight:.1%} of the persons, at {self.extra_cost:+.1%} cost a person"
        return aligned([*rows, ("Compared", f"live serves {compared}")])

    def __repr__(self) -> str:
        return (
            f"<Simulation: {self.share_of_hindsight:.1%} of hindsight's persons, {self.extra_cost:+.1%} cost>"
        )


def simulate(
    instance: Instance | str | os.PathLike[str] | Mapping[str, Any],
    *,
    lead_minutes: Sequence[float] = (45, 120),
    deadline_minutes: float | None = None,
    improve_seconds: float = 0.02,
    hindsight_seconds: float | None = None,
    margin_seconds: int = 180,
    seed: int = 0,
    on_progress: Callable[[float], object] | None = None,
) -> Simulation:
    """Book an instance's requests one by one with a `Dispatcher`, and compare that with knowing them all.

    Parameters
    ----------
    instance
        An `Instance`, or its path or dict. Requests are booked in the order of their ``booked_at``.
    lead_minutes
        The least and most minutes before its train at which a request without ``booked_at`` is booked.
    deadline_minutes
        Bookings that come later than this before their train come at this deadline instead.
    improve_seconds
        Of `Dispatcher.improve` after each booking.
    hindsight_seconds
        The time limit of `solve`. By default it stops by itself.
    margin_seconds
        As for `Dispatcher`.
    seed
        Of the lead times and the searches. Those go by the clock, so runs differ a little.
    on_progress
        Called with the share of the requests that has been booked.

    Raises
    ------
    InputError
        If an option cannot be used, or a `Dispatcher` cannot run the instance.
    """
    given = (lead_minutes, deadline_minutes, improve_seconds, hindsight_seconds, on_progress)
    check_options(dict(zip(_TYPES, given, strict=True)), _TYPES)
    instance = read_instance(instance)
    dispatcher = Dispatcher(with_rows(instance, ()), margin_seconds=margin_seconds, seed=seed)
    bookings = _booking_times(instance, lead_minutes, deadline_minutes, seed)
    offers, books, refused = [], [], {}
    for done, (time, request) in enumerate(bookings, 1):
        if time >= 0:
            dispatcher.advance(time)
        # Its position would get it stops that the instance, and so hindsight, does not give it.
        row = request if request.stops else replace(request, x=None, y=None, lat=None, lon=None)
        asked = perf_counter()
        dispatcher.offer(row)
        offered = perf_counter()
        answer = dispatcher.book(row)
        books.append(perf_counter() - offered)
        offers.append(offered - asked)
        if not answer:
            refused[request.id] = Unserved(request.id, answer.reason or "", answer.detail)
        dispatcher.improve(improve_seconds)
        if on_progress is not None:
            on_progress(done / len(bookings))
    unserved = tuple(refused[request.id] for request in instance.requests if request.id in refused)
    plan = Plan(
        instance, dispatcher.plan.cost, dispatcher.plan.trips, unserved, returns=dispatcher.plan.returns
    )
    return Simulation(
        plan, solve(instance, time_limit=hindsight_seconds, seed=seed), tuple(offers), tuple(books)
    )


def _booking_times(
    instance: Instance, lead: Sequence[float], deadline: float | None, seed: int
) -> list[tuple[int, Request]]:
    """In order. A negative time is before the day begins."""
    departures = {train.id: train.departure for train in instance.trains if train.departure is not None}
    leads = np.random.default_rng(abs(int(seed))).uniform(lead[0], lead[1], len(instance.requests)).tolist()
    bookings = []
    for request, minutes in zip(instance.requests, leads, strict=True):
        opens, closes = request.window
        travels = departures[request.train] if request.train else closes if closes < HORIZON else opens
        time = travels - round(60 * minutes) if request.booked_at is None else request.booked_at
        if time > travels + _EVENING_BEFORE and (request.train or closes < HORIZON):
            time -= 24 * 3600
        bookings.append((time if deadline is None else min(time, travels - round(60 * deadline)), request))
    return sorted(bookings, key=lambda booking: booking[0])


def _served(plan: Plan) -> int:
    return sum(request.persons for request in plan.instance.requests) - plan.unserved_persons


def _cost_a_person(plan: Plan) -> float:
    return plan.cost / max(_served(plan), 1)


def _times(seconds: Sequence[float]) -> str:
    if not seconds:
        return "no calls"
    median, high, most = 1000 * np.percentile(seconds, (50, 99, 100))
    return f"{median:.2f} ms at the median, {high:.1f} ms at the 99th percentile, {most:.1f} ms at most"
