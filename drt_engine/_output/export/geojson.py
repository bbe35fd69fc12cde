"""A plan as GeoJSON (RFC 7946), which knows longitude and latitude and no other coordinates."""

import json
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from drt_engine._base.clock import format_time
from drt_engine._base.text import counted
from drt_engine._model.instance import Located, goes_home, space_names, whole_day_fields
from drt_engine._model.lookup import Lookup
from drt_engine._model.plan import Plan
from drt_engine._output.calls import (
    Call,
    calls_of,
    most_spaces,
    persons_of,
    return_metres,
    space_columns,
    trains_met,
    visits_of,
)
from drt_engine._output.export.duties import NumberedTrip, numbered_duties
from drt_engine._output.geometry import Geometry, Line, position

DECIMALS = 6  # of a degree: a tenth of a metre
CREDIT = "© OpenStreetMap contributors, ODbL, https://www.openstreetmap.org/copyright"
# Left out for a morning, whose features stay as a GIS project knows them.
WHOLE_DAY_PROPERTIES = frozenset((
    "boarding_station", "boarding", "boarding_trains", "holds", "direction", "drop_off", "persons_off",
    "persons_on", "hold_seconds",
))  # fmt: skip

Points = list[list[float]]


class Shape(NamedTuple):
    properties: dict[str, Any]
    points: Points  # (lat, lon) or (x, y): one for a place, several for a line, none if unknown


def feature_collection(plan: Plan, geometry: Geometry) -> dict[str, Any]:
    lookup = Lookup(plan.instance)
    runs = [run for duty in numbered_duties(lookup, plan) for run in duty]
    shapes = [
        *_routes(lookup, runs, geometry),
        *_returns(lookup, plan, runs, geometry),
        *_walks(lookup, runs, geometry),
        *_places(lookup, runs),
    ]
    if not whole_day_fields(plan.instance):
        for shape in shapes:
            for key in WHOLE_DAY_PROPERTIES.intersection(shape.properties):
                del shape.properties[key]
    about = {
        "name": plan.instance.name,
        "date": plan.instance.date,
        "timezone": plan.instance.timezone,
        "lines": "straight" if geometry.streets is None else "streets",
        "attribution": None if geometry.streets is None else CREDIT,
        "notes": [*geometry.notes, *_notes(shapes, geometry.on_sphere)],
    }
    return {
        "type": "FeatureCollection",
        **{key: value for key, value in about.items() if value},
        "features": [_feature(k, shape, geometry.on_sphere) for k, shape in enumerate(shapes, 1)],
    }


def encode(collection: dict[str, Any]) -> bytes:
    # In ASCII, so that no control character of a name reaches a terminal that shows the file.
    return json.dumps(collection, separators=(",", ":"), allow_nan=False).encode() + b"\n"


def _routes(lookup: Lookup, runs: Sequence[NumberedTrip], geometry: Geometry) -> Iterator[Shape]:
    names = space_names(lookup.instance)
    for run in runs:
        trip, drive = run.trip, lookup.drive(run.trip)
        boarding = None if trip.boarding is None else next(calls_of(lookup, trip))
        properties = {
            "kind": "route",
            "vehicle": run.vehicle,
            "trip": run.number,
            "origin": trip.origin,
            "departure": format_time(trip.departure),
            "stops": [visit.stop for visit in trip.visits],
            "station": trip.station,
            "arrival": format_time(trip.arrival),
            "persons": persons_of(run.riders),
            "metres": drive.metres,
            "boarding_station": boarding.place if boarding else None,
            "boarding": format_time(boarding.time) if boarding else None,
            "boarding_trains": [met.train.id for met in trains_met(lookup, boarding)] if boarding else [],
            "holds": drive.holds,
            **space_columns(names, most_spaces(calls_of(lookup, trip))),
        }
        yield _line(properties, geometry.routes[run.position], geometry)


def _returns(lookup: Lookup, plan: Plan, runs: Sequence[NumberedTrip], geometry: Geometry) -> Iterator[Shape]:
    lines = dict(zip(plan.returns, geometry.returns, strict=True))
    for run in runs:
        if (back := run.back) is not None:
            properties = {
                "kind": "return",
                "vehicle": run.vehicle,
                "origin": back.origin,
                "departure": format_time(back.departure),
                "depot": back.depot,
                "arrival": format_time(back.arrival),
                "metres": return_metres(lookup, back),
            }
            yield _line(properties, lines[back], geometry)


