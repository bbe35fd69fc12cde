"""The improvement search's settings."""

from drt_engine._kernels.jit import Struct

NEGLIGIBLE = 1e-9
"""A saving, in units of a request's cost, that may be no more than rounding."""


class Tuning(Struct):
    """What the kernels read. `_solver.annealing.tuning` gives the values, and the reason for each."""

    unit: float  # the cost of a typical request, which sets every scale
    hot: float
    round: float
    chance: float
    focus: int
    removals: float
    ruin_scale: float
    longest_string: float
    split: float
    whole_trip: float
    most_singly: int
    part_of_visit: float
    grouping: float
    least_grouping: float
    replacement: float
    ejection_pause: float
    group_temperature: float
    ruin_neighbours: int
    insert_neighbours: int
    random_vehicles: int
    fill_first: float
    blink: float
    foresight: float
    tail_swaps: int
    tail_temperature: float
    time_price: float
    unpriced: float
    thorough: float
    thorough_blink: float
    sharing: float
    soft_mileage: float
    shortfall_penalty: float
    unserved_seeds: float
    retries: int
    urgency_growth: float
