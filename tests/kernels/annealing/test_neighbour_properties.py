"""`find_neighbours` against sorting all pairs."""

from hypothesis import given
from hypothesis import strategies as st
from support.bench import benches

from drt_engine._kernels.annealing.neighbours import APART, TIME_SHIFT


def distance(problem, one, other):
    one, other = problem.requests[one], problem.requests[other]
    here, there = (problem.candidates[request.first_candidate].stop for request in (one, other))
    drive = 0 if here == there else 1 + min(problem.seconds[here, there], problem.seconds[there, here])
    never_together = max(one.earliest, other.earliest) > min(one.latest, other.latest)
    apart = (one.station != other.station) + never_together
    return drive + abs(one.latest - other.latest) // 2**TIME_SHIFT + APART * apart


@given(benches(), st.integers(1, 10))
def test_neighbours_are_the_nearest_in_order_after_the_request_itself(bench, width):
    """At a stop with over twice as many requests as a list holds, it looks only at those nearest in time."""
    width, problem = min(width, len(bench.rows)), bench.problem
    neighbours = bench.neighbours(width).array.tolist()
    requests = [bench.boarding(bench.candidates(row)[0])[1] for row in bench.rows]
    exact = max(map(requests.count, requests)) <= 2 * width
    for row in bench.rows:
        assert neighbours[row][0] == row
        assert len(set(neighbours[row]) & set(bench.rows)) == width
        found = [distance(problem, row, other) for other in neighbours[row][1:]]
        nearest = sorted(distance(problem, row, other) for other in bench.rows if other != row)
        assert found == (nearest[: width - 1] if exact else sorted(found))
