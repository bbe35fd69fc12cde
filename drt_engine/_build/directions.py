"""Which way each booking goes, once the timetable is known."""

from collections.abc import Mapping

from drt_engine._base.quote import quote
from drt_engine._build.register import BookingRegister
from drt_engine._build.timetable import Board
from drt_engine._sources.spreadsheets.bookings import Key


def settle_directions(register: BookingRegister, departures: Mapping[Key, Board]) -> None:
    """A `direction` that is a stop or a headsign means `toward`, whatever else the word can mean."""
    for booking in register.bookings:
        if (direction := booking.direction) is None:
            continue
        if departures[booking.key].knows(direction.cell) or not (direction.known or direction.fault):
            extra = {header: cell for header, cell in booking.extra.items() if header != direction.header}
            toward = booking.toward or direction.cell
            register.amend(booking._replace(home=booking.is_return, toward=toward, extra=extra))
        elif direction.fault:
            cells = {direction.header: direction.cell}
            register.reject(
                booking._replace(extra=booking.extra | cells),
                f"column {quote(direction.header)}: {direction.fault}",
            )
