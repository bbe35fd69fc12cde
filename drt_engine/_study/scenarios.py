"""The variants of an instance that `compare` solves."""

from collections.abc import Callable, Iterable
from itertools import product
from numbers import Integral
from typing import Any, NamedTuple

from msgspec.structs import replace

from drt_engine._base.clock import HORIZON
from drt_engine._base.errors import InputError
from drt_engine._base.limits import MAX_AMOUNT, MAX_VEHICLES
from drt_engine._base.quote import quote
from drt_engine._formats.options import is_number, is_whole
from drt_engine._model.instance import Instance, Vehicle

SYNC_MODES = ("hard", "soft", "none")
KEYS = ["vehicles", "sync", "buffer_seconds", "km_weight"]  # the columns that tell scenarios apart
MAX_RUNS = 100_000  # every plan is kept, and more than this is a slip of the finger


class Scenario(NamedTuple):
    kind: str | None  # whose count `vehicles` is; None for a whole mixed fleet
    vehicles: int
    sync: str
    buffer_seconds: int
    km_weight: float
    instance: Instance

    @property
    def key(self) -> tuple[int, str, int, float]:
        return self.vehicles, self.sync, self.buffer_seconds, self.km_weight


class Sweep(NamedTuple):
    scenarios: list[Scenario]
    seeds: list[int]
    punctuality: bool  # whether a buffer or a weight was given, which adds columns


def read_sweep(
    instance: Instance,
    vehicles: Any,
    kind: Any,
    sync: Any,
    buffer_seconds: Any,
    km_weight: Any,
    seeds: Any,
    faults: list[str],
) -> Sweep:
    """Raises `InputError` with its own faults and those that the caller has found already."""
    varied = _kind(instance, kind, faults) if vehicles is not None or kind is not None else None
    if varied is None and len(instance.vehicles) == 1:
        varied = instance.vehicles[0]
    others = sum(row.count for row in instance.vehicles if row is not varied)
    fewest, most = (0 if others else 1), MAX_VEHICLES - others

    counts = [varied.count if varied else others]
    if vehicles is not None:
        wanted = f"whole numbers from {fewest} to {most:,}"
        counts = _values("vehicles", vehicles, lambda n: _is_whole(n) and fewest <= n <= most, wanted, faults)
    modes = [instance.rules.sync]
    if sync is not None:
        wanted = '"hard", "soft" or "none"'
        modes = _values("sync", sync, lambda m: isinstance(m, str) and m in SYNC_MODES, wanted, faults)
    buffers, weights = [instance.rules.buffer_seconds], [instance.weights.km]
    if buffer_seconds is not None:
        wanted = f"whole seconds from 0 to {HORIZON:,}"
        buffers = _values("buffer_seconds", buffer_seconds, lambda n: is_whole(n, 0, HORIZON), wanted, faults)
    if km_weight is not None:
        wanted = f"numbers from 0 to {MAX_AMOUNT:,}"
        weights = _values("km_weight", km_weight, lambda x: is_number(x, 0, MAX_AMOUNT), wanted, faults)
    if not (_is_whole(seeds) and seeds >= 1):
        faults.append(f"seeds: {quote(seeds)} cannot be used; give the number of runs a scenario, 1 or more")
    elif len(counts) * len(modes) * len(buffers) * len(weights) * int(seeds) > MAX_RUNS:
        faults.append(f"that makes more than {MAX_RUNS:,} runs; give fewer values or seeds")
    if faults:
        raise InputError(*faults)

    instance.matrices()  # built now, every scenario shares them
    scenarios = []
    for count in map(int, counts):
        resized = instance if varied is None else _resize(instance, varied, count)
        for mode, buffer, weight in product(map(str, modes), map(int, buffers), map(float, weights)):
            changed = resized.replace(rules={"sync": mode, "buffer_seconds": buffer}, weights={"km": weight})
            scenarios.append(Scenario(varied.id if varied else None, count, mode, buffer, weight, changed))
    return Sweep(scenarios, list(range(seeds)), buffer_seconds is not None or km_weight is not None)


def _kind(instance: Instance, kind: Any, faults: list[str]) -> Vehicle | None:
    for row in instance.vehicles:
        if (isinstance(kind, str) and row.id == kind) or (kind is None and len(instance.vehicles) == 1):
            return row
    known = ", ".join(quote(row.id) for row in instance.vehicles[:8]) + ", ..." * (len(instance.vehicles) > 8)
    if not instance.vehicles:
        faults.append("vehicles: the instance has no kind of vehicle whose count could vary; add one")
    elif kind is None:
        faults.append(f"kind: the fleet is mixed; name the kind whose count varies, one of {known}")
    else:
        faults.append(f"kind: the instance has no vehicle {quote(kind)}; name one of {known}")
    return None


def _resize(instance: Instance, varied: Vehicle, count: int) -> Instance:
    fleet = [replace(row, count=count) if row is varied else row for row in instance.vehicles]
    return instance.replace(vehicles=[row for row in fleet if row.count])


def _is_whole(value: Any) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


def _values(name: str, given: Any, holds: Callable[[Any], bool], wanted: str, faults: list[str]) -> list[Any]:
    """One value or several, each once and in the order given."""
    single = isinstance(given, str | bytes) or not isinstance(given, Iterable)
    values = []
    for position, value in enumerate([given] if single else given):
        if not holds(value):
            faults.append(f"{name}: {quote(value)} cannot be used; give {wanted}")
            return []
        values.append(value)
        if position > MAX_RUNS:
            break
    if not values:
        faults.append(f"{name}: the list is empty; give {wanted}, or leave it out")
    return list(dict.fromkeys(values))
