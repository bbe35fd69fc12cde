"""Comparing names as people write them."""

import re
import unicodedata

# Letters whose accent Unicode does not split off.
_PLAIN = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "ħ": "h", "\u0131": "i", "æ": "ae", "œ": "oe"})
_IGNORED = re.compile(
    r"[\x00-/:-@\[-`{-\xbf"  # spaces and punctuation
    r"\u02bc\u2000-\u206f\u2212\ufeff"  # their typographic kin
    r"\u0300-\u036f\u0591-\u05c7\u064b-\u065f]"  # accents and vowel points
)


def fold(name: str) -> str:
    """The name without case, accents, spacing and punctuation, unless it has nothing else."""
    return _IGNORED.sub("", unicodedata.normalize("NFKD", name).casefold()).translate(_PLAIN) or name
