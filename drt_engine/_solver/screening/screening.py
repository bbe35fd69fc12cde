"""Sorts the requests, before the search, into those worth searching for and those that no plan serves."""

import numpy as np

from drt_engine._kernels.core.problem import Problem
from drt_engine._kernels.core.reach import FITS, Attempt
from drt_engine._model.instance import Instance, space_names
from drt_engine._model.plan import Unserved
from drt_engine._solver.screening.demand import Ints, Mask, attempt_alone
from drt_engine._solver.screening.fleet import fleet_obstacle
from drt_engine._solver.screening.needs import Needs, room_of
from drt_engine._solver.screening.proofs import Prover
from drt_engine._solver.screening.remedies import Remedies
from drt_engine._solver.screening.wording import Wording


class Screening:
    """What is known about each request without a search.

    Attributes
    ----------
    servable
        The rows of the requests not proven unservable. Each has a candidate, and a vehicle with the room.
    alone
        For each request, whether a plan that serves only it keeps every rule but ``use_all_vehicles``.
    """

    def __init__(self, instance: Instance, problem: Problem, *, prove: bool = True) -> None:
        """Without `prove`, it is quick, and rules out only those who have no stop or fit no vehicle."""
        self._instance, self._problem = instance, problem
        requests = problem.requests.array
        names = space_names(instance)
        rooms = (room_of(vehicle, names) for vehicle in instance.vehicles if vehicle.count)
        self._fits = Needs.of(instance, problem).fit_any(rooms)
        live = (requests["end_candidate"] > requests["first_candidate"]) & self._fits
        rows = np.flatnonzero(live)
        attempts = attempt_alone(problem, rows)
        if len(rows) < len(requests):
            attempts, tried = np.zeros(len(requests), Attempt.dtype), attempts
            attempts[rows] = tried
        self.alone: Mask = attempts["outcome"] == FITS
        self._wording = Wording(instance, problem, attempts)
        self._remedies = Remedies(instance, problem, np.flatnonzero(~self.alone))
        doubts = prove and np.count_nonzero(self.alone) < len(rows)
        self._proofs = (
            Prover(instance, problem, self._wording, attempts["outcome"], live).run() if doubts else {}
        )
        self.servable: Ints = np.flatnonzero(live)

    def explain(self, request: int) -> Unserved:
        """Why the request in this row is unserved, given that it is."""
        if self.alone[request]:
            return self._wording.no_room(request)
        if not self._instance.requests[request].stops:
            return self._wording.no_stop(request)
        cause, remedy = self._cause(request), self._remedies.of(request)
        return Unserved(cause.request, cause.reason, f"{cause.detail}; {remedy}") if remedy else cause

    def _cause(self, request: int) -> Unserved:
        if not self._fits[request]:
            return self._wording.too_large(request)
        proof = self._proofs.get(request)
        return proof() if proof else self._wording.not_alone(request)

    def fleet_obstacle(self) -> str | None:
        """A sentence that proves that no plan uses every vehicle. None proves nothing."""
        return fleet_obstacle(self._instance, self._problem, self.servable, self.alone)
