"""The columns of a plan's DataFrames. An instance gets only those of the fields that it uses."""

from drt_engine._model.instance import Instance, operator_fields, space_names, whole_day_fields
from drt_engine._output.calls import space_columns

TEXT, WHOLE, WHOLE_OR_MISSING = "string", "int64", "Int64"

Columns = dict[str, str]  # the type of each


def rider_columns(instance: Instance) -> Columns:
    always = {
        "request": TEXT,
        "name": TEXT,
        "persons": WHOLE_OR_MISSING,
        "served": "bool",
        "stop": TEXT,
        "stop_name": TEXT,
        "pickup": TEXT,
        "earliest_pickup": TEXT,
        "latest_pickup": TEXT,
        "trip": WHOLE_OR_MISSING,
        "vehicle": TEXT,
        "number": WHOLE_OR_MISSING,
        "station": TEXT,
        "arrival": TEXT,
        "train": TEXT,
        "walk_seconds": WHOLE_OR_MISSING,
        "ride_seconds": WHOLE_OR_MISSING,
        "wait_seconds": WHOLE_OR_MISSING,
        "reason": TEXT,
        "detail": TEXT,
    }
    by_use = {
        "whole_day": {
            "direction": TEXT,
            "boarding": TEXT,
            "drop_off": TEXT,
            "earliest_drop_off": TEXT,
            "latest_drop_off": TEXT,
        },
        "spaces": _spaces(instance, WHOLE_OR_MISSING),
        "boarding_seconds": {"boarding_seconds": WHOLE_OR_MISSING},
        "max_ride_seconds": {"max_ride_seconds": WHOLE_OR_MISSING},
        "buffer_seconds": {"platform_seconds": WHOLE_OR_MISSING},
    }
    return always | _used(instance, by_use)


def trip_columns(instance: Instance) -> Columns:
    always = {
        "trip": WHOLE,
        "vehicle": TEXT,
        "number": WHOLE,
        "origin": TEXT,
        "departure": TEXT,
        "station": TEXT,
        "arrival": TEXT,
        "visits": WHOLE,
        "persons": WHOLE,
        "seats": WHOLE,
        "seconds": WHOLE,
        "metres": WHOLE,
        "earlier_seconds": WHOLE,
        "later_seconds": WHOLE,
    }
    by_use = {
        "whole_day": {
            "boarding_station": TEXT,
            "boarding": TEXT,
            "boarding_trains": "object",
            "boarding_persons": WHOLE,
            "most_aboard": WHOLE,
            "hold_seconds": WHOLE,
            "end": TEXT,
            "return_depot": TEXT,
            "return_departure": TEXT,
            "return_arrival": TEXT,
            "return_metres": WHOLE_OR_MISSING,
        },
        "spaces": _spaces(instance, WHOLE),
        "max_ride_seconds": {"longest_ride_seconds": WHOLE},
        "breaks": {"breaks_before": "object", "breaks_after": "object"},
    }
    return always | _used(instance, by_use)


def visit_columns(instance: Instance) -> Columns:
    always = {
        "trip": WHOLE,
        "vehicle": TEXT,
        "number": WHOLE,
        "visit": WHOLE,
        "stop": TEXT,
        "stop_name": TEXT,
        "time": TEXT,
        "earliest": TEXT,
        "latest": TEXT,
        "requests": "object",
        "persons": WHOLE,
        "aboard": WHOLE,
    }
    by_use = {
        "whole_day": {
            "requests_off": "object",
            "requests_on": "object",
            "persons_off": WHOLE,
            "persons_on": WHOLE,
            "hold_seconds": WHOLE,
        },
        "spaces": _spaces(instance, WHOLE),
        "boarding_seconds": {"dwell_seconds": WHOLE},
    }
    return always | _used(instance, by_use)


def _spaces(instance: Instance, dtype: str) -> Columns:
    return dict.fromkeys(space_columns(space_names(instance), {}), dtype)


def _used(instance: Instance, by_use: dict[str, Columns]) -> Columns:
    uses = dict.fromkeys(operator_fields(instance), True) | {
        "whole_day": bool(whole_day_fields(instance)),
        "buffer_seconds": instance.rules.buffer_seconds > 0,
    }
    return {
        name: dtype for use, columns in by_use.items() if uses.get(use) for name, dtype in columns.items()
    }