def _walks(lookup: Lookup, runs: Sequence[NumberedTrip], geometry: Geometry) -> Iterator[Shape]:
    for run in runs:
        for visit in run.trip.visits:
            for request in lookup.boarding(visit.requests):
                properties = {
                    "kind": "walk",
                    "request": request.id,
                    "name": request.name,
                    "persons": request.persons,
                    "stop": visit.stop,
                    "seconds": request.stops[visit.stop],
                    "pickup": None if goes_home(request) else format_time(visit.time),
                    "vehicle": run.vehicle,
                    "trip": run.number,
                    "direction": request.direction,
                    "drop_off": format_time(visit.time) if goes_home(request) else None,
                }
                if request.id in geometry.walks:
                    yield _line(properties, geometry.walks[request.id], geometry)


def _line(properties: dict[str, Any], line: Line | None, geometry: Geometry) -> Shape:
    # On each feature too, as a GIS keeps nothing else of the file.
    credit = {} if geometry.streets is None else {"attribution": CREDIT}
    return Shape(properties | credit, [] if line is None else line.tolist())


def _places(lookup: Lookup, runs: Sequence[NumberedTrip]) -> Iterator[Shape]:
    visits: dict[str, list[Call]] = defaultdict(list)
    for run in runs:
        for call in visits_of(lookup, run.trip):
            visits[call.place].append(call)
    for stop in lookup.stops.values():
        if calls := visits.get(stop.id):
            off, on = sum(persons_of(call.off) for call in calls), sum(persons_of(call.on) for call in calls)
            held = sum(call.hold for call in calls)
            yield _place(
                "stop",
                stop,
                visits=len(calls),
                persons=off + on,
                persons_off=off,
                persons_on=on,
                hold_seconds=held,
            )
    yield from (_place("station", station) for station in lookup.stations.values())
    yield from (_place("depot", depot) for depot in lookup.depots.values())


def _place(kind: str, row: Located, **counts: int) -> Shape:
    point = position(row)
    return Shape({"kind": kind, "id": row.id, "name": row.name, **counts}, [list(point)] if point else [])


def _notes(shapes: Sequence[Shape], on_sphere: bool) -> Iterator[str]:
    unplaced = sum(not shape.points for shape in shapes)
    if unplaced:
        yield (
            f"The GeoJSON has {counted(unplaced, 'feature')} without geometry, for lack of coordinates; "
            'give the places "lat" and "lon" to map them.'
        )
    if not on_sphere and unplaced < len(shapes):
        yield (
            "GeoJSON holds only longitude and latitude, but the instance has x and y; "
            'the features have no geometry, and their shapes in metres are in the property "wkt".'
        )


def _feature(number: int, shape: Shape, on_sphere: bool) -> dict[str, Any]:
    properties, points = shape
    if points and not on_sphere:
        pairs = ", ".join(f"{x:.2f} {y:.2f}" for x, y in points)
        properties = properties | {"wkt": f"{'POINT' if len(points) == 1 else 'LINESTRING'} ({pairs})"}
    geometry = _geometry(points) if points and on_sphere else None
    return {"type": "Feature", "id": number, "geometry": geometry, "properties": properties}


def _geometry(points: Points) -> dict[str, Any]:
    positions = [[round(lon, DECIMALS), round(lat, DECIMALS)] for lat, lon in points]
    if len(positions) == 1:
        return {"type": "Point", "coordinates": positions[0]}
    parts = _cut_at_antimeridian(positions)
    if len(parts) == 1:
        return {"type": "LineString", "coordinates": positions}
    return {"type": "MultiLineString", "coordinates": parts}


def _cut_at_antimeridian(positions: Points) -> list[Points]:
    """Uncut, a step from 179.9° to -179.9° would be drawn around the world."""
    parts = [[positions[0]]]
    for (lon, lat), (next_lon, next_lat) in pairwise(positions):
        if abs(next_lon - lon) > 180:
            edge = math.copysign(180, lon)
            span = next_lon + 2 * edge - lon
            crossing = round(lat + (next_lat - lat) * (edge - lon) / span, DECIMALS) if span else lat
            parts[-1].append([edge, crossing])
            parts.append([[-edge, crossing]])
        parts[-1].append([next_lon, next_lat])
    return parts
