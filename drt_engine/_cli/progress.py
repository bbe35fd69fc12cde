"""A line on stderr that says what `solve` is doing, if stderr is a terminal."""

import sys
import threading
import time
from contextlib import suppress
from typing import TYPE_CHECKING, Self

if TYPE_CHECKING:
    from drt_engine._model.plan import Progress

QUIET_SECONDS = 1.0  # a run shorter than this needs no display, and is spared loading Rich
REFRESH_SECONDS = 0.1


class ProgressLine:
    """The search only leaves notes here. A thread draws them, so the line moves during compilation too."""

    def __init__(self, work: str = "Searching") -> None:
        self._work = work
        self._compiling = False
        self._fraction: float | None = None
        self._best: Progress | None = None
        self._started = time.monotonic()
        self._finished = threading.Event()
        self._thread = threading.Thread(target=self._run, name="progress", daemon=True)

    def __enter__(self) -> Self:
        if sys.stderr.isatty():
            self._thread.start()
        return self

    def __exit__(self, *error: object) -> None:
        self._finished.set()
        if self._thread.is_alive():
            self._thread.join()

    def compiling(self, active: bool) -> None:
        self._compiling = active

    def advanced(self, fraction: float) -> None:
        self._fraction = fraction

    def improved(self, best: "Progress") -> None:
        self._best = best

    def _activity(self) -> str:
        if self._compiling:
            return "Compiling the search (first run only)"
        if self._best is None:
            return "Preparing" if self._fraction is None else self._work
        return f"Searching: cost {self._best.cost:,.2f}, {self._best.unserved_persons:,} unserved"

    def _run(self) -> None:
        if not self._finished.wait(QUIET_SECONDS):
            with suppress(OSError):  # the terminal has gone; the plan is still wanted
                self._draw()

    def _draw(self) -> None:
        from rich import progress
        from rich.console import Console

        console = Console(stderr=True)
        display = progress.Progress(
            progress.SpinnerColumn("line"),
            progress.TextColumn("{task.description}"),
            progress.BarColumn(bar_width=16),
            progress.TaskProgressColumn(),
            progress.TextColumn("{task.fields[seconds]:.0f} s"),
            console=console,
            auto_refresh=False,
            transient=True,
            redirect_stdout=False,
        )
        task = display.add_task(self._activity(), total=None, seconds=time.monotonic() - self._started)
        with display:
            # Ctrl-C may end the process with no chance to bring a hidden cursor back.
            console.show_cursor()
            while not self._finished.wait(REFRESH_SECONDS):
                display.update(
                    task,
                    description=self._activity(),
                    total=None if self._fraction is None else 1.0,
                    completed=self._fraction,
                    seconds=time.monotonic() - self._started,
                    refresh=True,
                )
