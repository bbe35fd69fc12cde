"""The bookings on their way to becoming requests. Each ends as one, or among the rejected."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from drt_engine._base.clock import format_time
from drt_engine._base.quote import quote
from drt_engine._build.walks import Positions
from drt_engine._sources.spreadsheets.bookings import BadBooking, Booking, Key


class BookingRegister:
    def __init__(self, label: str, rows: Iterable[Booking | BadBooking]) -> None:
        self.label = label
        self._open: dict[Key, Booking] = {}
        self._rejected: dict[Key, dict[str, Any]] = {}
        self._left_out: set[Key] = set()  # rejected through no fault of theirs
        for row in rows:
            if isinstance(row, Booking):
                self._open[row.key] = row
            else:
                self._set_aside(row, row.cause, row.cells)
                self._left_out.update([row.key] * row.withdrawn)

    @property
    def bookings(self) -> list[Booking]:
        """Those not rejected so far, in the table's order."""
        return list(self._open.values())

    @property
    def homes(self) -> Positions:
        return np.array([(booking.lat, booking.lon) for booking in self._open.values()]).reshape(-1, 2)

    @property
    def rejected(self) -> list[dict[str, Any]]:
        """As rows of the instance format."""
        return [self._rejected[key] for key in sorted(self._rejected)]

    def amend(self, booking: Booking) -> None:
        self._open[booking.key] = booking

    def reject(self, booking: Booking, cause: str) -> None:
        del self._open[booking.key]
        position = {"lat": booking.lat, "lon": booking.lon} if abs(booking.lat) <= 90 else {}
        cells = {
            field: format_time(value, short=True) if field in _TIMES else str(value)
            for field in ("lat", "lon", "seats", "station", "toward", "coming_from", *_TIMES)
            if (value := getattr(booking, field)) is not None
            and field not in position
            and value == value  # not NaN
        }
        cells |= {"direction": "from_station"} if booking.home else {}
        self._set_aside(booking, cause, cells | booking.extra)
        self._rejected[booking.key] |= position

    def complaints(self, faults_only: bool = False) -> list[str]:
        return [
            f"{self.label}, row {row['row']} (id {quote(row['id'])}): {row['cause']}"
            for key, row in sorted(self._rejected.items())
            if not (faults_only and key in self._left_out)
        ]

    def _set_aside(self, booking: Booking | BadBooking, cause: str, cells: dict[str, str]) -> None:
        fields = {field: getattr(booking, field) for field in ("id", "name", "row", "persons")}
        self._rejected[booking.key] = fields | {"cause": cause, "extra": cells or None}


_TIMES = ("train", "earliest", "latest", "booked_at")
