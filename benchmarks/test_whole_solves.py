"""`solve` from instance to plan, at fixed iteration counts over growing generated towns."""

import pytest

from drt_engine import check, generate, solve


@pytest.mark.parametrize(
    ("method", "requests", "iterations"),
    [
        *(("auto", requests, 10_000) for requests in (25, 100, 1000, 4000)),
        *(("aco", requests, 5) for requests in (25, 100, 400)),
    ],
)
def test_solve(benchmark, method, requests, iterations):
    instance = generate(requests)
    options = {"method": method, "workers": 1}
    first = solve(instance, iterations=0, **options)  # also loads the kernels and builds the matrices
    plan = benchmark.pedantic(solve, (instance,), options | {"iterations": iterations}, rounds=3)
    assert check(instance, plan).valid
    assert plan.statistics.iterations == iterations
    assert (plan.unserved_persons, plan.cost) <= (first.unserved_persons, first.cost)
    benchmark.extra_info.update(cost=plan.cost, unserved_persons=plan.unserved_persons)
