"""Times of day."""

import re
from functools import lru_cache

import numpy as np

from drt_engine._base.errors import InputError
from drt_engine._base.quote import quote

HORIZON = 48 * 3600
"""The last moment of a service day, in seconds after midnight."""

_CLOCK = re.compile(r"([0-9]{1,2}):([0-5][0-9])(?::([0-5][0-9]))?")


def format_time(seconds: int, *, short: bool = False) -> str:
    """``HH:MM:SS``; with `short`, ``HH:MM`` where the seconds are zero."""
    sign = "-" if seconds < 0 else ""
    minutes, second = divmod(abs(seconds), 60)
    text = f"{sign}{minutes // 60:02}:{minutes % 60:02}"
    return text if short and not second else f"{text}:{second:02}"


def parse_time(value: object) -> int:
    """Seconds after midnight, from whole seconds, ``H:MM`` or ``H:MM:SS``.

    Raises
    ------
    InputError
        With one fault that gives the value and the fix; the caller adds the place.
    """
    seconds = None
    if isinstance(value, str):
        seconds = parse_clock(value)
    elif isinstance(value, float | np.floating):
        seconds = int(value) if float(value).is_integer() else None
    elif isinstance(value, int | np.integer) and not isinstance(value, bool | np.timedelta64):
        seconds = int(value)
    if seconds is None:
        raise InputError(
            f'{quote(value)} is not a time of day; write "H:MM" or "H:MM:SS" on the 24-hour clock, '
            "or whole seconds after midnight"
        )
    if not 0 <= seconds <= HORIZON:
        raise InputError(f"{quote(value)} is outside the service day; use 0:00 to 48:00 (0 to {HORIZON} s)")
    return seconds


def parse_clock(text: str) -> int | None:
    """The seconds that ``H:MM`` or ``H:MM:SS`` stands for, also past the service day; else None."""
    return _parse_short(text) if len(text) < 20 else None  # the cache must not keep long texts alive


@lru_cache(maxsize=4096)  # bookings repeat a few hundred times of day
def _parse_short(text: str) -> int | None:
    match = _CLOCK.fullmatch(text.strip())
    return int(match[1]) * 3600 + int(match[2]) * 60 + int(match[3] or 0) if match else None
