"""Bookings with dates or offsets from UTC: which are for the service day, and when on the station's clock."""

import datetime
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from zoneinfo import ZoneInfo

from drt_engine._base.clock import HORIZON
from drt_engine._base.errors import InputError
from drt_engine._base.quote import quote
from drt_engine._build.register import BookingRegister
from drt_engine._sources.gtfs.feed import Feed
from drt_engine._sources.gtfs.stations import find_stations
from drt_engine._sources.spreadsheets.booking_times import (
    DAY_FIELDS,
    NIGHT_ENDS,
    OVERNIGHT,
    Dating,
    Stamp,
    in_sequence,
    window_fault,
)
from drt_engine._sources.spreadsheets.bookings import Booking
from drt_engine._sources.spreadsheets.dates import ORDERS, WrittenDate
from drt_engine._sources.spreadsheets.table import list_rows
from drt_engine._sources.spreadsheets.times import DAY

_FIRST = {"dmy": "day", "mdy": "month", "ymd": "year"}
_HALF_DAY = re.compile(r"\d\W?[ap]\.? ?m\b", re.IGNORECASE)

Style = tuple[str, bool]


def keep_to_the_day(
    register: BookingRegister, feeds: Sequence[Feed], day: datetime.date, notes: list[str]
) -> None:
    """Reject the bookings for other days, as in a table for the whole week, and settle the others' times."""
    dated = [(booking, booking.dating) for booking in register.bookings if booking.dating]
    orders = _choose_orders([dating for _, dating in dated], day, register.label, notes)
    zoned = {
        booking.station
        for booking, dating in dated
        if any(stamp.moment.offset is not None for stamp in dating.values())
    }
    stations = find_stations(feeds, zoned) if zoned else {}
    for booking, dating in dated:
        station = stations.get(booking.station)
        if isinstance(station, str):
            register.reject(booking, f'column "station": {station}')
            continue
        try:
            register.amend(_settled(booking, dating, _Clock(day, orders, station and station.timezone)))
        except InputError as error:
            cells = {stamp.header: stamp.cell for stamp in dating.values()}
            register.reject(booking._replace(extra=booking.extra | cells), str(error))
    if unused := [
        booking.row
        for booking in register.bookings
        if booking.booked_at is None and "booked_at" in (booking.dating or ())
    ]:
        notes.append(
            f"{register.label}: the time of booking is missing or after the train's day in "
            f"{list_rows(sorted(set(unused)))}; it is not used"
        )
    # Ids may repeat from date to date, but a service day reaches into the next.
    first: dict[str, int] = {}
    for booking in register.bookings if dated else ():
        if first.setdefault(booking.id, booking.row) != booking.row:
            register.reject(
                booking, f"row {first[booking.id]} has the same id and service day; give each its own"
            )


def _style(stamp: Stamp, date: WrittenDate) -> Style:
    """Rows pasted from different programs differ in the mark between numbers, or in AM and PM."""
    return date.text.lstrip("0123456789")[:1], bool(_HALF_DAY.search(stamp.cell))


def _choose_orders(
    datings: list[Dating], day: datetime.date, label: str, notes: list[str]
) -> dict[Style, str]:
    """Where the table leaves the order open, the one that puts most dates on `day`, or else nearest to it."""
    doubtful: dict[Style, Counter[WrittenDate]] = defaultdict(Counter)
    for stamp in (stamp for dating in datings for stamp in dating.values()):
        if (date := stamp.moment.date) and len(date.readings) > 1:
            doubtful[_style(stamp, date)][date] += 1
    chosen = {}
    for style, dates in doubtful.items():
        # Those who put the month first write no points.
        likely = [order for order in ORDERS if (style[0], order) != (".", "mdy")]
        gaps = {
            order: {date: abs(date.within([order]).near(day) - day).days for date in dates}
            for order in likely
        }
        _, _, order = min(
            (-sum(dates[date] for date, gap in apart.items() if not gap), sum(apart.values()), order)
            for order, apart in gaps.items()
        )
        chosen[style] = order
        # A table that is all for the service day in the usual order needs no word.
        swayed = [date for date in dates if len({apart[date] == 0 for apart in gaps.values()}) > 1]
        if order == ORDERS[0]:
            swayed = [date for date in swayed if "mdy" in date.orders and any(gaps[order].values())]
        if swayed:
            notes.append(
                f"{label}: the dates do not show the order of day and month, and are read with the "
                f"{_FIRST[order]} first, so {quote(swayed[0].text)} is {swayed[0].within([order]).near(day)};"
                f" write them like {day} to be sure"
            )
    return chosen


