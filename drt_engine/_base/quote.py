"""Users' values, made safe to show in a message."""

from collections.abc import Mapping

import numpy as np

LONGEST = 60  # characters of a value; enough for any sensible id


def escape(text: str) -> str:
    """`text` with control characters spelt out, so that it cannot steer a terminal or forge a line."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def quote(value: object) -> str:
    """A short, one-line rendering of any value, as JSON would spell it."""
    if isinstance(value, np.bool_ | np.integer | np.floating):
        value = value.item()
    if isinstance(value, str):
        return f'"{escape(value[:LONGEST])}{"..." if len(value) > LONGEST else ""}"'
    if value is None:
        return "null"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int):
        return str(value) if abs(value) < 10**30 else "a number of over 30 digits"
    if isinstance(value, float):
        return str(value).replace("nan", "NaN").replace("inf", "Infinity")
    if isinstance(value, Mapping):
        return "an object"
    if isinstance(value, list | tuple):
        if len(value) <= 4 and not any(isinstance(item, list | tuple | Mapping) for item in value):
            return f"[{', '.join(map(quote, value))}]"
        return f"a list of {len(value):,}"
    return f"a value of type {escape(type(value).__name__)}"
