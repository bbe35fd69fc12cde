"""The refusal of those parts of the engine that know only rigid trips to the station."""

from drt_engine._base.errors import InputError
from drt_engine._model.instance import Instance, operator_fields, whole_day_fields

# For each field: its table, what it asks for, and how to do without.
_USES = {
    "direction": ("requests", "rides from the station", "leave those requests out"),
    "end_depot": ("vehicles", "the return to a depot", "leave the field out"),
    "max_hold_seconds": ("rules", "holding at stops", "set it to 0"),
    "max_ride_seconds": ("rules and requests", "a longest ride", "leave the field out"),
    "spaces": ("requests", "spaces beside the seats", "count them as seats"),
    "boarding_seconds": ("requests", "boarding times", "leave the field out"),
    "breaks": ("vehicles", "drivers' breaks", "leave the field out"),
}


def require_morning(instance: Instance, user: str, instead: str = "use solve") -> None:
    """Raise a fault for each field that `user`, such as a method, cannot plan for."""
    faults = []
    for field in whole_day_fields(instance) + operator_fields(instance):
        table, use, fix = _USES[field]
        faults.append(f'{table}, "{field}": {user} does not cover {use}; {instead}, or {fix}')
    if faults:
        raise InputError(*faults)
