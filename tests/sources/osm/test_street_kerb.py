"""Calling with the door at the kerb, on maps small enough to work out by hand. 10 m take a second."""

from itertools import product

import numpy as np
import pytest
from support.sketch import DEGREE, Sketch, at, hamlet, in_metres, length

from drt_engine import InputError
from drt_engine._build.places import Site
from drt_engine._build.roads import roadside_stops
from drt_engine._sources.osm.streets import unpack

EASTWARD, WESTWARD, NORTHWARD = (1, 0), (-1, 0), (0, 1)


def high_street(folder, tags=""):
    """1 km from west to east, with a turning circle at each end."""
    sketch = Sketch(folder)
    sketch.way((0, 0), (300, 0), (500, 0), (700, 0), (1000, 0), tags=tags)
    for end in (0, 0), (1000, 0):
        sketch.node(end, "highway=turning_circle")
    return sketch


def one_way_ring(folder):
    """Eastward along the high street, and back 400 m north of it."""
    sketch = high_street(folder, "oneway=yes")
    sketch.way((1000, 0), (1000, 400), (0, 400), (0, 0), tags="oneway=yes")
    return sketch


def drive(streets, start, end):
    """Seconds and metres, once the drawn route is seen to be as long."""
    seconds, metres = streets.drive_matrix(at(start, end))
    assert abs(length(streets.drive_paths(at(start), at(end))[0]) - metres[0, 1]) < 1
    return seconds[0, 1], metres[0, 1]


def heading(step):
    return tuple(np.rint(step[::-1] / np.linalg.norm(step)).astype(int).tolist())


def call(streets, place, other=(50, -5)):
    """Where the drawn bus stands for a place and which way it faces, once it is seen to drive on."""
    there, back = streets.drive_paths(at(other, place), at(place, other))
    assert in_metres(there)[-1] == in_metres(back)[0]
    assert heading(there[-1] - there[-2]) == heading(back[1] - back[0])
    return tuple(in_metres(back)[0]), heading(back[1] - back[0])


@pytest.mark.parametrize(
    ("kerb", "north", "facing"),
    [
        ("right", -6, EASTWARD),
        ("right", 6, WESTWARD),
        ("left", -6, WESTWARD),
        ("left", 6, EASTWARD),
        ("right", -1, EASTWARD),
        ("right", 1, WESTWARD),
    ],
)
def test_the_stop_is_on_the_side_of_the_door(tmp_path, kerb, north, facing):
    assert call(high_street(tmp_path).read(kerb=kerb), (400, north)) == ((400, 0), facing)


def test_stops_on_the_centre_line_face_one_way_however_the_street_is_drawn(tmp_path):
    sketch = Sketch(tmp_path)
    sketch.way((0, 0), (500, 0))
    sketch.way((1000, 0), (500, 0))
    streets = sketch.read(kerb="right")
    assert [call(streets, (east, 0))[1] for east in (200, 500, 800)] == [EASTWARD] * 3


@pytest.mark.parametrize(
    ("end", "expected"),
    [
        ((600, -5), (20, 200)),
        ((400, -8), (0, 0)),
        ((400, 5), (123, 1200)),  # the stop opposite, by a turning circle
        ((380, -5), (204, 1980)),  # just behind, by both
    ],
)
def test_two_stops_on_one_street(tmp_path, end, expected):
    assert drive(high_street(tmp_path).read(kerb="right"), (400, -5), end) == expected


def test_without_a_kerb_a_bus_turns_on_the_spot(tmp_path):
    streets = high_street(tmp_path).read()
    assert drive(streets, (400, -5), (380, 5)) == (2, 20)
    assert not one_way_ring(tmp_path).read().across_the_road(at((400, 6))).any()


def test_a_bus_goes_round_the_block(tmp_path):
    """100 m to the block, 600 m round it with two corners at junctions, and 100 m back."""
    sketch = high_street(tmp_path)
    sketch.way((500, 0), (500, -100), (700, -100), (700, 0))
    assert drive(sketch.read(kerb="right"), (400, -5), (400, 5)) == (86, 800)


