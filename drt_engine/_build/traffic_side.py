"""The side of the road on which a country drives, told from the time zone database."""

import re
from functools import cache
from importlib.resources import files
from typing import Literal, NamedTuple

import numpy as np

from drt_engine._build.walks import Positions, straight_metres

Side = Literal["right", "left"]

_LEFT = frozenset(
    """AG AI AU BB BD BM BN BS BT BW CC CK CX CY DM FJ FK GB GD GG GS GY HK ID IE IM IN JE JM JP KE KI KN KY
    LC LK LS MO MS MT MU MV MW MY MZ NA NF NP NR NU NZ PG PK PN SB SC SG SH SR SZ TC TH TK TL TO TT TV TZ UG
    VC VG VI WS ZA ZM ZW""".split()  # noqa: SIM905
)
"""The countries and territories that drive on the left, by their ISO 3166 codes."""

NEAR_METRES = 500_000
"""A position tells the side within this distance of a zone's city, if the other side's are twice as far."""

_ANGLE = re.compile(r"([+-])(\d\d)(\d\d)\d*([+-])(\d{3})(\d\d)")


class _Zone(NamedTuple):
    side: Side
    lat: float
    lon: float


def traffic_side(timezone: str | None, stations: Positions) -> tuple[Side, str]:
    """The side, and how it is known."""
    zones = _zones()
    if zone := zones.get(timezone or "") or zones.get(_links().get(timezone or "", "")):
        return zone.side, f"as traffic keeps to it in {timezone}"
    metres = straight_metres(stations[0], np.array([(zone.lat, zone.lon) for zone in zones.values()]))
    name, nearest = list(zones.items())[int(metres.argmin())]
    others = metres[[zone.side != nearest.side for zone in zones.values()]]
    if metres.min() <= min(NEAR_METRES, others.min() / 2):
        return nearest.side, f"as traffic keeps to it near {name}"
    return "right", "as neither the time zone nor the position tells the country"


def _rows(name: str) -> list[list[str]]:
    text = (files("tzdata") / "zoneinfo" / name).read_text(encoding="utf-8")
    return [line.split() for line in text.splitlines() if line and not line.startswith("#")]


@cache
def _zones() -> dict[str, _Zone]:
    zones = {}
    for country, position, name, *_ in _rows("zone.tab"):
        if found := _ANGLE.match(position):
            lat, lon = (float(f"{found[k]}{int(found[k + 1]) + int(found[k + 2]) / 60}") for k in (1, 4))
            zones[name] = _Zone("left" if country in _LEFT else "right", lat, lon)
    return zones


def _links() -> dict[str, str]:
    """Today's name for each older one, such as Asia/Calcutta. CET and the like span many countries."""
    links = (row[1:3] for row in _rows("tzdata.zi") if row[0] == "L")
    return {old: name for name, old in links if not re.fullmatch(r"[A-Z]{1,2}T|[A-Z]ST\d.*", old)}
