"""Checking an instance's tables: each row by itself, then the rows against each other."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from msgspec.structs import asdict

from drt_engine._base.errors import InputError
from drt_engine._base.faults import Faults, row_place
from drt_engine._base.frozen import FrozenDict
from drt_engine._base.limits import MAX_PLACES, MAX_SPACE_NAMES, MAX_VEHICLES, MAX_WALKS
from drt_engine._base.quote import quote
from drt_engine._formats.fields import PLACE_TABLES, TABLES, read_fields
from drt_engine._formats.values import as_list
from drt_engine._model.instance import Instance, Request, Row, Train

Drafts = dict[str, dict[int, dict[str, Any]]]
"""The checked fields of each row, by table and row number. A faulty field holds None."""

# For each direction, the time of its train that it uses, and the opposite direction.
_TRAIN_TIMES = {"to_station": ("departure", "from_station"), "from_station": ("arrival", "to_station")}


def read_tables(data: Mapping[Any, Any], faults: Faults) -> Drafts:
    """Check all tables. One that is not even a list is left out, and references to it are not judged."""
    tables = {}
    for table in TABLES:
        given = data.get(table)
        rows = [] if given is None else as_list(given)
        if rows is not None:
            tables[table] = rows
        elif hasattr(given, "columns"):
            faults.add(table, "", "this is a DataFrame; pass those to Instance.from_frames")
        else:
            faults.add(table, "", f'{quote(given)} is not a list of rows; write [{{"id": ...}}, ...]')
    walks = (row.get("stops") for row in tables.get("requests", ()) if isinstance(row, dict))
    sizes = {table: len(rows) for table, rows in tables.items()}
    refuse_oversize(sizes | {"walks": sum(len(w) for w in walks if isinstance(w, dict))}, faults)

    drafts = {table: _read_rows(table, rows, faults) for table, rows in tables.items()}
    owners = _check_unique(drafts, faults)
    _check_positions(drafts, faults)
    _check_space_names(drafts, faults)
    links = _References(drafts, owners, faults)
    links.check_trains()
    links.check_vehicles()
    links.check_requests()
    return drafts


def refuse_oversize(sizes: Mapping[str, int], faults: Faults) -> None:
    """Stop at once, before any row is read, if the tables are past a limit."""
    measures = [
        (table, sizes.get(table, 0), "rows", spec.limit)
        for table, spec in TABLES.items()
        if table not in PLACE_TABLES
    ]
    measures += [
        ("depots, stops and stations", sum(sizes.get(t, 0) for t in PLACE_TABLES), "places", MAX_PLACES),
        ("requests", sizes.get("walks", 0), "candidate stops in all", MAX_WALKS),
    ]
    over = [measure for measure in measures if measure[1] > measure[3]]
    for table, size, noun, limit in over:
        faults.add(table, "", f"{size:,} {noun} are past the limit of {limit:,}; split the instance")
    if over:
        faults.raise_any()


def make_rows(drafts: Drafts, table: str) -> tuple[Any, ...]:
    """The rows of a table in which no fault was found."""
    row = TABLES[table].row
    return tuple([row(**fields) for fields in drafts[table].values()])


class RequestReader:
    """Checks one request at a time against an instance's stops, stations, trains and names of spaces."""

    def __init__(self, instance: Instance, trains: Iterable[Train] | None = None) -> None:
        """`trains` take the place of the instance's."""
        tables = {table: getattr(instance, table) for table in PLACE_TABLES}
        tables["trains"] = instance.trains if trains is None else trains
        drafts = {table: dict(enumerate(map(_given_fields, rows))) for table, rows in tables.items()}
        owners = {row.id: table for table in PLACE_TABLES for row in tables[table]}
        self._links = _References(drafts, owners, Faults())
        spaces = [row.spaces for row in instance.vehicles] + [row.spaces for row in instance.requests]
        self._space_names = dict.fromkeys(name for counts in spaces for name in counts if counts[name])

    def read(self, row: object) -> Request:
        """Not for several threads at once."""
        links = self._links
        links.faults = faults = Faults()
        links.drafts = drafts = {"requests": _read_rows("requests", [row], faults)}
        _check_positions(drafts, faults)
        _check_space_names(drafts, faults, self._space_names)
        links.check_requests()
        if faults.listed:
            raise InputError(*(fault.replace("requests, row 1", "request", 1) for fault in faults.listed))
        return Request(**drafts["requests"][1])


