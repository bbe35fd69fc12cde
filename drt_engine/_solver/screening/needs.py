"""What each party asks of a vehicle: room, time to board, and a ride that is short enough."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from drt_engine._kernels.core.problem import Problem
from drt_engine._model.instance import Instance, Request, Vehicle, space_names
from drt_engine._solver.screening.demand import Ints, Mask

Room = tuple[int, ...]
"""The seats, and then each space that some request needs."""


def room_of(row: Request | Vehicle, names: Sequence[str]) -> Room:
    return row.seats, *(row.spaces.get(name, 0) for name in names)


class Needs(NamedTuple):
    """A column for each request, or for each of their rides."""

    load: Ints  # a row for each part of a `Room`
    boarding: Ints
    max_ride: Ints  # NEVER if there is no limit

    @staticmethod
    def of(instance: Instance, problem: Problem) -> "Needs":
        requests, names = problem.requests.array, space_names(instance)
        spaces = [[row.spaces.get(name, 0) for row in instance.requests] for name in names]
        columns = [requests["seats"], *spaces], requests["boarding_seconds"], requests["max_ride"]
        return Needs._make(np.array(column, np.int64) for column in columns)

    def at(self, rows: Ints) -> "Needs":
        return Needs._make(column[..., rows] for column in self)

    def fit(self, room: Room) -> Mask:
        return np.asarray((self.load <= np.array(room)[:, None]).all(axis=0))

    def fit_any(self, rooms: Iterable[Room]) -> Mask:
        """One vehicle must have the seats and every space at once."""
        fits = np.zeros(len(self.boarding), np.bool_)
        left, rest = np.arange(len(fits)), self
        for room in sorted(set(rooms), reverse=True):
            if (found := rest.fit(room)).any():
                fits[left[found]], left = True, left[~found]
                rest = self.at(left)
            if not len(left) or len(room) == 1:  # with seats alone, the first room is the largest
                break
        return fits
