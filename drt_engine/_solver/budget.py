"""The clock, the iteration count and the callbacks: everything that can end a search."""

import math
from collections.abc import Callable
from time import perf_counter

from drt_engine._kernels.core.solution import Solution, cost_of, rank
from drt_engine._model.plan import MoveCount, Progress, StopCause

SLICE_SECONDS = 0.02
"""How long a kernel runs before Python looks up. It sees neither the clock nor Ctrl-C meanwhile."""

_SHORTEST_SECONDS = 0.0005
"""Below this, looking up would take a noticeable share of the time."""


class Budget:
    """Shared by both methods, and used by the calling thread alone.

    A method runs its kernels in slices of `slice_length` iterations, and after each calls `spend`, then
    `report` with its best solution, until the budget is `over`. Slices follow the clock, so without a time
    limit nothing that a method decides may depend on where they end.
    """

    def __init__(
        self,
        *,
        started: float,
        deadline: float | None,
        iterations: int | None,
        persons: int,
        on_progress: Callable[[Progress], object] | None = None,
        on_tick: Callable[[float], object] | None = None,
        open_ended: bool = False,
    ) -> None:
        """If `open_ended`, nobody has asked for the `iterations`, and a converged search may stop."""
        self.open_ended = open_ended
        self.moves: tuple[MoveCount, ...] = ()
        self.started, self.deadline, self.iterations = started, deadline, iterations
        self.spent = 0
        self.history: list[Progress] = []
        self.stopped_by: StopCause | None = None
        self._persons, self._on_progress, self._on_tick = persons, on_progress, on_tick
        self._best = (1, 0, math.inf)
        self._opened = self._looked_up = perf_counter()
        self._rate = 0.0  # iterations a second

    def open(self) -> None:
        """Mark the end of the set-up: `fraction` and the pace count from here."""
        self._opened = self._looked_up = perf_counter()

    @property
    def fraction(self) -> float:
        """How much has been used, by whichever limit is nearer."""
        by_count = self.spent / self.iterations if self.iterations else 0.0
        if self.deadline is None:
            return by_count
        by_clock = (perf_counter() - self._opened) / max(self.deadline - self._opened, 1e-9)
        return min(max(by_count, by_clock), 1.0)

    @property
    def over(self) -> bool:
        if self.stopped_by is None:
            if self.iterations is not None and self.spent >= self.iterations:
                self.stopped_by = "iterations"
            elif self.deadline is not None and perf_counter() >= self.deadline:
                self.stopped_by = "time_limit"
        return self.stopped_by is not None

    def slice_length(self, seconds: float = SLICE_SECONDS) -> int:
        """Iterations that take about `seconds` at the last slice's pace and pass no limit; at least 1."""
        if self.deadline is not None:
            seconds = min(seconds, self.deadline - perf_counter())
        length = int(self._rate * seconds)
        return max(1, length if self.iterations is None else min(length, self.iterations - self.spent))

    def share(self, fraction: float) -> int:
        """Iterations that use about `fraction` of the whole budget; at least 1."""
        limits = [] if self.iterations is None else [self.iterations * fraction]
        if self.deadline is not None:
            seconds = max((self.deadline - self._opened) * fraction, _SHORTEST_SECONDS)
            limits.append(self._rate * seconds)
        return max(1, int(min(limits)))

    def seconds_for(self, iterations: int) -> float:
        return iterations / self._rate

    def spend(self, iterations: int) -> None:
        now = perf_counter()
        self._rate = iterations / max(now - self._looked_up, 1e-6)
        self._looked_up = now
        self.spent += iterations

    def record(self, solution: Solution) -> Progress | None:
        """Add a plan to the history, if it is better than the last."""
        if solution.idle or rank(solution) >= self._best:
            return None
        self._best = rank(solution)
        progress = Progress(
            cost=cost_of(solution),
            unserved_persons=self._persons - solution.served,
            iterations=self.spent,
            seconds=perf_counter() - self.started,
        )
        self.history.append(progress)
        return progress

    def report(self, solution: Solution) -> None:
        """Tell the callbacks, if there is a plan to tell of."""
        progress = self.record(solution)
        if progress and self._on_progress and self._on_progress(progress):
            self.stopped_by = "on_progress"
        self.tick()

    def tick(self) -> None:
        if self._on_tick and self._on_tick(self.fraction) and self.stopped_by is None:
            self.stopped_by = "interrupt"
