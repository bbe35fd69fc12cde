"""Times of day."""

HORIZON = 48 * 3600
"""The last moment of a service day, in seconds after midnight."""


def format_time(seconds: int, *, short: bool = False) -> str:
    """``HH:MM:SS``; with `short`, ``HH:MM`` where the seconds are zero."""
    sign = "-" if seconds < 0 else ""
    minutes, second = divmod(abs(seconds), 60)
    text = f"{sign}{minutes // 60:02}:{minutes % 60:02}"
    return text if short and not second else f"{text}:{second:02}"
