"""`find_neighbours` against sorting all pairs."""

from hypothesis import given
from hypothesis import strategies as st
from support.bench import Bench, benches
from support.mornings import crowd, line

from drt_engine._kernels.annealing.neighbours import APART, SAMPLED, TIME_SHIFT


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
    neighbours = bench.neighbours(width).nearest.array.tolist()
    requests = [bench.boarding(bench.candidates(row)[0])[1] for row in bench.rows]
    exact = max(map(requests.count, requests)) <= 2 * width
    crowded = max(map(requests.count, requests)) > SAMPLED
    for row in bench.rows:
        assert neighbours[row][0] == row
        assert len(set(neighbours[row]) & set(bench.rows)) == width
        found = [distance(problem, row, other) for other in neighbours[row][1:]]
        nearest = sorted(distance(problem, row, other) for other in bench.rows if other != row)
        assert crowded or found == (nearest[: width - 1] if exact else sorted(found))


def test_a_crowd_does_not_hide_the_next_stop():
    """Three at a time come from the own stop, until that has cost more than the 100 s to the other."""
    data = line({"A": 2000, "B": 3000}, crowd("A", 100) + crowd("B", 100), [{"id": "bus", "seats": 200}])
    neighbours = Bench(data, 0, 0).neighbours(12)
    for row in range(100):
        assert [other // 100 for other in neighbours.nearest.array[row]] == [0, 0, 0, 1, 1, 1] * 2
        assert neighbours.alike[row] == (row + 1) % 100
