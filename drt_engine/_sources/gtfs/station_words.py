"""The words that feeds add to a station's name, and those that mark a bus as standing in for a train."""

import re

from drt_engine._base.fold import fold

_PLATFORM = (
    "platform|plat|plt|track|trk|gleis|gl|bahnsteig|bstg|steig|voie|quai|binario|bin|v[ií]a|and[eé]n|"
    "plataforma|linha|cais|spoor|perr?on|sp[åo]r|laituri|raide|tor"
)
_BOUND = "(?:north|south|east|west|in|out)[ -]?bound|[nsew]b"
_STATION = (
    "(?:(?:rail|railway|train|metro|subway|underground) )?(?:station|stn)|bahnhof|bhf|bf|gare(?: sncf)?|"
    "estaci[oó]n|esta[cç][aã]o|stazione|stasjon"
)
_REPLACEMENT = (
    r"rail(?:way)? replacement|replacement (?:bus|coach|service)|bus replacement|ersatzverkehr|ersatzbus|"
    r"bahnersatz|\bsev\b|de (?:substitution|remplacement)|sostitutiv|sustitutiv|de substitui[cç][aã]o|"
    r"treinvervang|ersättningsbuss|buss for tog"
)

_PLATFORM_ENDING = re.compile(
    rf"[\s,(/:-]+(?:(?:{_PLATFORM})\b\.?\s*(?:no\.?\s*|#)?(?:\d+[a-z]?(?:\s*[-/+&]\s*\d+)?|[a-z])|"
    rf"(?:{_BOUND})(?: platform)?)\)?$|[\s(]*\d+\s*(?:[号號]?(?:站台|月台)|番線)\)?$",
    re.IGNORECASE,
)
_STATION_WORDS = re.compile(
    rf"^(?:{_STATION})\s+(?:d[eoaiu]\s+|d['\u2019])?|[\s,(-]+(?:{_STATION})\.?\)?$|(?:火车|火車|地铁|车|車)?[站駅]$",
    re.IGNORECASE,
)
_REPLACEMENT_WORDS = re.compile(_REPLACEMENT, re.IGNORECASE)
LONGEST_NAME = 200  # a longer one is searched for no words, which would take long

LINKS = {False: " to ", True: " from "}
"""In a train's name, between its route and its headsign or, for an arrival, its origin."""


def without_platform(name: str) -> str:
    """Alder, for "Alder Platform 2" or "Alder (northbound)"."""
    return name if len(name) > LONGEST_NAME else _PLATFORM_ENDING.sub("", name) or name


def bare_name(name: str) -> str:
    """The folded name without its platform and the word for a station."""
    name = without_platform(name)
    return fold(name if len(name) > LONGEST_NAME else _STATION_WORDS.sub("", name) or name)


def names_a_replacement(route_name: str) -> bool:
    return _REPLACEMENT_WORDS.search(route_name) is not None


def loose_id(stop_id: str) -> str:
    """Without the case and the leading zeros that spreadsheets do not keep."""
    if re.fullmatch(r"[0-9]+(\.0)?", stop_id):
        return stop_id.removesuffix(".0").lstrip("0") or "0"
    return stop_id.casefold()
