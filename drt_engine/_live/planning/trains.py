"""The trains as they are expected, and the calls at the station that suit them."""

from collections import defaultdict

from drt_engine._live.ledger import Ledger
from drt_engine._model.instance import Instance, Request, Train, goes_home, time_of, with_rows
from drt_engine._solver import arrays


def expected_rows(instance: Instance, ledger: Ledger) -> dict[str, Train]:
    """With the cancelled ones."""
    return {train.id: train for train in instance.trains} | ledger.trains


class Trains:
    def __init__(self, instance: Instance, ledger: Ledger) -> None:
        self._instance, self._ledger = instance, ledger
        self.timetable = {train.id: train for train in instance.trains}
        self.rows = expected_rows(instance, ledger)
        self.calls, self.planned_calls = arrays.connections(self.instance()), arrays.connections(instance)
        self.buffer = instance.rules.buffer_seconds
        self._lines: dict[tuple[str, str | None], dict[str, None]] = defaultdict(dict)
        for train in self.rows.values():
            self._lines[train.station, train.line][train.id] = None

    def instance(self) -> Instance:
        """With the trains that run, and no requests."""
        running = (train for train in self.rows.values() if self.runs(train.id))
        return with_rows(self._instance, (), trains=running)

    def runs(self, key: str | None) -> bool:
        return key not in self._ledger.cancelled_trains

    def note(self, key: str) -> set[str]:
        """Follow the ledger's news of a train. Returns it, and those whose calls have changed with it."""
        train = self.rows[key] = self._ledger.trains.get(key) or self.timetable[key]
        line = self._lines[train.station, train.line]
        line[key] = None
        running = (self.rows[other] for other in line if self.runs(other))
        calls = arrays.connections(with_rows(self._instance, (), trains=running))
        changed = {other for (other, home), call in calls.items() if self.calls.get((other, home)) != call}
        for home in (False, True):
            self.calls.pop((key, home), None)
        self.calls.update(calls)
        return {key, *filter(None, changed)}

    def line_of(self, request: Request) -> list[tuple[int, str]]:
        """The time and id of each train that runs on its line and in its direction, in order."""
        own, home = self.rows[request.train or ""], goes_home(request)
        times = ((time_of(self.rows[key], home), key) for key in self._lines[own.station, own.line])
        return sorted((time, key) for time, key in times if time is not None and self.runs(key))

    def time_for(self, request: Request) -> int:
        """Of its train, which it must have."""
        return time_of(self.rows[request.train or ""], goes_home(request)) or 0
