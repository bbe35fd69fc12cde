"""Cuts a kernel's work into short steps, between which Python can look at the clock."""

from collections.abc import Callable
from time import perf_counter

STEP_SECONDS = 0.002
"""By how much a colony overruns a time limit. Shorter steps would make threads queue for Python."""


class Pace:
    """How much of one kind of work fills a step. It follows the clock, so no result may depend on it."""

    def __init__(self) -> None:
        self._amount = 1

    def step(self, work: Callable[[int], int]) -> int:
        """Call `work` with the most that it may do. Both return how much was done."""
        started = perf_counter()
        done = work(self._amount)
        fitting = int(done * STEP_SECONDS / max(perf_counter() - started, 1e-6))
        # Some stretches are much quicker than others, so steps grow with care.
        self._amount = max(1, min(fitting, 2 * self._amount))
        return done