def _given_fields(row: Row) -> dict[str, Any]:
    return {field: value for field, value in asdict(row).items() if value is not None}


def _suits(row: Row, table: str) -> bool:
    """Whether a row of another table can stand in `table`, as a stop can among the depots."""
    return table != "requests" and _given_fields(row).keys() <= TABLES[table].fields.keys()


def _read_rows(table: str, rows: Collection[Any], faults: Faults) -> dict[int, dict[str, Any]]:
    spec = TABLES[table]
    drafts = {}
    for number, row in enumerate(rows, 1):
        if type(row) is not dict:
            if isinstance(row, Row):
                if not isinstance(row, spec.row) and not _suits(row, table):
                    fix = f"give a {spec.row.__name__} or a dict"
                    faults.add(table, row_place(number, row.id), f"this is a {type(row).__name__}; {fix}")
                    continue
                row = asdict(row)
            elif not isinstance(row, Mapping):
                faults.add(table, row_place(number), f'{quote(row)} is not an object; write {{"id": ...}}')
                continue
        drafts[number] = fields = read_fields(row, spec.fields, faults, table, number)
        for field in spec.required:
            if field not in fields:
                faults.add(table, row_place(number, row.get("id")), f'"{field}" is missing; add it')
    return drafts


def _check_unique(drafts: Drafts, faults: Faults) -> dict[str, str]:
    """Report repeated ids, and return the table that each place is in."""
    places: dict[str, tuple[str, int]] = {}
    for table, rows in drafts.items():
        if table == "rejected":  # a repeated id is one of the causes
            continue
        seen = places if table in PLACE_TABLES else {}
        for number, row in rows.items():
            key = row.get("id")
            if key in seen:
                other, first = seen[key]
                fix = "give each row its own" if other == table else "no two places may share an id"
                faults.add(table, row_place(number, key), f"row {first} of {other} has this id too; {fix}")
            elif key is not None:
                seen[key] = table, number
    return {key: table for key, (table, _) in places.items()}


def _check_positions(drafts: Drafts, faults: Faults) -> None:
    pairs = (("x", "y"), ("lat", "lon"))
    located = [table for table in (*PLACE_TABLES, "requests", "rejected") if table in drafts]
    uses: Counter[tuple[str, str]] = Counter()
    for table in located:
        for number, row in drafts[table].items():
            for first, second in pairs:
                if first in row and second in row:
                    uses[first, second] += 1
                elif first in row or second in row:
                    has, lacks = (first, second) if first in row else (second, first)
                    message = f'it has "{has}" but no "{lacks}"; give both or neither'
                    faults.add(table, row_place(number, row.get("id")), message)
    if len(uses) < 2:
        return
    (usual, _), (odd, _) = uses.most_common()
    message = f"it has {' and '.join(odd)}, but {' and '.join(usual)} are used too; keep to one kind"
    for table in located:
        for number, row in drafts[table].items():
            if odd[0] in row and odd[1] in row:
                faults.add(table, row_place(number, row.get("id")), message)


def _check_space_names(drafts: Drafts, faults: Faults, in_use: Iterable[str] = ()) -> None:
    """Vehicles come first, so that the blame falls on a name that no vehicle has."""
    names = list(in_use)
    for table in ("vehicles", "requests"):
        for number, row in drafts.get(table, {}).items():
            for name, count in (row.get("spaces") or {}).items():
                if name in names or not count:  # 0 is as good as absent
                    continue
                if len(names) < MAX_SPACE_NAMES:
                    names.append(name)
                    continue
                fix = faults.suggest(name, names, f"use one of {', '.join(map(quote, names))}")
                message = f"{quote(name)} is past the limit of {MAX_SPACE_NAMES} names in an instance; {fix}"
                faults.add(table, row_place(number, row.get("id"), "spaces"), message)


