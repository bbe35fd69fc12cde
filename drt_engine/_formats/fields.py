"""The instance format as data: the one list of fields that the reader, the writers and the schema share."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from drt_engine._base import limits
from drt_engine._base.errors import InputError
from drt_engine._base.faults import Faults, row_place
from drt_engine._base.quote import quote
from drt_engine._formats import values
from drt_engine._formats.breaks import BREAKS
from drt_engine._formats.spaces import SPACES, space_meant
from drt_engine._formats.values import AMOUNT, FLAG, ID, INTERVAL, TEXT, ValueType
from drt_engine._model.instance import Depot, Rejected, Request, Row, Station, Stop, Train, Vehicle

FORMAT = "drt-instance/1"


class TableFormat(NamedTuple):
    row: type[Row]
    fields: dict[str, ValueType]
    required: tuple[str, ...]
    limit: int


def _fields(**own: ValueType) -> dict[str, ValueType]:
    return {"id": ID, "name": TEXT, **own, "extra": values.EXTRA}


_METRES = values.real(-limits.MAX_AMOUNT, limits.MAX_AMOUNT)
_POSITION = {"x": _METRES, "y": _METRES, "lat": values.real(-90, 90), "lon": values.real(-180, 180)}
_TRAIN = _fields(station=ID, departure=values.TIME, line=TEXT, arrival=values.TIME)
_VEHICLE = _fields(
    seats=AMOUNT,
    count=values.whole(1, limits.MAX_VEHICLES),
    depots=ValueType(values.IDS.read, values.IDS.schema | {"minItems": 1}),
    shift=INTERVAL,
    max_trips=values.whole(1, limits.MAX_AMOUNT),
    fixed_cost=values.real(0, limits.MAX_FIXED_COST),
    end_depot=ID,
    spaces=SPACES,
    breaks=BREAKS,
)
_REQUEST = _fields(
    **_POSITION,
    persons=values.whole(1, limits.MAX_PERSONS),
    seats=AMOUNT,
    window=INTERVAL,
    train=ID,
    station=ID,
    stops=values.WALKS,
    booked_at=values.TIME,
    direction=values.choice("to_station", "from_station"),
    max_ride_seconds=AMOUNT,
    spaces=SPACES,
    boarding_seconds=AMOUNT,
)
_REJECTED = _fields(
    row=values.whole(1, limits.MAX_AMOUNT), cause=ID, **_POSITION, persons=_REQUEST["persons"]
)

PLACE_TABLES = ("depots", "stops", "stations")
TABLES = {
    "depots": TableFormat(Depot, _fields(**_POSITION), ("id",), limits.MAX_PLACES),
    "stops": TableFormat(Stop, _fields(**_POSITION, dwell_seconds=AMOUNT), ("id",), limits.MAX_PLACES),
    "stations": TableFormat(
        Station, _fields(**_POSITION, transfer_seconds=AMOUNT), ("id",), limits.MAX_PLACES
    ),
    "trains": TableFormat(Train, _TRAIN, ("id", "station"), limits.MAX_TRAINS),
    "vehicles": TableFormat(Vehicle, _VEHICLE, ("id", "seats"), limits.MAX_VEHICLE_KINDS),
    "requests": TableFormat(Request, _REQUEST, ("id",), limits.MAX_REQUESTS),
    "rejected": TableFormat(Rejected, _REJECTED, ("id", "cause"), limits.MAX_REQUESTS),
}
RULES = {
    "sync": values.choice("hard", "soft", "none"),
    "max_wait_seconds": AMOUNT,
    "dwell_seconds": AMOUNT,
    "layover_seconds": AMOUNT,
    "max_trip_seconds": AMOUNT,
    "min_trip_metres": AMOUNT,
    "max_trip_metres": AMOUNT,
    "use_all_vehicles": FLAG,
    "wait_per_request": FLAG,
    "max_hold_seconds": AMOUNT,
    "max_ride_seconds": AMOUNT,
    "buffer_seconds": AMOUNT,
}
WEIGHTS = dict.fromkeys(("walk", "ride", "wait", "drive", "km"), values.real(0, limits.MAX_AMOUNT))
SPEED_MODEL = {"speed_kmh": values.POSITIVE, "detour": values.POSITIVE}
WALKING = {
    "speed_kmh": values.real(1, 30),
    "max_metres": values.whole(0, 20_000),
    "detour": values.real(1, 10),
}
LABELS = {"name": TEXT, "date": values.DATE, "timezone": ID}
PARTS = (*LABELS, "rules", "weights", "walking", *TABLES, "travel", "streets")

# Words for a field that no spelling distance would find.
SYNONYMS = {
    "capacity": "seats",
    "passengers": "persons",
    "people": "persons",
    "latitude": "lat",
    "longitude": "lon",
    "lng": "lon",
    "earliest": "window",
    "latest": "window",
    "shift_start": "shift",
    "shift_end": "shift",
    "walks": "stops",
    "bookings": "requests",
    "fleet": "vehicles",
    "durations": "seconds",
    "distances": "metres",
    "break_seconds": "breaks",
    "break_minutes": "breaks",
    "lunch": "breaks",
    "pause": "breaks",
    "max_ride_time": "max_ride_seconds",
    "longest_ride": "max_ride_seconds",
    "service_seconds": "boarding_seconds",
    "service_time": "boarding_seconds",
}
# Fields that could be thought to belong elsewhere, where another one is spelt much like them.
_HOMES: dict[object, str] = {
    "buffer_seconds": '"rules"',
    "boarding_seconds": "each request that needs it",
    "max_ride_seconds": '"rules" or a request',
    "breaks": "each row of the vehicles",
}


def read_fields(
    given: Mapping[Any, Any], types: Mapping[str, ValueType], faults: Faults, table: str, number: int = 0
) -> dict[str, Any]:
    """The checked fields of one object, row `number` of its table if it is a row.

    Absent fields are left out. A faulty one is kept as None, so that it is not reported as missing too.
    """
    fields = {}
    for key, value in given.items():
        if value is None:
            continue
        value_type = types.get(key)
        try:
            if value_type is None:
                raise InputError(unknown_field(key, tuple(types), faults))
            fields[key] = value_type.read(value)
        except InputError as error:
            if value_type is not None:
                fields[key] = None
            for fault in error.faults:
                faults.add(table, row_place(number, given.get("id"), key) if number else quote(key), fault)
    return fields


def unknown_field(key: object, known: tuple[str, ...], faults: Faults) -> str:
    if isinstance(key, str) and (meant := SYNONYMS.get(key.lower())) in known:
        return f"no such field; did you mean {quote(meant)}?"
    if "spaces" in known and (name := space_meant(key)):
        return f'no such field; did you mean "spaces": {{"{name}": 1}}?'
    if isinstance(key, str) and (meant := key.replace("_minutes", "_seconds")) in known:
        return f"no such field; did you mean {quote(meant)}? Give it in seconds"
    if key in _HOMES:
        return f"no such field here; move it to {_HOMES[key]}"
    if "extra" in known:
        otherwise = 'remove it, or keep your own data under "extra"'
    else:
        otherwise = f"remove it, or use one of {', '.join(known)}"
    return f"no such field; {faults.suggest(key, known, otherwise)}"