def test_a_bus_turns_at_the_end_of_a_dead_end_and_pays_for_it(tmp_path):
    sketch = high_street(tmp_path)
    sketch.way((500, 0), (500, 200))
    streets = sketch.read(kerb="right")
    assert drive(streets, (505, 100), (495, 100)) == (20 + 45, 200)
    there, back = drive(streets, (400, -5), (500, 230)), drive(streets, (500, 230), (400, 5))
    assert np.add(there, back).tolist() == [60 + 3 + 45 + 3, 600]


@pytest.mark.parametrize(
    ("side_street", "node", "banned", "turns"),
    [
        ("highway=residential", "", False, True),
        ("highway=primary", "", False, False),
        ("highway=residential oneway=yes", "", False, False),
        ("highway=residential access=private", "", False, False),
        ("highway=residential", "highway=traffic_signals", False, False),
        ("highway=residential", "", True, False),
    ],
)
def test_on_a_long_road_a_bus_backs_into_a_quiet_side_street(tmp_path, side_street, node, banned, turns):
    sketch = Sketch(tmp_path)
    west = sketch.way((0, 0), (500, 0))
    sketch.way((500, 0), (3000, 0))
    sketch.way((500, 0), (500, 4000), tags=side_street)
    sketch.node((500, 0), node)
    if banned:
        sketch.restrict(west, (500, 0), west, "restriction=no_u_turn")
    seconds, metres = drive(sketch.read(kerb="right"), (400, -5), (400, 5))
    assert (seconds, metres) == (20 + 120, 200) if turns else metres == 5200


def test_a_stop_at_a_junction_is_served_clear_of_it_on_the_main_street(tmp_path):
    sketch = high_street(tmp_path)
    sketch.way((500, 0), (500, -60), tags="highway=service")
    streets = sketch.read(kerb="right")
    assert call(streets, (500, 0)) in [((490, 0), EASTWARD), ((510, 0), EASTWARD)]
    assert call(streets, (503, -6)) == ((510, 0), EASTWARD)  # nearer the drive, but on the corner
    assert call(streets, (503, -30)) == ((500, -30), NORTHWARD)


def test_a_stop_outside_a_sharp_bend_is_on_the_outer_side(tmp_path):
    sketch = Sketch(tmp_path)
    sketch.way((0, 0), (500, 0), (100, 300))
    assert drive(sketch.read(kerb="right"), (400, -5), (506, 2)) == (10, 100)


def test_riders_cross_a_one_way_street_and_build_says_so(tmp_path):
    """A street round the corner would have the stop on its right, but nobody would look for the bus there."""
    sketch = one_way_ring(tmp_path)
    sketch.way((500, 0), (500, 400))
    streets, notes = sketch.read(kerb="right"), []
    assert call(streets, (515, 5)) == ((515, 0), EASTWARD)
    places = {"far side": (515, 5), "in the roadway": (400, 1), "near side": (400, -5)}
    stops = [Site(id=name, name=None, lat=y / DEGREE, lon=x / DEGREE) for name, (x, y) in places.items()]
    assert roadside_stops(streets, stops, notes) == stops
    (note,) = notes
    assert note.startswith("1 stop served from across the road")
    assert "far side" in note


@pytest.mark.parametrize(("apart", "stands"), [(14, 14), (60, 0)])
def test_a_stop_on_an_island_is_served_from_the_road_that_has_it_at_the_door(tmp_path, apart, stands):
    sketch = one_way_ring(tmp_path)
    sketch.way((300, 0), (320, apart), (680, apart), (700, 0), tags="oneway=yes")
    assert call(sketch.read(kerb="right"), (400, 4)) == ((400, stands), EASTWARD)


