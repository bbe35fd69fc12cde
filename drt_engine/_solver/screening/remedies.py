"""Which of an operator's rules keep a request from riding alone, found by trying without them."""

from itertools import combinations
from typing import TypeVar

import numpy as np
from msgspec.structs import replace

from drt_engine._base.cached import cached_property
from drt_engine._kernels.core.problem import HORIZON, Problem, Stint
from drt_engine._kernels.core.reach import FITS
from drt_engine._kernels.jit import Array
from drt_engine._model.instance import NO_SPACES, Instance, Request, Rules, assemble, longest_ride, parts_of
from drt_engine._solver import arrays
from drt_engine._solver.screening.demand import Ints, attempt_alone
from drt_engine._solver.screening.phrases import buffer_of, listed

_LIFTED = {
    "spaces": "its spaces on every vehicle",
    "max_ride_seconds": "a higher max_ride_seconds",
    "buffer_seconds": "no buffer_seconds",
    "boarding_seconds": "no boarding_seconds",
    "breaks": "no breaks",
}
"""By field, what completes "it could ride alone with"."""

_UNSET = {"spaces": NO_SPACES, "max_ride_seconds": None, "buffer_seconds": 0, "boarding_seconds": 0}

_Row = TypeVar("_Row", Request, Rules)
Fields = tuple[str, ...]


class Remedies:
    """For the requests `rows`, which cannot ride alone. Nothing is tried until somebody asks."""

    def __init__(self, instance: Instance, problem: Problem, rows: Ints) -> None:
        self._instance, self._problem, self._rows = instance, problem, rows

    def of(self, row: int) -> str | None:
        choices = (listed([_LIFTED[field] for field in fields]) for fields in self._fewest.get(row, ()))
        either = ", or with ".join(choices)
        return f"it could ride alone with {either}" if either else None

    @cached_property
    def _fewest(self) -> dict[int, list[Fields]]:
        """By row, the smallest sets of rules without which it can ride alone."""
        binding = {row: fields for row in self._rows.tolist() if (fields := self._binding(row))}
        found: dict[int, list[Fields]] = {}
        for size in range(1, len(_LIFTED) + 1):
            left = {row: fields for row, fields in binding.items() if row not in found}
            for lifted in combinations(_LIFTED, size):
                rows = [row for row, fields in left.items() if fields.issuperset(lifted)]
                for row in self._alone_without(lifted, rows) if rows else ():
                    found.setdefault(row, []).append(lifted)
        return found

    @cached_property
    def _has_breaks(self) -> bool:
        return any(vehicle.breaks for vehicle in self._instance.vehicles)

    def _binding(self, row: int) -> set[str]:
        rules, request = self._instance.rules, self._instance.requests[row]
        binds = {
            "spaces": any(request.spaces.values()),
            "max_ride_seconds": longest_ride(rules, request) is not None,
            "buffer_seconds": buffer_of(rules, request),
            "boarding_seconds": request.boarding_seconds,
            "breaks": self._has_breaks,
        }
        return {field for field, value in binds.items() if value and request.stops}

    @cached_property
    def _without_breaks(self) -> Problem:
        kinds = self._problem.kinds.copy()
        kinds.array["first_stint"] = kinds.array["breaks"] = 0
        return self._problem.replace(kinds=kinds, stints=Array(Stint, 1, [(0, HORIZON, 0)]))

    def _alone_without(self, lifted: Fields, rows: list[int]) -> list[int]:
        def lift(row: _Row) -> _Row:
            return replace(row, **{field: _UNSET[field] for field in lifted if hasattr(row, field)})

        instance = assemble(parts_of(self._instance) | {"rules": lift(self._instance.rules)}, self._instance)
        requests = [lift(instance.requests[row]) for row in rows]
        fleet = self._without_breaks if "breaks" in lifted else self._problem
        problem = arrays.with_requests(fleet, instance, requests, arrays.connections(instance))
        outcomes = attempt_alone(problem, np.arange(len(rows)))["outcome"]
        return [row for row, outcome in zip(rows, outcomes, strict=True) if outcome == FITS]
