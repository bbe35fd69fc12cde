"""What each party takes of a vehicle: seats, spaces and time."""

from collections.abc import Mapping, Sequence
from typing import Any

from drt_engine._base.text import counted
from drt_engine._sources.spreadsheets.bookings import Booking
from drt_engine._sources.spreadsheets.spaces import BIKE, SPACES, WHEELCHAIR
from drt_engine._sources.spreadsheets.split_shifts import FleetRow
from drt_engine._sources.spreadsheets.table import list_rows

BOARDING_SECONDS = {WHEELCHAIR: 120, BIKE: 30}
"""For each one: a ramp and four straps, or a rack."""


class Parties:
    """A space is planned only if the fleet has a column for it. `boarding` has the user's own times."""

    def __init__(self, fleet: Sequence[FleetRow], boarding: Mapping[str, int | None]) -> None:
        self._room: dict[str, int] = {}  # the most that one vehicle has
        for kind in fleet:
            self._room |= {space: max(room, self._room.get(space, 0)) for space, room in kind.spaces.items()}
        self._boarding = {
            space: usual * (space in self._room) if (own := boarding[space]) is None else own
            for space, usual in BOARDING_SECONDS.items()
        }

    def fields(self, booking: Booking) -> dict[str, Any]:
        """Of its request."""
        needs, seats = booking.needs, booking.seats
        spaces = {space: count for space, count in needs.spaces.items() if space in self._room}
        if seats is None:
            seats = booking.persons - spaces.get(WHEELCHAIR, 0)
        boarding = needs.boarding_seconds
        if boarding is None:
            boarding = sum(count * self._boarding[space] for space, count in needs.spaces.items())
        unplanned = [counted(count, space) for space, count in needs.spaces.items() if space not in spaces]
        return {
            "seats": seats,
            "spaces": spaces or None,
            "boarding_seconds": boarding or None,
            "max_ride_seconds": needs.max_ride_seconds,
            "extra": _with_note(booking.extra, ", ".join(unplanned)) or None,
        }

    def warn(self, bookings: Sequence[Booking], label: str, notes: list[str]) -> None:
        """`label` is the fleet's."""
        for field, space in SPACES.items():
            room = self._room.get(space, 0)
            rows = sorted({booking.row for booking in bookings if booking.needs.spaces.get(space, 0) > room})
            if rows and space in self._room:
                notes.append(
                    f"{label}: no vehicle has room for the {field} of the bookings in {list_rows(rows)}, "
                    "so they cannot be served."
                )
            elif rows:
                notes.append(
                    f'{label}: no column "{field}", so any vehicle may be sent for the {field} of the '
                    f"bookings in {list_rows(rows)}. Those parties keep their seats, and the driver gets a "
                    "note; add the column to plan their spaces."
                )


def _with_note(extra: dict[str, str], note: str) -> dict[str, str]:
    if not note:
        return extra
    header = next((header for header in extra if header.casefold() == "notes"), "notes")
    return extra | {header: "; ".join(filter(None, (note, extra.get(header))))}
