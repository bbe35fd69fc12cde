"""A position in two cells, or in one."""

import re

from drt_engine._base.errors import InputError
from drt_engine._base.quote import quote
from drt_engine._sources.spreadsheets.cells import readable_by
from drt_engine._sources.spreadsheets.headers import Field
from drt_engine._sources.spreadsheets.numbers import latitude, longitude
from drt_engine._sources.spreadsheets.record import Record

_WKT = re.compile(r"(?:SRID=4326;)?POINT ?\( ?(\S+) +(\S+?) ?\)", re.I)
_LINK = re.compile(r"(?:geo:|https?://\S*?(?:@|[?&](?:q|query|ll)=))(-?[\d.]+)(?:,|%2C)(-?[\d.]+)\S*", re.I)
_BETWEEN = re.compile(r"\s*[;/|,\uff0c]\s*|\s+")
_PRECISE = re.compile(r"\d[.,]\d|['\u2032\u2019]")
_LONGEST = 300


def coordinates(cell: str) -> tuple[float, float]:
    """Latitude and longitude. Decimal commas allow several cuts, but only one leaves two coordinates."""
    text, found = cell[:_LONGEST].strip(), set()
    if point := _WKT.fullmatch(text):
        return latitude(point[2]), longitude(point[1])
    if link := _LINK.fullmatch(text):
        return latitude(link[1]), longitude(link[2])
    text = text.strip("()[] ")
    for cut in _BETWEEN.finditer(text):
        halves = text[: cut.start()], text[cut.end() :]
        for lat, lon in (halves, halves[::-1]):  # the second only if their letters say so
            if all(map(_PRECISE.search, halves)) and _is_latitude(lat) and _is_longitude(lon):
                found.add((latitude(lat), longitude(lon)))
                break
    if len(found) != 1:
        raise InputError(
            f"{quote(cell)} is not a position; write latitude and longitude, like 41.2377, -8.6480"
        )
    return found.pop()


_is_latitude, _is_longitude = readable_by(latitude), readable_by(longitude)

LATITUDE, LONGITUDE = Field(_is_latitude), Field(_is_longitude)
POSITION = Field(readable_by(coordinates), tentative=True, incidental=True)


def read_position(record: Record, lat: str = "lat", lon: str = "lon") -> tuple[float, float] | None:
    """The two may still be swapped."""
    if record.has("position") and not (record.text(lat) and record.text(lon)):
        return record.required("position", coordinates)
    north, east = record.required(lat, latitude), record.required(lon, longitude)
    return None if north is None or east is None else (north, east)
