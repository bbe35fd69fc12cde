"""What is kept of a map. Every rule of the road is already applied, so routing needs to know none.

A *link* is a street between two junctions. Link k has two *arcs*: 2k along it and 2k + 1 against it.
A road that a turn restriction leads over has further links in the same place, each with one arc open.
"""

from dataclasses import dataclass
from typing import Literal

from drt_engine._sources.osm.lines import Flags, Indices, Lines

LAYERS = ("major", "minor", "path", "rail", "river", "water", "green")  # stored by position: only append
AREAS = ("water", "green")
SLOWEST, FASTEST = 0.1, 10.0  # speed factors

Kerb = Literal["right", "left"]  # the side of the road that traffic keeps to, and that a bus has its door on
KERBS: tuple[Kerb, ...] = ("right", "left")  # stored by position


@dataclass(frozen=True, eq=False)
class Roads:
    links: Lines
    centiseconds: Indices  # to drive each arc, before the speed factor; 0 if closed
    local: Flags  # links closed to through traffic
    boardable: Flags  # links where a bus may stop
    connected: Flags  # links of the largest part in which a bus can get from anywhere to anywhere
    turn_from: Indices  # the arcs of every allowed turn, in ascending order
    turn_to: Indices
    turn_seconds: Indices
    levels: Indices  # of each link: 1 above the ground, -1 below it, or 0


@dataclass(frozen=True, eq=False)
class Footpaths:
    links: Lines
    tails: Indices  # the junction that each arc leaves
    enterable: Flags  # links where a walk may start or end
    levels: Indices


@dataclass(frozen=True, eq=False)
class Background:
    lines: Lines
    layers: Indices  # into LAYERS


@dataclass(frozen=True, eq=False)
class StreetNetwork:
    roads: Roads
    footpaths: Footpaths
    background: Background
    speed_factor: float
    kerb: Kerb | None = None  # None lets a bus call on either side, and leave in either direction
