"""What is drawn rather than grown: river, railway, parks and main roads.

A point is east + north * 1j, in metres.
"""

import cmath
import math
from itertools import pairwise

import numpy as np
from scipy.interpolate import CubicSpline

ORIGIN = 47.0, -27.0  # open Atlantic, so that the town cannot be taken for a real one
METRES_PER_DEGREE = 111_195
STEP = 32  # metres between the points of a line


def lat_lon(point: complex) -> tuple[float, float]:
    lat, lon = ORIGIN
    east = point.real / math.cos(math.radians(lat))
    return round(lat + point.imag / METRES_PER_DEGREE, 6), round(lon + east / METRES_PER_DEGREE, 6)


def unit(vector: complex) -> complex:
    return vector / abs(vector)


def curve(*through: complex) -> list[complex]:
    """Points about `STEP` apart on a smooth line."""
    along = np.cumsum([0, *(abs(b - a) for a, b in pairwise(through))])
    samples = np.linspace(0, along[-1], round(along[-1] / STEP) + 1)
    return [complex(point) for point in CubicSpline(along, through, bc_type="natural")(samples)]


def blob(centre: complex, width: float, height: float, phase: float) -> list[complex]:
    """An uneven oval, anticlockwise."""
    outline = []
    for k in range(36):
        angle = math.tau * k / 36
        ray = cmath.rect(1 + 0.09 * math.sin(3 * angle + phase) + 0.05 * math.sin(5 * angle - phase), angle)
        outline.append(centre + complex(ray.real * width, ray.imag * height) / 2)
    return outline


def inside(point: complex, outline: list[complex]) -> bool:
    crossings = sum(
        point.real < a.real + (point.imag - a.imag) * (b.real - a.real) / (b.imag - a.imag)
        for a, b in pairwise([*outline, outline[0]])
        if (a.imag > point.imag) != (b.imag > point.imag)
    )
    return crossings % 2 == 1


def distance(point: complex, line: list[complex]) -> float:
    return min(abs(point - other) for other in line)


def banks(line: list[complex]) -> list[complex]:
    """The outline of a river that follows `line`."""
    across = [unit(b - a) * 1j * (30 + 7 * math.sin(k / 9)) for k, (a, b) in enumerate(pairwise(line))]
    right = [point - half for point, half in zip(line, across, strict=False)]
    left = [point + half for point, half in zip(line, across, strict=False)]
    return right + left[::-1]


def can_build(point: complex) -> bool:
    return (
        inside(point, BUILT_UP)
        and distance(point, RIVER) > 75
        and distance(point, RAILWAY) > 42
        and not any(inside(point, park) for park in PARKS.values())
    )


BUILT_UP = blob(0j, 4000, 2800, 0.6)
RIVER = curve(
    -250 + 1750j, -480 + 1300j, -400 + 900j, -680 + 500j, -720 + 50j, -600 - 400j, -830 - 850j,
    -1200 - 1200j, -1300 - 1750j,
)  # fmt: skip
RAILWAY = curve(-2400 - 60j, -1500 - 230j, -650 - 230j, 100 - 170j, 800 - 230j, 1400 - 430j, 2400 - 900j)
PARKS = {
    "Riverside Park": blob(-250 + 720j, 300, 400, 1.0),
    "The Common": blob(900 + 640j, 480, 340, 2.5),
    "Abbey Gardens": blob(170 - 1040j, 380, 240, 4.0),
    "West Green": blob(-1400 + 520j, 260, 220, 0.3),
}
# From west to east; Central and Millbrook lie in the town.
STATIONS = {
    "Westhaven": -14_000 + 1500j,
    "Corrin Halt": -6500 + 500j,
    "Central": 100 - 170j,
    "Millbrook": 1400 - 430j,
    "Oxlow": 6800 - 2900j,
    "Port Ember": 13_500 - 4200j,
}
DEPOTS = 640 - 730j, -1130 + 200j
ROUNDABOUT = 420 + 230j
FOOTBRIDGE = -400 + 900j
# Name, highway class, speed limit and course. Later roads join earlier ones where they meet.
MAIN_ROADS = [
    ("High Street", "primary", 50, curve(
        -2350 + 330j, -1700 + 130j, -1130 + 200j, -720 + 170j, -200 + 130j, ROUNDABOUT, 1000 + 170j,
        1600 + 280j, 2350 + 620j)),
    ("Beacon Road", "secondary", 50, curve(
        620 + 1700j, 380 + 1200j, 470 + 700j, ROUNDABOUT, 520 - 200j, 640 - 730j, 560 - 1200j, 760 - 1700j)),
    ("Abbey Road", "secondary", 50, curve(
        -2250 - 1000j, -1600 - 680j, -1100 - 570j, -690 - 650j, -100 - 700j, 640 - 730j, 1200 - 830j,
        1700 - 1100j, 2050 - 1550j)),
    ("Quarry Road", "tertiary", 40, curve(
        -1250 + 1600j, -950 + 1100j, -1080 + 650j, -1130 + 200j, -1210 - 200j, -1100 - 570j)),
    ("Common Road", "tertiary", 40, curve(
        -200 + 130j, 0 + 520j, 90 + 880j, 430 + 1000j, 1000 + 1010j, 1450 + 720j, 1600 + 280j,
        1640 - 200j, 1540 - 600j, 1330 - 880j)),
    ("Station Road", "tertiary", 30, curve(-200 + 130j, -130 - 50j, 100 - 115j, 330 - 90j, 480 - 60j)),
    ("Millbrook Road", "tertiary", 40, curve(1000 + 170j, 1130 - 160j, 1410 - 375j, 1610 - 400j)),
    ("Tannery Lane", "tertiary", 40, curve(
        -200 + 130j, -350 - 100j, -330 - 400j, -230 - 690j, -260 - 1050j, -480 - 1400j, -520 - 1700j)),
]  # fmt: skip
