"""What `simulate` found, and its summary."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import get_args

import numpy as np

from drt_engine._base.frozen import FrozenDict
from drt_engine._base.text import counted
from drt_engine._live.answers import BrokenPromise, Cause
from drt_engine._live.simulation.outcome import riders
from drt_engine._model.plan import Plan
from drt_engine._output.text.summary import aligned

_NO_DELAYS: Mapping[str, int] = FrozenDict()
_UNPROVEN = ("no_room", "not_alone")
"""With any other reason, no plan can serve the request."""


@dataclass(frozen=True, repr=False)
class Simulation:
    """What `simulate` found.

    Attributes
    ----------
    plan
        The day as it was run, with the refused and the dropped requests as its unserved. After cancellations
        or delays it has an ``instance`` of its own, like a `Dispatcher`'s plan.
    hindsight
        The plan that `solve` makes when it knows all requests, cancellations and delays.
    offer_seconds, book_seconds
        How long each call took, in the order of booking.
    cancelled
        The ids of the requests that were cancelled, or would have been had they been accepted.
    delays
        The seconds by which each late train was late, by its id.
    broken
        Each promise that was broken, in order. A rider may have several.
    missed
        The ids of the requests that were carried, but did not meet their train.
    real_cost
        The live day's cost, by the real times of trains and buses. None where that is ``plan.cost``.
    """

    plan: Plan
    hindsight: Plan
    offer_seconds: tuple[float, ...]
    book_seconds: tuple[float, ...]
    # Pickles that lack these find the defaults on the class, so none may be a factory.
    cancelled: tuple[str, ...] = ()
    delays: Mapping[str, int] = _NO_DELAYS
    broken: tuple[BrokenPromise, ...] = ()
    missed: tuple[str, ...] = ()
    real_cost: float | None = None

    @property
    def served(self) -> tuple[str, ...]:
        """The ids of the requests that did not cancel, were carried, and met their train."""
        missed = set(self.missed)
        return tuple(key for key, _, _ in riders(self.plan) if key not in missed)

    @property
    def share_of_hindsight(self) -> float:
        """Persons served, for each that hindsight serves. Those whom its rules shut out are left out."""
        live, best = self._persons(self.served) - self._persons(self._shut_out()), self._hindsight_persons()
        return live / best if best else 1.0

    @property
    def extra_cost(self) -> float:
        """How much more a served person costs than with hindsight: 0.1 is a tenth more."""
        live, best = (cost / max(persons, 1) for _, persons, cost in self._sides())
        return live / best - 1 if live and best else float("inf") if live else 0.0

    @property
    def broken_by_cause(self) -> dict[str, dict[str, int]]:
        """For each cause that broke any, how many promises ended ``moved``, ``dropped`` or ``missed``."""
        found = Counter((one.cause, "missed" if one.misses_train else one.how) for one in self.broken)
        rows = {
            cause: {how: found[cause, how] for how in ("moved", "dropped", "missed")}
            for cause in get_args(Cause)
        }
        return {cause: row for cause, row in rows.items() if any(row.values())}

    def summary(self) -> str:
        """The figures, as a few lines of text."""
        rows = [*self._trouble(), *self._answers()]
        rows += [("Offer", _times(self.offer_seconds)), ("Book", _times(self.book_seconds))]
        rows += self._promises()
        for label, persons, cost in self._sides():
            costs = f"cost {cost:,.2f}, {cost / max(persons, 1):,.2f} a person"
            rows.append((label, f"{counted(persons, 'person')}, {costs}"))
        compared = f"{self.share_of_hindsight:.1%} of the persons, at {self.extra_cost:+.1%} cost a person"
        rows.append(("Compared", f"live serves {compared}"))
        if shut_out := self._persons(self._shut_out()):
            rows.append(("", f"that leaves out {counted(shut_out, 'person')} whom only live can serve"))
        return aligned(rows)

    def __repr__(self) -> str:
        return (
            f"<Simulation: {self.share_of_hindsight:.1%} of hindsight's persons, {self.extra_cost:+.1%} cost>"
        )

    def _persons(self, keys: Collection[str]) -> int:
        chosen = set(keys)
        return sum(request.persons for request in self.hindsight.instance.requests if request.id in chosen)

    def _hindsight_persons(self) -> int:
        return sum(row.persons for row in self.hindsight.instance.requests) - self.hindsight.unserved_persons

    def _shut_out(self) -> set[str]:
        """Served live, by a promise that outlasted a rule which binds hindsight."""
        impossible = {entry.request for entry in self.hindsight.unserved if entry.reason not in _UNPROVEN}
        return impossible.intersection(self.served)

    def _sides(self) -> Iterator[tuple[str, int, float]]:
        yield "Live", self._persons(self.served), self.plan.cost if self.real_cost is None else self.real_cost
        yield "Hindsight", self._hindsight_persons(), self.hindsight.cost

    def _trouble(self) -> Iterator[tuple[str, str]]:
        if self.cancelled:
            listed = {row.id for row in self.plan.instance.requests}.intersection(self.cancelled)
            late = f"{len(listed):,} of them after the bus had left"
            yield "Cancelled", f"{counted(len(self.cancelled), 'request')}, {late}"
        if seconds := self.delays.values():
            trains = f"{len(seconds):,} of {counted(len(self.hindsight.instance.trains), 'train')}"
            yield "Late", f"{trains}, by {sum(seconds) / len(seconds) / 60:.1f} minutes on average"

    def _answers(self) -> Iterator[tuple[str, str]]:
        """To those who do not cancel."""
        requests, broken = self.hindsight.instance.requests, {one.request for one in self.broken}
        refused = {entry.request: entry.reason for entry in self.plan.unserved if entry.request not in broken}
        persons = sum(request.persons for request in requests)
        accepted = persons - self._persons(refused)
        share = f"{accepted:,} of {counted(persons, 'person')} ({accepted / max(persons, 1):.1%})"
        among = counted(len(requests), "other request" if self.cancelled else "request")
        yield "Accepted", f"{len(requests) - len(refused):,} of {among}, {share}"
        if reasons := Counter(refused.values()):
            yield "Refused", ", ".join(f"{n:,} {reason}" for reason, n in reasons.most_common())

    def _promises(self) -> Iterator[tuple[str, str]]:
        if self.broken or self.cancelled or self.delays:
            told = counted(len({one.request for one in self.broken}), "request")
            promises = f"{counted(len(self.broken), 'promise')} to {told}"
            yield "Broken", promises if self.broken else "no promise"
        for cause, row in self.broken_by_cause.items():
            counts = f"{row['moved']:,} moved, {row['dropped']:,} dropped, {row['missed']:,} missed the train"
            yield "", f"{cause.replace('_', ' ')}: {counts}"
        if self.missed:
            yield (
                "Missed",
                f"{counted(self._persons(self.missed), 'person')} rode, but missed the train",
            )


def _times(seconds: Sequence[float]) -> str:
    if not seconds:
        return "no calls"
    median, high, most = 1000 * np.percentile(seconds, (50, 99, 100))
    return f"{median:.2f} ms at the median, {high:.1f} ms at the 99th percentile, {most:.1f} ms at most"
