"""The improvement search's settings."""

from drt_engine._kernels.runtime import Struct


class Tuning(Struct):
    unit: float
    removals: float
    longest_string: float
    split: float
    whole_trip: float
    adjacent_trip: float
    ruin_neighbours: int
    insert_neighbours: int
    random_vehicles: int
    retries: int
    blink: float
    thorough: float
    sharing: float
    tail_swaps: int
    relink: float
    optimism: float
    urgency_growth: float
    x1: float
    x2: float
    x3: float
    x4: float
