"""The rides that a row of bookings asks for: which way each goes, and which columns describe it."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from drt_engine._base.quote import quote
from drt_engine._sources.spreadsheets.cells import is_range
from drt_engine._sources.spreadsheets.choices import usual_meaning
from drt_engine._sources.spreadsheets.dates import looks_like_date
from drt_engine._sources.spreadsheets.headers import Field
from drt_engine._sources.spreadsheets.positions import LATITUDE, LONGITUDE, POSITION
from drt_engine._sources.spreadsheets.record import Record
from drt_engine._sources.spreadsheets.table import RecordTable, list_rows
from drt_engine._sources.spreadsheets.times import looks_like_time
from drt_engine._sources.spreadsheets.vocabulary import header_key, keys_of, mentions

_GOES_HOME = {"to_station": False, "from_station": True, "one_way": False, "round_trip": False}
_OPPOSITES = {"outbound": "inbound", "inbound": "outbound"}
_MEANINGS = (*_GOES_HOME, *_OPPOSITES, "return")
_NO_RETURN = ("no", "one_way")
_BY_TOWARD = (
    "where toward suggests a ride to the station; give --value to_station=WORD or --value from_station=WORD"
)

_PLACE, _WINDOW = ("lat", "lon", "position", "stop"), ("earliest", "latest", "window", "pickup")
_FOR_THE_WAY_HOME = (
    {field: f"dropoff_{field}" for field in _PLACE},
    {field: f"dropoff_{field}" for field in _WINDOW} | {"pickup": "dropoff_time"},
    {"train": "arrival"},
)
"""A ride home that has a cell in one of these groups reads the whole group from those columns."""

_TIME = Field(looks_like_time, tentative=True, incidental=True)
RIDE_FIELDS = {
    "direction": Field(meanings=_MEANINGS, tentative=True, incidental=True),
    "coming_from": Field(tentative=True, incidental=True),
    "arrival": _TIME,
    "return_train": _TIME._replace(blanks=(*_NO_RETURN, "cancelled")),
    "return_date": _TIME._replace(suits=looks_like_date),
    "dropoff_lat": LATITUDE._replace(tentative=True, incidental=True),
    "dropoff_lon": LONGITUDE._replace(tentative=True, incidental=True),
    "dropoff_position": POSITION,
    "dropoff_stop": Field(tentative=True, incidental=True),
    "dropoff_earliest": _TIME,
    "dropoff_latest": _TIME,
    "dropoff_window": _TIME._replace(suits=is_range),
    "dropoff_time": _TIME,
}


class Direction(NamedTuple):
    """A cell that is read as a direction of travel, unless the timetable has such a stop or headsign."""

    header: str
    cell: str
    known: bool  # whether it is a word for a direction at all
    fault: str | None = None  # if it is no stop or headsign either


class Ride(NamedTuple):
    record: Record  # with the fields of this ride
    home: bool
    direction: Direction | None = None
    first: Record | None = None  # of a return: the ride before it


class Rides:
    """Of one table, as a word such as "outbound" takes its meaning from the others in its column."""

    def __init__(self, table: RecordTable) -> None:
        self._table, self._choices = table, table.choices
        cells = {record.text(self._column(record)) for record in table.records}
        self._meanings = {self._choices.meaning(cell) for cell in cells}
        self._mapped = {
            usual_meaning(cell): own for cell in sorted(cells) if (own := self._choices.own_meaning(cell))
        }
        self._doubts: dict[tuple[str, str], list[int]] = defaultdict(list)
        self._unstated: list[Record] = []

    def of(self, record: Record) -> Iterator[Ride]:
        """The row's own ride, and its return if it has one."""
        meaning = self._choices.meaning(record.text("return_train"))
        returns = record.filled("return_train") and meaning not in _NO_RETURN
        home, direction = self._direction(record, returns)
        if returns and not record.filled("train") and not (home and record.filled("arrival")):
            only = self._way_home(record).reading({"train": "return_train"})
            yield Ride(only.reading({"date": "return_date"}) if record.filled("return_date") else only, True)
            return
        own = self._way_home(record) if home else record
        if direction and direction.known and self._column(record) == "toward":
            own = own.reading({"toward": None, "direction": "toward"})
        if not home:
            self._note_unused(record, returns)
        elif own.filled("toward") and not returns and not own.filled("coming_from"):
            self._doubt(own, "toward", "is not used in {}; for a ride home, name the train by coming_from")
        yield Ride(own, home, direction)
        if returns:
            sources = dict.fromkeys(_WINDOW) | {"train": "return_train", "date": "return_date"}
            yield Ride(own.reading(sources), not home, direction, own)

    def warn(self, anybody_home: bool, notes: list[str]) -> None:
        for record in self._unstated if anybody_home else ():
            self._doubt(record, "direction", "is blank in {}, where a ride to the station is assumed")
        doubts = [
            f"{self._table.label}: {list_rows(rows).join(doubt)}." for doubt, rows in self._doubts.items()
        ]
        self._choices.doubt(doubts, notes)

    @staticmethod
    def _column(record: Record) -> str:
        return "direction" if record.has("direction") else "toward"

    def _direction(self, record: Record, returns: bool) -> tuple[bool, Direction | None]:
        column = self._column(record)
        if not record.filled(column):
            self._unstated += [record] * (column == "direction" and not returns)
            return False, None
        header, cell = record.header(column), str(record.text(column))
        meaning = self._choices.meaning(cell)
        if meaning not in _MEANINGS:
            if column == "toward" and header_key(header) not in keys_of("bookings", "direction"):
                return False, None
            if column == "toward" or not record.filled("toward"):
                return False, Direction(header, cell, known=False)
            return False, Direction(header, cell, False, f"{quote(cell)} is no direction; {how_to_map(cell)}")
        home = self._goes_home(meaning, returns)
        if not returns and (meaning == "round_trip" or (meaning == "return" and not home)):
            self._doubt(record, column, "asks for a return in {}, but no return_train is given for it")
        if home and meaning == "return" and self._meanings <= {"return", None} and not self._mapped:
            self._doubt(
                record,
                column,
                f"is taken as a ride from the station in {{}}; {how_to_map(cell)}",
            )
        if home is None and column == "direction" and record.filled("toward"):  # only departures have one
            self._doubt(record, column, f"is open to doubt in {{}}, {_BY_TOWARD}")
            return False, None
        if home is None:
            fault = f"{quote(cell)} could mean to the station or from it; {how_to_map(cell)}"
            return False, Direction(header, cell, True, fault)
        return home, None if self._choices.own_meaning(cell) else Direction(header, cell, True)

    def _goes_home(self, meaning: str, returns: bool) -> bool | None:
        if meaning in _GOES_HOME:
            return _GOES_HOME[meaning]
        if meaning == "return":  # beside "single", or with both trains, it is a kind of ticket
            return not returns and "one_way" not in self._meanings
        if (other := self._mapped.get(_OPPOSITES[meaning])) in ("to_station", "from_station"):
            return other == "to_station"
        beside_return = (returns or "return" in self._meanings) and "inbound" not in self._meanings
        return False if meaning == "outbound" and beside_return else None

    def _way_home(self, record: Record) -> Record:
        sources: dict[str, str | None] = {"pickup": None}  # that would be at the station
        for group in _FOR_THE_WAY_HOME:
            if any(map(record.filled, group.values())):
                sources |= {
                    field: source if record.filled(source) else None for field, source in group.items()
                }
        if sources.keys() & _PLACE:  # so that half a position is missed in the right column
            sources |= {field: f"dropoff_{field}" for field in ("lat", "lon")}
        if record.filled("pickup"):
            self._doubt(record, "pickup", "is not used in {}, as a ride home starts when the train is in")
        for field in (*_PLACE, *_WINDOW):
            pickup = field not in sources and mentions(record.header(field), "words", "boarding")
            if pickup and record.filled(field):
                self._doubt(record, field, "is taken as the drop-off of the ride home in {}")
        return record.reading(sources)

    def _note_unused(self, record: Record, returns: bool) -> None:
        unused = [*_FOR_THE_WAY_HOME[1].values(), "arrival"]
        unused += () if returns else ("coming_from", "return_date")
        for field in filter(record.filled, filter(record.has, unused)):
            advice = f"give --column extra={quote(record.header(field))} to leave it unused"
            self._doubt(record, field, f"is not used in {{}}, as the ride goes to the station; {advice}")

    def _doubt(self, record: Record, field: str, doubt: str) -> None:
        """`doubt` has {} for the rows."""
        before, after = doubt.split("{}", 1)
        self._doubts[f"column {quote(record.header(field))} {before}", after].append(record.row)


def how_to_map(cell: str) -> str:
    return (
        f'write "to station" or "from station", or give --value to_station={quote(cell)} or '
        f"--value from_station={quote(cell)}"
    )
