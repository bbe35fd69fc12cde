"""When a booking is: its train, its window and its date."""

from collections.abc import Hashable
from contextlib import suppress
from typing import NamedTuple

from drt_engine._base.clock import HORIZON, format_time
from drt_engine._base.errors import InputError
from drt_engine._base.quote import quote
from drt_engine._sources.spreadsheets.calendar_words import fold
from drt_engine._sources.spreadsheets.dates import WrittenDate, common_orders, split_date
from drt_engine._sources.spreadsheets.record import Record
from drt_engine._sources.spreadsheets.table import RecordTable, list_rows
from drt_engine._sources.spreadsheets.times import DAY, Moment, TimeReader

OVERNIGHT = 18 * 3600  # a time this far before the window opens is meant for the next morning
NIGHT_ENDS = 4 * 3600  # a train before this on the next date is one of the service day's last
PICKUP_MARGIN = 10 * 60  # either side of a wished pickup time

DAY_FIELDS = ("train", "date", "latest", "earliest")
"""The first of these that has a date tells the booking's day."""

_CLOCK_COLUMNS = ("train", "earliest", "latest", "pickup")


class Stamp(NamedTuple):
    """A time as written, with the column and the cell that it comes from."""

    header: str
    cell: str
    moment: Moment


Dating = dict[str, Stamp]
"""By field. Only the service day and the station's zone tell what its dates and offsets come to."""


class Times(NamedTuple):
    """Seconds after midnight. They are provisional if there is a `dating`."""

    train: int
    to_the_second: bool
    earliest: int | None
    latest: int | None
    booked_at: int | None
    dating: Dating | None


