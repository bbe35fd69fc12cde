"""A feed's tables, the same from a zip, a folder or DataFrames."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from drt_engine._base.errors import InputError
from drt_engine._base.faults import Faults
from drt_engine._base.quote import quote
from drt_engine._sources.decoding.streamed import Decoder
from drt_engine._sources.gtfs.archive import TABLES, Archive
from drt_engine._sources.gtfs.columns import Chunk, Column
from drt_engine._sources.gtfs.csv_chunks import read_chunks
from drt_engine._sources.gtfs.frame_chunks import frame_chunks
from drt_engine._sources.gtfs.limits import MAX_STOP_TIMES_ROWS, MAX_TABLE_ROWS

MOST_FAULTS = 20  # for each column; a feed is written by a program, which repeats its mistakes
A_TIME = "is not a time; write HH:MM:SS"


class FeedTable:
    """A whole table as arrays of text, without the rows whose key is blank."""

    def __init__(self, name: str, rows: NDArray[np.int64], columns: dict[str, NDArray[Any]]) -> None:
        self.name = name
        self.rows = rows
        self._columns = columns

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, column: str) -> NDArray[Any]:
        return self._columns[column]

    def where(self, keep: NDArray[Any]) -> "FeedTable":
        return FeedTable(
            self.name, self.rows[keep], {name: cells[keep] for name, cells in self._columns.items()}
        )

    def numbers(
        self, column: str, read: Callable[[str], int | None], fix: str, faults: Faults
    ) -> NDArray[Any]:
        """The column as `read` converts it. A value that it cannot is a fault."""
        codes, texts = pd.factorize(self[column])
        values = [read(text) for text in texts]
        unread = np.array([value is None for value in values], dtype=bool)[codes]
        for index in np.flatnonzero(unread)[:MOST_FAULTS]:
            place = f'row {self.rows[index]}, column "{column}"'
            faults.add(f"{self.name}.txt", place, f"{quote(self[column][index])} {fix}")
        return np.array([value or 0 for value in values], dtype=np.int64)[codes]


class Tables:
    def __init__(self, source: object) -> None:
        self.decoder = Decoder()
        self.notes: list[str] = []
        self._flaws: set[tuple[str, str]] = set()
        self._archive: Archive | None = None
        self._frames: dict[str, pd.DataFrame] = {}
        if isinstance(source, str | os.PathLike):
            self._archive = Archive(os.fsdecode(source))
        elif isinstance(source, Mapping):
            self._frames = _named_frames(source)
        else:
            raise InputError(
                f"gtfs: {quote(source)} cannot be used; give the path of a zip or a folder, "
                "or a mapping of table names to DataFrames"
            )
        self.label = self._archive.label if self._archive else "gtfs"
        self.has_zones = bool(self._archive and self._archive.has_zones)

    def __contains__(self, table: str) -> bool:
        return table in (self._archive.sizes if self._archive else self._frames)

    def chunks(self, table: str, required: Sequence[str], optional: Sequence[str] = ()) -> Iterator[Chunk]:
        """The table piece by piece. An optional column that it lacks is blank."""
        place = f"{self.label}, {table}.txt"
        limit = MAX_STOP_TIMES_ROWS if table == "stop_times" else MAX_TABLE_ROWS
        for chunk in self._raw_chunks(table, [*required, *optional], place):
            if not chunk.size:
                continue
            if missing := [name for name in required if name not in chunk.columns]:
                raise InputError(*(f'{place}: the column "{name}" is missing; add it' for name in missing))
            if chunk.first_row + chunk.size - 2 > limit:
                raise InputError(
                    f"{place}: has over the limit of {limit:,} rows; cut the feed down to your region"
                )
            yield chunk._replace(columns=dict.fromkeys(optional, Column.blank(chunk.size)) | chunk.columns)

    def read(self, table: str, required: Sequence[str], optional: Sequence[str] = ()) -> FeedTable:
        """The whole table, keyed by the first required column. One that the feed lacks has no rows."""
        rows = [np.empty(0, np.int64)]
        parts = {name: [np.empty(0, object)] for name in (*required, *optional)}
        key = next(iter(parts))
        for chunk in self.chunks(table, required, optional):
            # A header repeats where two files were joined.
            kept = np.flatnonzero(chunk.columns[key].map(lambda text: text not in ("", key), bool).at())
            rows.append(chunk.first_row + kept)
            if required:
                self._flag_keyless(table, chunk, key)
            for name, cells in parts.items():
                cells.append(chunk.columns[name].at(kept))
        return FeedTable(table, np.concatenate(rows), {name: np.concatenate(parts[name]) for name in parts})

    def read_unique(self, table: str, required: Sequence[str], optional: Sequence[str] = ()) -> FeedTable:
        """The first row of each id."""
        whole = self.read(table, required, optional)
        repeated = pd.Index(whole[required[0]], dtype=object).duplicated()
        if repeated.any():
            same = pd.DataFrame({name: whole[name] for name in (*required, *optional)}).duplicated()
            self.flag(whole, repeated & ~same.to_numpy(), required[0], "is taken, so the row is left out")
        return whole.where(~repeated)

    def read_extra(self, table: str, columns: Sequence[str]) -> FeedTable:
        """A table that the timetable can do without, so that its faults are only noted."""
        try:
            return self.read(table, [], columns)
        except InputError as error:
            if (note := f"{error.faults[0]} (the file is left out)") not in self.notes:
                self.notes.append(note)
            return FeedTable(table, np.empty(0, np.int64), dict.fromkeys(columns, np.empty(0, object)))

    def flag(self, table: FeedTable, rows: NDArray[Any], column: str, message: str) -> None:
        """Notes the first of the chosen rows with its value, and counts the rest."""
        if len(found := np.flatnonzero(rows)):
            others = f" ({len(found):,} rows are like this)" if len(found) > 1 else ""
            value = quote(table[column][found[0]])
            self.flaw(table.name, table.rows[found[0]], f"the {column} {value} {message}{others}")

    def flaw(self, table: str, row: int, message: str, kind: str = "") -> None:
        """Notes a row, unless the table has had a flaw of this kind."""
        if (table, kind or message) not in self._flaws:
            self._flaws.add((table, kind or message))
            self.notes.append(f"{self.label}, {table}.txt, row {row}: {message}")

    def empty(self, table: str) -> InputError:
        return InputError(f"{self.label}, {table}.txt: is empty; get a complete feed")

    def _flag_keyless(self, table: str, chunk: Chunk, key: str) -> None:
        if len(blank := np.flatnonzero(~chunk.columns[key].map(bool, bool).at())):
            filled = np.any([column.map(bool, bool).at(blank) for column in chunk.columns.values()], axis=0)
            for row in blank[filled][:1]:
                self.flaw(table, chunk.first_row + row, f"has no {key}, so it is left out")

    def _raw_chunks(self, table: str, wanted: Sequence[str], place: str) -> Iterator[Chunk]:
        if table in self._frames:
            yield from frame_chunks(self._frames[table], wanted)
        elif self._archive and table in self:
            with self._archive.open(table) as file:
                size = self._archive.sizes[table]
                yield from read_chunks(file, size, wanted, self.decoder, place, partial(self.flaw, table))


def _named_frames(source: Mapping[object, object]) -> dict[str, pd.DataFrame]:
    frames = {}
    for key, frame in source.items():
        table = key.lower().removesuffix(".txt") if isinstance(key, str) else ""
        if table in TABLES and frame is not None:
            if not isinstance(frame, pd.DataFrame):
                raise InputError(f"gtfs, {quote(key)}: {quote(frame)} cannot be used; give a DataFrame")
            frames[table] = frame
    return frames
