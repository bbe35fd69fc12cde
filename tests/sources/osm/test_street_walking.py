"""Walks follow their own rules, on their own graph."""

import numpy as np
import pytest
from scipy.sparse.csgraph import shortest_path
from support.sketch import EAST, LONG, SHORT, WEST, Sketch, at, bypassed, in_metres, length


@pytest.mark.parametrize(
    ("tags", "metres"),
    [
        ("oneway=-1", SHORT),
        ("highway=footway", SHORT),
        ("highway=steps", SHORT),
        ("highway=cycleway", SHORT),
        ("highway=cycleway foot=no", LONG),
        ("highway=motorway", LONG),
        ("highway=trunk motorroad=yes", LONG),
        ("highway=busway", LONG),
        ("highway=busway foot=yes", SHORT),
        ("highway=construction", LONG),
        ("highway=construction foot=yes", SHORT),
        ("access=private", LONG),
        ("access=private sidewalk=both", LONG),
        ("access=no sidewalk=both", SHORT),
        ("access=no sidewalk:both=yes", SHORT),
        ("highway=busway sidewalk:left=no sidewalk:right=yes", SHORT),
        ("access=no sidewalk:both=no", LONG),
        ("access=no sidewalk:both=separate", LONG),
        ("access=no foot=yes", SHORT),
        ("access=destination", SHORT),
        ("vehicle=no", SHORT),
        ("tunnel=yes", SHORT),
    ],
)
def test_where_one_may_walk(tmp_path, tags, metres):
    assert bypassed(tmp_path, tags).walk(WEST, EAST) == metres


@pytest.mark.parametrize(
    ("node", "metres"),
    [
        ("barrier=bollard", SHORT),
        ("barrier=gate", SHORT),
        ("barrier=gate access=private", LONG),
        ("barrier=gate access=private foot=yes", SHORT),
        ("barrier=fence", LONG),
        ("entrance=yes access=private", LONG),
        ("foot=no", LONG),
        ("motor_vehicle=no maxheight=2", SHORT),
        ("highway=crossing foot=no", SHORT),
    ],
)
def test_barriers_to_walkers(tmp_path, node, metres):
    assert bypassed(tmp_path, node=node).walk(WEST, EAST) == metres


@pytest.mark.parametrize(
    ("tags", "metres"),
    [
        ("highway=platform", SHORT),
        ("railway=platform", SHORT),
        ("public_transport=platform", SHORT),
        ("railway=platform access=private", LONG),
        ("railway=rail", LONG),
    ],
)
def test_a_platform_is_a_footpath_but_no_road(tmp_path, tags, metres):
    sketch = bypassed(tmp_path, "highway=proposed")
    sketch.way((0, 0), (1000, 0), base=tags)
    assert sketch.walk(WEST, EAST) == metres
    assert sketch.drive(WEST, EAST)[1] == LONG


def test_both_access_legs_count_towards_the_limit(tmp_path):
    sketch = bypassed(tmp_path)
    assert sketch.walk((100, -30), (300, 20), limit=251) == 250
    assert sketch.walk((100, -30), (300, 20), limit=249) is None
    assert sketch.walk((100, -30), (20, 200), limit=351) == 350
    assert sketch.walk((100, -30), (20, 200), limit=349) is None
    (path,) = sketch.read().walk_paths(at((100, -30)), at((20, 200)), 500)
    assert in_metres(path) == [[100, -30], [100, 0], [0, 0], [0, 200], [20, 200]]


def test_the_short_way_round_a_loop_may_pass_its_ends(tmp_path):
    sketch = Sketch(tmp_path)
    sketch.way((0, 0), (400, 0), (400, 400), (0, 400), (0, 0))
    assert sketch.walk((50, 0), (0, 70)) == sketch.walk((0, 70), (50, 0)) == 120


def test_a_small_island_does_not_trap_a_walker_but_the_other_bank_is_its_own_world(tmp_path):
    sketch = bypassed(tmp_path)
    sketch.way((100, -60), (200, -60), tags="highway=footway")
    sketch.way((0, -400), (1500, -400))
    assert sketch.walk((150, -60), (300, 0)) == 60 + 150
    assert sketch.walk((100, -400), (300, -400)) == 200
    assert sketch.walk((100, -400), (100, 0)) is None


def test_places_off_the_map_and_maps_without_footpaths(tmp_path):
    assert bypassed(tmp_path).walk((0, -7000), WEST, limit=np.inf) is None
    assert bypassed(tmp_path).walk(WEST, (0, -7000), limit=np.inf) is None
    assert bypassed(tmp_path).read().walker(at()).walks(at(WEST), 500) == [{}]
    sketch = Sketch(tmp_path)
    sketch.way((0, 0), (400, 0), tags="foot=no")
    assert sketch.walk((0, 0), (100, 0)) is None


def test_walks_agree_with_all_pairs_shortest_paths_alone_or_in_a_batch(tmp_path):
    random = np.random.default_rng(1)
    nodes = 100 * np.argwhere(np.ones((8, 8))) + random.integers(-30, 30, (64, 2))
    edges = [(k, k + 8) for k in range(56) if random.random() < 0.4 or k % 8 == 0]
    edges += [(k, k + 1) for k in range(64) if k % 8 < 7]
    sketch, lengths = Sketch(tmp_path), np.zeros((64, 64))
    for one, other in edges:
        sketch.way(tuple(nodes[one]), tuple(nodes[other]))
        lengths[one, other] = np.linalg.norm(nodes[one] - nodes[other])
    right = shortest_path(lengths, directed=False)
    streets, places = sketch.read(), at(*nodes)
    walker = streets.walker(places)
    for origin, walks in enumerate(walker.walks(places, 400)):
        near = np.flatnonzero(right[origin] <= 400)
        assert walks == pytest.approx({stop: right[origin, stop] for stop in near}, abs=0.1)
        assert walker.walks(places[[origin]], 400) == [walks]
        paths = streets.walk_paths(places[[origin] * len(near)], places[near], 400)
        assert [length(path) for path in paths] == pytest.approx(list(walks.values()), abs=0.01)