class BookingTimes:
    """Reads the times of one table of bookings."""

    def __init__(self, table: RecordTable) -> None:
        self._label, records = table.label, table.records
        self._clock = TimeReader(record.text(field) for record in records for field in _CLOCK_COLUMNS)
        self._remarks: dict[str, list[int]] = {}
        cells = {
            column: {record.text(column) for record in records}
            for column in (*_CLOCK_COLUMNS, "window", "date", "booked_at")
        }
        self._dates = dates = {
            column: {cell: date for cell in cells[column] if (date := _date_in(cell, column))}
            for column in cells
        }
        self._has_dates = bool(dates["date"])
        # A column's own dates settle the order of day and month, and failing that the other columns'.
        orders = {column: common_orders(list(dates[column].values())) for column in dates}
        shared = set.intersection(*orders.values())
        self._orders = {column: shared or own for column, own in orders.items()}

    def of(self, record: Record, first: Record | None = None) -> Times | None:
        """None if the train's time cannot be read. Each fault is added to the record's causes.

        `first` is the ride that this one returns from.
        """
        stamps: Dating = {}
        for field in ("train", "earliest", "latest"):
            read = record.required if field == "train" else record.optional
            if moment := read(field, self._moment):
                stamps[field] = self._stamp(record, field, moment)
        stamps = self._window(record, stamps) | stamps
        if self._has_dates and (moment := record.optional("date", self._date)):
            stamps["date"] = self._stamp(record, "date", moment)
        elif not self._has_dates and record.optional("date", bool):
            self._remark(record, "date", "is not a date like 2027-03-10 in {}; it is not used")
        if first and "train" in stamps:
            stamps = self._returning(record, stamps, first)
        if text := record.text("booked_at"):
            try:
                stamps["booked_at"] = self._stamp(record, "booked_at", self._moment(text))
            except InputError:  # no reason to leave the rider at home
                if (date := _date_in(text, "date")) and date.readings:
                    stamps["booked_at"] = self._stamp(record, "booked_at", Moment(0, date))
                else:
                    self._remark(record, "booked_at", "is not a time of day in {}; it is not used")
        if self._has_dates and not any(stamps[field].moment.date for field in DAY_FIELDS if field in stamps):
            self._remark(record, "date", "has no date in {}; the service day is assumed")

        seconds = {field: stamp.moment.seconds for field, stamp in stamps.items()}
        dated = any(stamp.moment.date or stamp.moment.offset is not None for stamp in stamps.values())
        train, earliest, latest = in_sequence(seconds)
        if not dated and (fault := window_fault(earliest, latest)):
            record.blame("latest" if record.text("latest") or not record.text("window") else "window", fault)
        if train is None:
            return None
        return Times(
            train, train % 60 != 0, earliest, latest, seconds.get("booked_at"), stamps if dated else None
        )

    def day_of(self, record: Record) -> Hashable:
        """Equal for the rows of one date, and None for a row that has none."""
        for column in ("date", "train", "latest", "earliest", "window", "pickup"):
            if date := self._dates[column].get(record.text(column)):
                readings = date.within(self._orders[column]).readings
                return readings[0][1] if readings else date.weekdays or date.text
        return None

    def notes(self) -> list[str]:
        return self._clock.notes(self._label) + [
            f"{self._label}: {list_rows(rows).join(remark.rsplit('{}', 1))}."
            for remark, rows in self._remarks.items()
        ]

    def _remark(self, record: Record, column: str, remark: str) -> None:
        if not record.causes:
            rows = self._remarks.setdefault(f"{quote(record.header(column))} {remark}", [])
            rows += [record.row] * (record.row not in rows[-1:])  # a row may have two rides

    def _stamp(self, record: Record, column: str, moment: Moment) -> Stamp:
        date = moment.date and moment.date.within(self._orders[column])
        return Stamp(record.header(column), str(record.text(column)), moment._replace(date=date))

    def _returning(self, record: Record, stamps: Dating, first: Record) -> Dating:
        """A return is on the day of the `first` ride unless it has a date, and then it must be the later."""
        train, day, left = stamps["train"], None, None
        with suppress(InputError):
            left = self._moment(first.text("train"))
        for column in ("train", "date", "latest", "earliest", "window", "pickup"):
            cell = first.text(column)
            if _date_in(cell, column) or (column == "date" and self._has_dates and first.filled(column)):
                day = self._day_stamp(first, column)
                break
        own = train.moment.date or ("date" in stamps and stamps["date"].moment.date)
        if not own and isinstance(day, str):
            record.blame("train", f"its date is in doubt, because {day}")
        elif not own and isinstance(day, Stamp):
            stamps = stamps | {"date": day}
        same_day = not own or (isinstance(day, Stamp) and own == day.moment.date)
        if same_day and left and left.offset == train.moment.offset and train.moment.seconds <= left.seconds:
            if not own and train.moment.seconds < NIGHT_ENDS:
                night = train.moment._replace(seconds=train.moment.seconds + DAY)
                return stamps | {"train": train._replace(moment=night)}
            record.blame(
                "train",
                f"{quote(train.cell)} is not after the first train, {quote(first.text('train'))}; "
                "correct it, or give its date if it is on another day",
            )
        return stamps

    def _day_stamp(self, record: Record, column: str) -> Stamp | str:
        """The date in a cell, even if its time cannot be read; else why there is none."""
        cell = record.text(column)
        try:
            moment = self._date(cell)
        except InputError as error:
            if not (date := _date_in(cell, column)) or not date.exists:
                return str(error)
            moment = Moment(0, date)
        return self._stamp(record, column, moment or Moment(0))

    def _window(self, record: Record, given: Dating) -> Dating:
        """Its ends from a range, or else from a wished time."""
        column, ends = "window", record.optional("window", self._range)
        if ends is None and not given.keys() & {"earliest", "latest"}:
            column, ends = "pickup", record.optional("pickup", self._range)
        elif record.text("pickup"):
            self._remark(record, "pickup", "is not used in {}, where a window is given")
        if ends is None:
            return {}
        start, end = ends[0], ends[-1]
        if len(ends) == 1:
            start = start._replace(seconds=start.seconds - PICKUP_MARGIN)
            if start.date is None and start.offset is None:
                start = start._replace(seconds=max(start.seconds, 0))
            end = end._replace(seconds=min(end.seconds + PICKUP_MARGIN, HORIZON))
            self._remark(
                record, column, f"is taken as a window of {PICKUP_MARGIN // 60} minutes either side in {{}}"
            )
        if given.keys() & {"earliest", "latest"}:
            self._remark(record, column, "gives way to the earliest or latest pickup in {}")
        return {"earliest": self._stamp(record, column, start), "latest": self._stamp(record, column, end)}

    def _range(self, cell: str) -> tuple[Moment, ...]:
        """Its two ends, or a single time."""
        try:
            start, end = self._clock.moments(cell)
        except InputError:
            with suppress(InputError):
                return (self._moment(cell),)
            raise InputError(
                f"{quote(cell)} is not a time or a range; write it like 06:15 or 06:15-07:30"
            ) from None
        _require_real(start.date, cell)
        _require_real(end.date, cell)
        return start._replace(offset=end.offset if start.offset is None else start.offset), end

    def _moment(self, cell: str) -> Moment:
        moment = self._clock.moment(cell)
        _require_real(moment.date, cell)
        return moment

    def _date(self, cell: str) -> Moment | None:
        date, rest = split_date(fold(cell))
        if date is None and rest == fold(cell):
            raise InputError(f"{quote(cell)} is not a date; write it like 2027-03-10")
        _require_real(date, cell)
        moment = self._clock.moment(cell) if rest else Moment(0, date)
        # Midnight in any zone stands for the date itself.
        return moment if moment.seconds else Moment(0, date)


def in_sequence(seconds: dict[str, int]) -> tuple[int | None, int | None, int | None]:
    """The train and the window's ends, each after midnight if it follows a time late at night."""
    earliest = seconds.get("earliest")
    latest = _after_midnight(seconds.get("latest"), earliest)
    return _after_midnight(seconds.get("train"), earliest if latest is None else latest), earliest, latest


def window_fault(earliest: int | None, latest: int | None) -> str | None:
    if earliest is None or latest is None or earliest <= latest:
        return None
    opens, closes = format_time(earliest, short=True), format_time(latest, short=True)
    return f"{closes} is before the earliest pickup, {opens}; swap or correct them"


def _after_midnight(time: int | None, start: int | None) -> int | None:
    if time is not None and start is not None and start - time > OVERNIGHT and time + DAY <= HORIZON:
        return time + DAY
    return time


def _date_in(cell: str, column: str) -> WrittenDate | None:
    """Among times, 7.05 and 07.05.00 are no dates, though 46456.3 is one."""
    date, rest = split_date(fold(cell))
    return (
        date if rest or column == "date" or (date and date.orders == ("",) and not cell.isdigit()) else None
    )


def _require_real(date: WrittenDate | None, cell: str) -> None:
    if date and not date.exists:
        raise InputError(f"{quote(cell)} is not in the calendar; check its day, month and weekday")
