"""The hunt's measure, and the changes that it holds to be harmless."""

import pytest

from benchmarks import blind_spots
from benchmarks.shapes import draw_morning
from drt_engine import check, read_instance, solve


@pytest.mark.parametrize("seed", range(6))
def test_a_plan_stays_valid_at_the_same_cost_after_each_change(seed):
    data = draw_morning(seed)
    plan = solve(data, iterations=50, workers=1)
    for change, scale in blind_spots.EQUIVALENTS.values():
        assert check(change(data), plan.to_dict() | {"cost": plan.cost * scale}).valid
    singles = read_instance(blind_spots.as_singles(data)).requests
    assert len(singles) == sum(request["persons"] for request in data["requests"])


@pytest.mark.parametrize(
    ("found", "expected"), [((0, 1_000_204), 2), ((0, 2_000_100), 100), ((1, 1_000_100), 5)], ids=str
)
def test_a_loss_leaves_out_the_cost_of_a_decisive_fleet(found, expected):
    data = {"requests": [{"persons": 100}], "vehicles": [{"fixed_cost": 1_000_000}]}
    assert blind_spots.loss(data, found, (0, 1_000_200)) == pytest.approx(expected)
