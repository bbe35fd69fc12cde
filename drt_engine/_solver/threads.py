"""Threads that run one slice each, side by side."""

from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from time import perf_counter
from typing import Self, TypeVar

T = TypeVar("T")
R = TypeVar("R")


class Threads:
    """The calling thread is the first worker, so that one worker needs no other thread."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._others = ThreadPoolExecutor(max(size - 1, 1), thread_name_prefix="drt_engine")
        self._running: list[Future[object]] = []
        self._stop: Callable[[], object] = lambda: None

    def map(self, task: Callable[[T], R], items: Sequence[T]) -> list[R]:
        """Run `task` on each item, one a worker, and wait for all."""
        self.halt()
        futures = [self._others.submit(task, item) for item in items[1:]]
        return [task(items[0])] + [future.result() for future in futures]

    def start(self, task: Callable[[T], object], items: Sequence[T], stop: Callable[[], object]) -> None:
        """Let the other threads run `task` on an item each, until `halt` makes them return by `stop`."""
        self.halt()
        self._stop, self._running = stop, []
        self._running += (self._others.submit(task, item) for item in items)

    def halt(self) -> None:
        running, self._running = self._running, []
        self._stop()
        self._stop = lambda: None
        for future in running:
            future.result()

    def runs(self, stop: Callable[[], object]) -> bool:
        """Whether the threads are still at what was started with this `stop`."""
        return self._stop == stop

    def repeat(self, task: Callable[[T], object], items: Sequence[T], seconds: float) -> int:
        """Run a short `task` on each item over and over for `seconds`, and return how often it ran in all.

        A thread that wakes late just does less, and the caller works on rather than wait for it.
        """
        self.halt()
        end = perf_counter() + seconds

        def work(item: T, busy: Callable[[], bool]) -> int:
            count = 0
            while perf_counter() < end or busy():
                task(item)
                count += 1
            return count

        futures = [self._others.submit(work, item, lambda: False) for item in items[1:]]
        own = work(items[0], lambda: not all(future.done() for future in futures))
        return own + sum(future.result() for future in futures)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop()
        self._others.shutdown()
