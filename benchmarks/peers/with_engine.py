"""The engine as a contestant, on one thread like the peers."""

import drt_engine
from drt_engine import Instance, Plan
from drt_engine._solver.driver import load_kernels

load_kernels("auto", None)  # on import, like the peers' libraries, so that no run's time includes it


def obstacles(instance: Instance) -> list[str]:
    return []


def solve(instance: Instance, seconds: float, seed: int) -> Plan | None:
    try:
        return drt_engine.solve(instance, time_limit=seconds, seed=seed, workers=1)
    except drt_engine.InfeasibleError:
        return None
