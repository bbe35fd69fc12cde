"""The value that each instance's runs are measured against."""

import csv
import hashlib
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from benchmarks.peers.runs import Run
from drt_engine import InputError


class Reference(NamedTuple):
    unserved_persons: int
    cost: float
    source: str


def read_best_known(table: Path, files: Iterable[Path]) -> dict[str, Reference]:
    """By the file's name. A row that gives a checksum holds only for the file that has it."""
    try:
        with table.open(encoding="utf-8-sig", newline="") as lines:
            rows = {Path(row["instance"]).name: row for row in csv.DictReader(lines) if row["cost"]}
        return {
            path.stem: Reference(int(row["unserved_persons"]), float(row["cost"]), "best known")
            for path in files
            if (row := rows.get(path.stem))
            and hashlib.sha256(path.read_bytes()).hexdigest().startswith(row.get("sha256") or "")
        }
    except (OSError, KeyError, TypeError, ValueError, csv.Error) as error:
        wanted = "a CSV file with the columns instance, unserved_persons and cost"
        raise InputError(f"{table}: cannot be read ({error}); give {wanted}") from error


def choose_references(runs: Sequence[Run], known: Mapping[str, Reference]) -> dict[str, Reference]:
    """The best known plan, unless there is none or a run serves more persons: then the best run."""
    references = dict(known)
    valid = [run for run in runs if run.unserved_persons is not None and run.cost is not None]
    for run in sorted(valid, key=lambda run: (run.unserved_persons, run.cost)):
        found = Reference(run.unserved_persons or 0, run.cost or 0.0, "best of these runs")
        if found.unserved_persons < references.setdefault(run.instance, found).unserved_persons:
            references[run.instance] = found
    return references


def with_gap(run: Run, reference: Reference | None) -> Run:
    """A plan that serves fewer persons gets no gap: leaving riders behind makes it look cheap."""
    if reference is None or run.cost is None or run.unserved_persons != reference.unserved_persons:
        return run
    if not reference.cost:
        return run if run.cost else run._replace(gap_percent=0.0)
    return run._replace(gap_percent=100 * (run.cost / reference.cost - 1))
