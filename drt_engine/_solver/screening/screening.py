"""Sorts the requests, before the search, into those worth searching for and those that no plan serves."""

import numpy as np

from drt_engine._kernels.core.problem import Problem
from drt_engine._kernels.core.reach import FITS, Attempt
from drt_engine._model.instance import Instance
from drt_engine._model.plan import Unserved
from drt_engine._solver.screening.demand import Ints, Mask, attempt_alone
from drt_engine._solver.screening.fleet import fleet_obstacle
from drt_engine._solver.screening.proofs import Prover
from drt_engine._solver.screening.wording import Wording


class Screening:
    """What is known about each request without a search.

    Attributes
    ----------
    servable
        The rows of the requests not proven unservable. Each has a candidate, and a vehicle with the seats.
    alone
        For each request, whether a plan that serves only it keeps every rule but ``use_all_vehicles``.
    """

    def __init__(self, instance: Instance, problem: Problem) -> None:
        self._instance, self._problem = instance, problem
        requests = problem.requests.array
        most_seats = max((vehicle.seats for vehicle in instance.vehicles if vehicle.count), default=-1)
        live = (requests["end_candidate"] > requests["first_candidate"]) & (requests["seats"] <= most_seats)
        rows = np.flatnonzero(live)
        attempts = attempt_alone(problem, rows)
        if len(rows) < len(requests):
            attempts, tried = np.zeros(len(requests), Attempt.dtype), attempts
            attempts[rows] = tried
        self.alone: Mask = attempts["outcome"] == FITS
        self._wording = Wording(instance, problem, attempts, most_seats)
        doubts = np.count_nonzero(self.alone) < len(rows)
        self._proofs = (
            Prover(instance, problem, self._wording, attempts["outcome"], live).run() if doubts else {}
        )
        self.servable: Ints = np.flatnonzero(live)

    def explain(self, request: int) -> Unserved:
        """Why the request in this row is unserved, given that it is."""
        wording, row = self._wording, self._instance.requests[request]
        if self.alone[request]:
            return wording.no_room(request)
        if not row.stops:
            return wording.no_stop(request)
        if row.seats > wording.most_seats:
            return wording.too_large(request)
        proof = self._proofs.get(request)
        return proof() if proof else wording.not_alone(request)

    def fleet_obstacle(self) -> str | None:
        """A sentence that proves that no plan uses every vehicle. None proves nothing."""
        return fleet_obstacle(self._instance, self._problem, self.servable, self.alone)
