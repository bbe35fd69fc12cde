"""DataFrames, read as the text that their files would hold."""

import datetime
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from drt_engine._base.clock import format_time
from drt_engine._sources.gtfs.columns import Chunk, Column
from drt_engine._sources.gtfs.csv_chunks import column_name

CHUNK_ROWS = 250_000


def frame_chunks(frame: pd.DataFrame, wanted: Sequence[str]) -> Iterator[Chunk]:
    """Those of the `wanted` columns that the frame has, also in its index. Rows count from 1."""
    if any(name in wanted and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    names = [column_name(title) for title in frame.columns]
    for start in range(0, len(frame), CHUNK_ROWS):
        part = frame.iloc[start : start + CHUNK_ROWS]
        columns = {name: _column(part.iloc[:, names.index(name)], name) for name in wanted if name in names}
        yield Chunk(start + 1, len(part), columns, (start + len(part)) / len(frame))


def _column(series: "pd.Series[Any]", name: str) -> Column:
    try:
        codes, values = pd.factorize(series)
    except TypeError:  # cells that hold lists
        codes, values = pd.factorize(series.map(str))
    texts = [_text(value, name.endswith("_time")) for value in values]
    # A missing value has the code -1, which picks the last text.
    return Column.of(codes, [*texts, ""])


def _text(value: object, is_time: bool) -> str:
    if isinstance(value, datetime.timedelta):
        value = value.total_seconds()
    if isinstance(value, float | np.floating) and float(value).is_integer():
        value = int(value)  # one missing value turns a column of ids into floats
    if isinstance(value, int | np.integer | np.bool_):
        return format_time(int(value)) if is_time else str(int(value))
    if isinstance(value, datetime.date):
        return value.strftime("%H:%M:%S" if is_time else "%Y%m%d")
    return str(value).strip()
