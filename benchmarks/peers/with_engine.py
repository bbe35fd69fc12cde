"""The engine as a contestant, on one thread like the peers."""

import drt_engine
from drt_engine import Instance, Plan
from drt_engine._solver.arrays import switches_of
from drt_engine._solver.driver import load_kernels


def obstacles(instance: Instance) -> list[str]:
    """There are none. It is asked before the runs, so this is where to compile outside their time."""
    load_kernels("auto", None, switches=switches_of(instance))
    return []


def solve(instance: Instance, seconds: float, seed: int) -> Plan | None:
    try:
        return drt_engine.solve(instance, time_limit=seconds, seed=seed, workers=1)
    except drt_engine.InfeasibleError:
        return None
