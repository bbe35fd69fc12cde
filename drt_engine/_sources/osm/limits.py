"""Whether a minibus is within the limits of height, width, length and weight on a way or a node."""

import re
from collections.abc import Mapping

_METRES = {"": 1.0, "m": 1.0, "metres": 1.0, "meters": 1.0, "cm": 0.01}
_METRES |= dict.fromkeys(("'", "′", "’", "ft", "feet"), 0.3048)  # noqa: RUF001
_METRES |= dict.fromkeys(('"', "''", "″", "”", "in"), 0.0254)
_TONNES = {"": 1.0, "t": 1.0, "to": 1.0, "tonnes": 1.0, "kg": 0.001, "lt": 1.016}
_TONNES |= dict.fromkeys(("st", "ton", "tons"), 0.9072) | dict.fromkeys(("lb", "lbs"), 0.0004536)
_MINIBUS = {
    "maxheight": (2.6, _METRES),
    "maxwidth": (2.0, _METRES),
    "maxlength": (6.0, _METRES),
    "maxweight": (3.5, _TONNES),
    "maxweightrating": (3.5, _TONNES),
    "maxaxleload": (2.0, _TONNES),
}
_SIDES = ("forward", "backward")
# The keys of a limit in one direction. Of each group, the first that is tagged binds.
_KEYS = {
    (limit, side): [
        [f"{limit}{form}{end}" for form in forms for end in (f":{side}", "")]
        for forms in ((":physical",), (":bus", ":psv", "", ":lanes"))
    ]
    for limit in _MINIBUS
    for side in _SIDES
}
LIMIT_KEYS = frozenset(key for groups in _KEYS.values() for keys in groups for key in keys)
_TERM = re.compile(r"([0-9]{0,9}\.?[0-9]{1,9})([^0-9.]*)")
_THOUSANDS = re.compile(r",(?=[0-9]{3}(?:lb|kg))")
_EXCEPT_BUSES = re.compile(r"(?:none|no) *@ *\(?(?:[a-z]+ *[;,] *)*(?:bus|psv)\b")


def fits(tags: Mapping[str, str], side: str) -> bool:
    """Access tags lift no limit: ``psv=yes`` also admits taxis, and makes no bridge higher."""
    if LIMIT_KEYS.isdisjoint(tags):
        return True
    for limit, (needed, units) in _MINIBUS.items():
        physical, signed = (
            next((tags[key] for key in keys if key in tags), "") for keys in _KEYS[limit, side]
        )
        if _EXCEPT_BUSES.search(tags.get(f"{limit}:conditional", "")):
            signed = ""
        if _under(physical, needed, units) or _under(signed, needed, units):
            return False
    return True


def too_narrow(way: Mapping[str, str]) -> bool:
    """Only for ways: the ``width`` of a node may be that of a bollard."""
    return "width" in way and _under(way["width"], *_MINIBUS["maxwidth"])


def _under(text: str, needed: float, units: Mapping[str, float]) -> bool:
    """Whether every lane, between bars, has a value below `needed`."""
    return all(
        any(0 < _measure(value, units) < needed for value in lane.split(";")) for lane in text.split("|")
    )


def _measure(text: str, units: Mapping[str, float]) -> float:
    """The sum of terms such as ``7'6"``, or 0 for a word such as ``none`` or ``default``."""
    text = _THOUSANDS.sub("", text.lower().replace(" ", "")).replace(",", ".")
    terms = _TERM.findall(text)
    if "".join(map("".join, terms)) != text or any(unit not in units for _, unit in terms):
        return 0
    if len(terms) == 2 and not terms[1][1]:  # 7'6 and 2m10 leave out the smaller unit
        terms[1] = terms[1][0], "cm" if terms[0][1] == "m" else "in"
    return round(sum(float(number) * units.get(unit, 0) for number, unit in terms), 3)
