"""Reading and validating files. The smallest town has matrices; the others have a speed."""

import pytest

from drt_engine import generate, read_instance, read_plan, solve


@pytest.mark.parametrize("requests", [400, 4000, 20_000])
def test_read_instance(benchmark, tmp_path, requests):
    instance = generate(requests)
    instance.write(tmp_path / "town.json")
    assert benchmark(read_instance, tmp_path / "town.json") == instance


def test_read_plan(benchmark, tmp_path):
    plan = solve(generate(1000), iterations=0, workers=1)
    plan.write(tmp_path / "plan.json")
    assert benchmark(read_plan, tmp_path / "plan.json", plan.instance).trips == plan.trips
