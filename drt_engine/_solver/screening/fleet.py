"""Proofs that no plan uses every vehicle. Each vehicle needs a first trip, with requests of its own."""

import numpy as np

from drt_engine._base.quote import quote
from drt_engine._base.text import counted
from drt_engine._kernels.core.problem import NONE, Problem
from drt_engine._kernels.core.reach import FITS, Attempt, try_alone
from drt_engine._kernels.jit import Array
from drt_engine._model.instance import Instance, Vehicle
from drt_engine._solver.screening.bounds import Bounds, affordable, kinds_of
from drt_engine._solver.screening.demand import (
    NO_ORIGINS,
    Ints,
    Mask,
    Rides,
    attempt_alone,
    has_company,
    services,
)
from drt_engine._solver.screening.matching import crowded_kinds
from drt_engine._solver.screening.network import Network

_MOST_NAMED = 5


def fleet_obstacle(instance: Instance, problem: Problem, servable: Ints, alone: Mask) -> str | None:
    fleet = sum(vehicle.count for vehicle in instance.vehicles)
    if not fleet:
        return None
    least, most = problem.min_trip_metres, problem.max_trip_metres
    if least > most:
        return f"a trip must cover at least {least:,} m and at most {most:,} m"
    if not instance.depots:
        return "there is no depot to start from"
    vehicles, requests = f"the fleet has {counted(fleet, 'vehicle')}", len(instance.requests)
    if requests < fleet:
        return f"{vehicles}, but the instance has {'only ' * (requests > 0)}{counted(requests, 'request')}"
    if least and not alone.any():
        network, used = Network(instance, problem), np.unique(services(problem.requests.array))
        candidates = problem.requests.array["end_candidate"] - problem.requests.array["first_candidate"]
        longest = network.longest_trips(np.flatnonzero(candidates), used, metres=True)[used].max()
        if longest < least:
            return f"a trip must cover at least {least:,} m, but none can exceed {longest:,} m"
    if len(servable) < fleet:
        some = f"at most {len(servable):,}" if len(servable) else "none"
        return f"{vehicles}, but {some} of the {counted(requests, 'request')} can be served"
    if shortage := _shortage(fleet, len(servable), int(np.count_nonzero(alone))):
        return f"{vehicles}, but {shortage}"
    if _each_finds_a_request(problem, np.flatnonzero(alone)):
        return None
    return _unmatched(instance, problem, servable)


def _shortage(vehicles: int, requests: int, alone: int) -> str | None:
    """A vehicle takes a request that can ride alone, or else two that cannot."""
    trips = alone + (requests - alone) // 2
    if trips >= vehicles:
        return None
    sharing = f"{requests - alone:,} of the {counted(requests, 'request')} in question cannot ride alone"
    return f"{sharing}, which leaves enough for at most {counted(trips, 'first trip')}"


def _each_finds_a_request(problem: Problem, rows: Ints) -> bool:
    """Whether first come, first served gives every vehicle a request to carry alone: the usual case."""
    attempts = Array.of(Attempt, len(rows), request=rows)
    counts = problem.kinds.array["count"].tolist()
    return not any(
        count and try_alone(problem, attempts, kind, kind + 1, NO_ORIGINS, True, count)
        for kind, count in enumerate(counts)
    )


def _unmatched(instance: Instance, problem: Problem, rows: Ints) -> str | None:
    kinds, rides, network = list(kinds_of(instance)), Rides(problem, rows), Network(instance, problem)
    depot_sets = {start.depots for _, start, _ in kinds}
    end_depots = {start.end_depot for _, start, _ in kinds} - {NONE}
    searches = len(depot_sets) + len(end_depots)
    passes = sum(profile.passes for _, _, profile in kinds)
    if not affordable(searches - 1, 2 * passes - 2, network.size, len(rides.stop)):
        return None
    longest_ride = network.longest_trips(rows, np.unique(rides.service))[rides.service]
    bounds = Bounds(network, rides, network.shortest_rides(rides), longest_ride)
    nowhere = np.zeros(0, np.int64)
    approaches = {depots: bounds.approach(depots, nowhere) for depots in depot_sets}
    vehicles = [instance.vehicles[kind] for kind, _, _ in kinds]
    carries, alone = np.zeros((2, len(kinds), len(rows)), np.bool_)
    for index, (kind, start, profile) in enumerate(kinds):
        at = np.flatnonzero(rides.some(bounds.limits(approaches[start.depots], start, profile).possible))
        alone[index, at] = attempt_alone(problem, rows[at], kind, nowhere)["outcome"] == FITS
        carries[index, at] = alone[index, at] | has_company(problem, rows[at])
    suspects = [[index] for index in range(len(kinds))]
    suspects += [crowded_kinds(carries, [vehicle.count for vehicle in vehicles]), list(range(len(kinds)))]
    for group in filter(None, suspects):
        requests, single = (int(table[group].any(axis=0).sum()) for table in (carries, alone))
        if sentence := _too_few([vehicles[index] for index in group], requests, single):
            return sentence
    return None


def _too_few(kinds: list[Vehicle], requests: int, alone: int) -> str | None:
    count = sum(kind.count for kind in kinds)
    shortage = _shortage(count, requests, alone)
    if shortage is None:
        return None
    names = ", ".join(quote(kind.id) for kind in kinds[:_MOST_NAMED])
    if len(kinds) > _MOST_NAMED:
        names += f" and {len(kinds) - _MOST_NAMED:,} more"
    if not requests:
        return f"a vehicle of kind {names} can carry no request on its first trip"
    who = f"the {counted(count, 'vehicle')} of kind{'s' * (len(kinds) > 1)} {names}"
    if requests < count:
        return f"{who} can carry at most {counted(requests, 'request')} between them on their first trips"
    return f"for {who}, {shortage}"