def test_a_stop_in_the_median_keeps_its_carriageway(tmp_path):
    sketch = high_street(tmp_path, "oneway=yes")
    sketch.way((1000, 0), (1000, 14), (0, 14), (0, 0), tags="oneway=yes")
    streets = sketch.read(kerb="right")
    assert call(streets, (400, 4)) == ((400, 0), EASTWARD)
    assert call(streets, (400, 10)) == ((400, 14), WESTWARD)


def test_a_direction_that_no_bus_can_enter_is_not_used(tmp_path):
    """The street is two-way, but its eastern end is only left, by a turn that forbids turning round."""
    sketch = Sketch(tmp_path)
    street = sketch.way((0, 0), (1000, 0))
    onward = sketch.way((1000, 0), (1000, 400), (0, 400), (0, 0), tags="oneway=yes")
    sketch.restrict(street, (1000, 0), onward, "restriction=only_left_turn")
    streets = sketch.read(kerb="right")
    assert call(streets, (400, 5)) == ((400, 0), EASTWARD)
    assert streets.across_the_road(at((400, 5), (400, -5))).tolist() == [True, False]


def test_a_call_does_not_undo_a_restriction_via_the_stop_s_street(tmp_path):
    sketch = Sketch(tmp_path)
    first, via = sketch.way((0, 0), (300, 0)), sketch.way((300, 0), (500, 0))
    banned = sketch.way((500, 0), (500, 300))
    sketch.way((500, 0), (700, 0))
    sketch.restrict(first, [via], banned, "restriction=no_left_turn")
    streets, (start, stop, end) = sketch.read(kerb="right"), [(100, -5), (400, -5), (505, 100)]
    assert drive(streets, start, stop)[1] == 300
    assert drive(streets, stop, end)[1] == 600
    assert drive(streets, start, end)[1] == 900


def test_a_place_off_the_map_has_no_route(tmp_path):
    streets, places = high_street(tmp_path).read(kerb="left"), at((400, 5), (400, 9000))
    assert streets.drive_matrix(places)[0].tolist() == [[0, -1], [-1, 0]]
    assert streets.drive_paths(places, places[::-1]) == [None, None]


@pytest.mark.parametrize("kerb", ["right", "left"])
def test_saved_streets_draw_what_was_measured_and_no_call_is_a_short_cut(tmp_path, kerb):
    random, sketch = np.random.default_rng(1), Sketch(tmp_path)
    for east, north, (right, up) in product(range(0, 500, 100), range(0, 500, 100), [(100, 0), (0, 100)]):
        tags = random.choice(["", "oneway=yes", "oneway=-1", "highway=residential", "access=no"])
        sketch.way((east, north), (east + right, north + up), tags=tags)
    streets, places = sketch.read(kerb=kerb), at(*random.uniform(0, 500, (20, 2)), (200, 200), (250, 300))
    seconds, metres = streets.drive_matrix(places)
    starts, ends = np.indices(metres.shape).reshape(2, -1)
    paths = unpack(streets.pack()).drive_paths(places[starts], places[ends])
    np.testing.assert_allclose([length(path) for path in paths], metres.ravel(), atol=1)
    assert (seconds[:, None, :] <= seconds[:, :, None] + seconds[None] + 1).all()  # each is rounded


def test_version_3_opens_with_its_kerb(samples, tmp_path):
    """Keeping left, a stop north of the western dead end is reached without turning, and one south is not."""
    saved = unpack((samples / "streets-3.npz").read_bytes())
    for streets in saved, hamlet(tmp_path).read(speed_factor=0.5, kerb="left"):
        assert drive(streets, (-150, 5), (-100, 5)) == (10, 50)
        assert drive(streets, (-150, -5), (-100, 5)) == (2 * (15 + 45), 150)


def test_an_unknown_kerb_is_refused(tmp_path):
    with pytest.raises(InputError, match='give "right" or "left"'):
        high_street(tmp_path).read(kerb="both")