class _References:
    """Checks that each id mentioned exists, and fills in the defaults that depend on other fields."""

    def __init__(self, drafts: Drafts, owners: Mapping[str, str], faults: Faults) -> None:
        self.drafts, self.owners, self.faults = drafts, owners, faults
        self.by_id = {
            table: {row["id"]: row for row in rows.values() if row.get("id")}
            for table, rows in drafts.items()
            if table not in ("vehicles", "requests", "rejected")
        }

    def check_trains(self) -> None:
        for number, train in self.drafts.get("trains", {}).items():
            self._follow("trains", number, "station", train.get("station"), "stations")
            if "departure" not in train and "arrival" not in train:
                message = '"departure" is missing; add it, or "arrival" if riders only leave this train'
                self.faults.add("trains", row_place(number, train.get("id")), message)

    def check_vehicles(self) -> None:
        vehicles = self.drafts.get("vehicles", {})
        for number, vehicle in vehicles.items():
            if vehicle.get("depots") == ():
                message = "the list is empty; name a depot, or leave the field out to allow all"
                self.faults.add("vehicles", row_place(number, vehicle.get("id"), "depots"), message)
            for depot in vehicle.get("depots") or ():
                self._follow("vehicles", number, "depots", depot, "depots")
            self._follow("vehicles", number, "end_depot", vehicle.get("end_depot"), "depots")
        fleet = sum(vehicle.get("count") or 1 for vehicle in vehicles.values())
        if fleet > MAX_VEHICLES:
            message = f"{fleet:,} vehicles in all are past the limit of {MAX_VEHICLES:,}; lower the counts"
            self.faults.add("vehicles", "", message)
        if vehicles and self.drafts.get("depots") == {}:
            self.faults.add("depots", "", "there are none; add the place where the vehicles start")
        if self.drafts.get("requests") and self.drafts.get("vehicles") == {}:
            self.faults.add("vehicles", "", 'there are none; add one like {"id": "bus", "seats": 16}')

    def check_requests(self) -> None:
        stops = self.by_id.get("stops", {}).keys()
        no_stops: FrozenDict[int] = FrozenDict()
        for number, request in self.drafts.get("requests", {}).items():
            request.setdefault("seats", request.setdefault("persons", 1))
            walks = request.setdefault("stops", no_stops)
            if walks and not walks.keys() <= stops:
                for stop in walks:
                    self._follow("requests", number, "stops", stop, "stops")
            station = request.get("station")
            known = self._follow("requests", number, "station", station, "stations")
            if train := self._follow("requests", number, "train", request.get("train"), "trains"):
                request["station"] = train.get("station")
                self._check_direction(number, request, train)
                if known and request["station"] not in (station, None):
                    self.faults.add(
                        "requests",
                        row_place(number, request.get("id"), "station"),
                        f"it is {quote(station)}, but train {quote(train['id'])} leaves from "
                        f"{quote(train['station'])}; give only the train",
                    )
            elif "train" not in request and "station" not in request:
                message = 'it has no destination; add "train", or else "station"'
                self.faults.add("requests", row_place(number, request.get("id")), message)

    def _check_direction(self, number: int, request: Mapping[str, Any], train: Mapping[str, Any]) -> None:
        direction = request.get("direction", "to_station")
        if direction is None:  # faulty, and reported
            return
        needed, other = _TRAIN_TIMES[direction]
        if needed not in train and ("departure" in train or "arrival" in train):
            self.faults.add(
                "requests",
                row_place(number, request.get("id"), "train"),
                f'train {quote(train["id"])} has no "{needed}", which a ride "{direction}" needs; '
                f'add it, name another train, or set "direction" to "{other}"',
            )

    def _follow(
        self, table: str, number: int, field: str, key: str | None, target: str
    ) -> dict[str, Any] | None:
        """The row of `target` that `key` names; a fault if there is none."""
        if key is None or target not in self.by_id:
            return None
        if key in self.by_id[target]:
            return self.by_id[target][key]
        if key in self.owners:
            fix = f"that is one of the {self.owners[key]}, so name one of the {target} instead"
        else:
            fix = self.faults.suggest(key, self.by_id[target], f"correct the id, or add it to {target}")
        place = row_place(number, self.drafts[table][number].get("id"), field)
        self.faults.add(table, place, f"there is no {target[:-1]} {quote(key)}; {fix}")
        return None
