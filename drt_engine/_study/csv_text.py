"""A study's table as CSV."""

from typing import Any

import pandas as pd

from drt_engine._base.cells import spreadsheet_safe
from drt_engine._base.text import printable


def encode_csv(table: pd.DataFrame) -> bytes:
    """UTF-8, without any plans, and with no cell that a spreadsheet would run."""
    table = table.drop(columns="plan", errors="ignore").round(4)
    for column in table.columns[table.dtypes == "string"]:
        table[column] = table[column].map(_inert, na_action="ignore")
    return table.to_csv(index=False, lineterminator="\n").encode()


def _inert(text: Any) -> str:
    return spreadsheet_safe(printable(text))
