"""The CSV file of finished runs, and what tells whether one of them still holds."""

import csv
import hashlib
import io
from collections.abc import Callable, Iterable
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import drt_engine
from benchmarks.peers.runs import SOLVERS, Run
from drt_engine import InputError, Instance
from drt_engine._base.files import write_atomically

DIGITS = 12  # of a checksum
NUMBERS: dict[str, Callable[[str], float]] = {
    **dict.fromkeys(("time_limit", "seconds", "cost", "gap_percent"), float),
    **dict.fromkeys(("seed", "unserved_persons", "jobs"), int),
}


def read_runs(path: Path) -> list[Run]:
    if not path.exists():
        return []
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            return [_run(row) for row in csv.DictReader(file)]
    except (TypeError, ValueError, csv.Error) as error:
        raise InputError(
            f"{path}: not a file of runs ({error}); delete it, or give another --output"
        ) from error


def write_runs(runs: Iterable[Run], path: Path) -> None:
    """The file is replaced in one step, so that an interruption loses no earlier run."""
    text = io.StringIO()
    csv.writer(text).writerows([Run._fields, *runs])
    write_atomically(path, text.getvalue())


def checksum(instance: Instance) -> str:
    places = instance.depots, instance.stops, instance.stations
    rest = instance.trains, instance.vehicles, instance.requests, instance.rules, instance.weights
    return _digest([repr((places, rest)).encode(), *(matrix.tobytes() for matrix in instance.matrices())])


@cache
def version(solver: str) -> str:
    """The engine's ends in a checksum of its code, which in a clone changes between releases."""
    if solver != "engine":
        return metadata.version(SOLVERS[solver].distribution)
    sources = sorted(Path(drt_engine.__file__).parent.rglob("*.py"))
    return f"{drt_engine.__version__}+{_digest(map(Path.read_bytes, sources))}"


def _digest(parts: Iterable[bytes]) -> str:
    digest = hashlib.sha256()
    for part in parts:
        digest.update(part)
    return digest.hexdigest()[:DIGITS]


def _run(row: dict[str, str]) -> Run:
    cells: dict[str, Any] = {name: NUMBERS.get(name, str)(cell) for name, cell in row.items() if cell}
    return Run(**cells)
