"""Words and figures for people."""

from collections.abc import Sequence

from drt_engine._base.quote import escape

# No-break and ideographic spaces and the two joiners are part of ordinary spelling in many scripts.
_HARMLESS = "\u00a0\u202f\u3000\u200c\u200d"


def printable(text: str) -> str:
    """Spell out whatever a terminal would obey instead of show: escapes, line breaks, direction overrides."""
    if text.isprintable():
        return text
    return "".join(char if char in _HARMLESS else escape(char) for char in text)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def some_of(names: Sequence[str], most: int = 5) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def labelled(key: str, name: str | None) -> str:
    """An id, with its name if that says more."""
    return f"{name} [{key}]" if name and name != key else key


def duration(seconds: int) -> str:
    minutes, rest = divmod(seconds, 60)
    if not minutes:
        return f"{rest} s"
    return f"{minutes} min {rest} s" if rest else f"{minutes} min"
