"""A whole call of `stress`: checking the plan, the replays and the tables."""

from drt_engine import generate, solve, stress


def test_1000_replays_of_1000_requests(benchmark):
    town = generate(1000)
    plan = solve(town, iterations=5000, workers=1)
    result = benchmark.pedantic(stress, (town, plan), {"spread_percent": 15}, rounds=5, warmup_rounds=1)
    assert (len(result.replays), len(result.riders)) == (1000, 1000 - len(plan.unserved))
