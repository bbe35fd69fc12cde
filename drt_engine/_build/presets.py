"""Named sets of options, and what an instance lacks without one."""

from collections.abc import Mapping
from typing import Any

from drt_engine._build.parties import BOARDING_SECONDS
from drt_engine._model.instance import Instance, longest_ride

PRESETS: dict[str, dict[str, Any]] = {
    "none": {},
    "operator": {
        "rules": {"buffer_seconds": 300, "layover_seconds": 180, "max_hold_seconds": 180},
        "weights": {"km": 4},
        "fixed_cost": 100,
        "max_ride_factor": 1.5,
        "max_ride_extra_minutes": 10,
        "return_to_depot": True,
        **{f"{space}_boarding_seconds": seconds for space, seconds in BOARDING_SECONDS.items()},
    },
}
"""As arguments of `build`. The operator's also calls at the kerb, on a side that depends on the country."""


def with_preset(given: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments of `build`, with their preset's values for those that are not `given`."""
    name, merged = given.get("preset"), dict(given)
    preset = dict(PRESETS.get(name, {})) if isinstance(name, str) else {}  # `read_settings` refuses others
    rules, derived = given.get("rules"), ("max_ride_factor", "max_ride_extra_minutes")
    # The two options make one rule, which a fixed limit or a factor of 0 replaces whole.
    fixed = "max_ride_seconds" in rules if isinstance(rules, Mapping) else rules is not None
    factor = given.get("max_ride_factor")
    if (fixed and all(given.get(o) is None for o in derived)) or (
        isinstance(factor, int | float) and not factor
    ):
        preset = {option: value for option, value in preset.items() if option not in derived}
    for option, value in preset.items():
        if merged.get(option) is None:
            merged[option] = value
        elif isinstance(value, dict) and isinstance(merged[option], Mapping):
            merged[option] = value | dict(merged[option])
    return merged


def left_out(instance: Instance, any_kerb: bool) -> list[str]:
    """A sentence on what a real service needs and this instance lacks, if it lacks anything."""
    rules, weights, vehicles = instance.rules, instance.weights, instance.vehicles
    present = {
        "buffer before the train": rules.buffer_seconds,
        "layover": rules.layover_seconds,
        "holding": rules.max_hold_seconds,
        "return to the depot": any(vehicle.end_depot for vehicle in vehicles),
        "longest ride": any(longest_ride(rules, request) is not None for request in instance.requests),
        "price on driving": weights.km or weights.drive,
        "price on a vehicle": any(vehicle.fixed_cost for vehicle in vehicles),
        "kerb side": not any_kerb,
    }
    if not (lacking := [what for what, there in present.items() if not there]):
        return []
    listed = " or ".join(filter(None, (", ".join(lacking[:-1]), lacking[-1])))
    return [f"The defaults plan with no {listed}; --preset operator sets what a real service needs."]
