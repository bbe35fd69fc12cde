"""Users' text, made safe for a spreadsheet that opens our CSV files."""

_FORMULA_STARTS = ("=", "+", "-", "@", "\uff1d", "\uff0b", "\uff0d", "\uff20")  # the last four are full-width


def spreadsheet_safe(text: str) -> str:
    """`text` with an apostrophe in front if a spreadsheet might evaluate it. Not for numbers."""
    # Some spreadsheets trim a cell before they look at it.
    risky = text.lstrip().startswith(_FORMULA_STARTS) or text.startswith(("\t", "\r", "\n"))
    return f"'{text}" if risky else text
