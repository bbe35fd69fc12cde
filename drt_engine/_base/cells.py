"""Users' text, made safe for a spreadsheet that opens our CSV files."""

import re

_SIGN = "[-=+@\uff1d\uff0b\uff0d\uff20]"  # the last four are full-width
# Some spreadsheets trim a cell before they look at it. Where the list separator is a semicolon, they do not
# see our quotes, and start a new cell after each semicolon and line break.
_FORMULA = re.compile(rf'^(?=[\t\r\n]|[\s"]*{_SIGN})|(?<=[;\r\n])(?=(?:[^\S\r\n]|")*{_SIGN})')


def spreadsheet_safe(text: str) -> str:
    """`text` with an apostrophe in front of whatever a spreadsheet might evaluate. Not for numbers."""
    return _FORMULA.sub("'", text)