class _Clock:
    """The clock at a station, counted from the start of the service day."""

    def __init__(self, day: datetime.date, orders: dict[Style, str], zone: str | None) -> None:
        self.day, self._orders, self._zone = day, orders, zone

    def read(self, stamp: Stamp, assumed: int = 0) -> tuple[int, int]:
        """Days after the service day, which are `assumed` if there is no date, and seconds into that day."""
        seconds, date, offset = stamp.moment
        days = assumed
        if date:
            days = (date.within([self._orders.get(_style(stamp, date), "")]).near(self.day) - self.day).days
        if offset is None:
            return days, seconds
        try:
            start = datetime.datetime.combine(self.day, datetime.time(), datetime.UTC)
            local = (start + datetime.timedelta(days, seconds - offset)).astimezone(
                ZoneInfo(self._zone or "")
            )
        except OverflowError:
            raise _fault(stamp, f"{quote(stamp.cell)} is not in the calendar; check its year") from None
        except (KeyError, OSError, ValueError):
            raise _fault(
                stamp,
                f"{quote(stamp.cell)} has an offset from UTC, but the timetable names no known time zone; "
                "write the local time, like 07:05",
            ) from None
        days = (local.date() - self.day).days if date else assumed
        return days, local.hour * 3600 + local.minute * 60 + local.second


def _settled(booking: Booking, dating: Dating, clock: _Clock) -> Booking:
    written = [field for field in DAY_FIELDS if field in dating and dating[field].moment.date]
    ahead = clock.read(dating[written[0]])[0] if written else 0
    times = {}
    for field in dating.keys() & {"train", "earliest", "latest"}:
        days, seconds = clock.read(dating[field], ahead)
        times[field] = days * DAY + seconds
    # A time without a date of its own may lie on the other side of midnight from the train.
    for field in times.keys() - written:
        if "train" in written and times[field] - times["train"] > OVERNIGHT:
            times[field] -= DAY
    train, earliest, latest = in_sequence(times)
    assert train is not None
    if "train" in written:
        train = times["train"]

    for field in [field for field in written if field in (written[0], "date")]:
        days = clock.read(dating[field])[0]
        if days != 0 and not (days == 1 and DAY <= train < DAY + NIGHT_ENDS):
            raise _other_day(dating[field], days, clock.day)
    for field in written:
        if abs(times.get(field, train) - train) > OVERNIGHT:
            stamp = dating[field]
            raise _fault(stamp, f"{quote(stamp.cell)} is not on the day of the train; correct the date")
    if fault := window_fault(earliest, latest):
        raise _fault(dating["latest"], fault)
    for field, time in (("train", train), ("latest", latest), ("earliest", earliest and max(earliest, 0))):
        if time is not None and not 0 <= time <= HORIZON:
            raise _fault(
                dating[field], f"{quote(dating[field].cell)} is outside the service day, {clock.day}"
            )

    booking = booking._replace(train=train, earliest=earliest and max(earliest, 0), latest=latest)
    return _booked(booking, dating["booked_at"], clock) if "booked_at" in dating else booking


def _booked(booking: Booking, stamp: Stamp, clock: _Clock) -> Booking:
    days, seconds = clock.read(stamp)
    if days < 0:  # known when the day begins
        return booking._replace(booked_at=0, extra=booking.extra | {stamp.header: stamp.cell})
    if days * DAY + seconds > HORIZON or (stamp.moment.date and (days > booking.train // DAY or not seconds)):
        return booking._replace(booked_at=None, extra=booking.extra | {stamp.header: stamp.cell})
    return booking._replace(booked_at=days * DAY + seconds)


def _other_day(stamp: Stamp, days: int, day: datetime.date) -> InputError:
    assert stamp.moment.date is not None
    written, meant = stamp.moment.date.text, (day + datetime.timedelta(days)).isoformat()
    if stamp.moment.offset is not None:
        return _fault(
            stamp, f"it is dated {quote(stamp.cell)}, which is {meant} at the station; build that day"
        )
    which = "that day" if written == meant else meant
    return _fault(stamp, f"it is dated {quote(written)}, not {day}; build {which} too")


def _fault(stamp: Stamp, cause: str) -> InputError:
    return InputError(f"column {quote(stamp.header)}: {cause}")
