"""Each rule of the road, on a map small enough to work out by hand."""

import numpy as np
import pytest
from support.sketch import EAST, LONG, SHORT, WEST, Sketch, at, bypassed, in_metres, length

from drt_engine import InputError
from drt_engine._sources.osm import driving

BOTH, ALONG, AGAINST, NEITHER = (SHORT, SHORT), (SHORT, LONG), (LONG, SHORT), (LONG, LONG)


def there_and_back(sketch):
    metres = sketch.read().drive_matrix(at(WEST, EAST))[1]
    return metres[0, 1], metres[1, 0]


@pytest.mark.parametrize(
    ("tags", "metres"),
    [
        ("", BOTH),
        ("oneway=yes", ALONG),
        ("oneway=-1", AGAINST),
        ("oneway=reversible", NEITHER),
        ("oneway=alternating", BOTH),
        ("highway=motorway", ALONG),
        ("highway=motorway oneway=no", BOTH),
        ("junction=roundabout", ALONG),
        ("junction=circular", ALONG),
        ("oneway=yes oneway:bus=no", BOTH),
        ("oneway=yes oneway:psv=no", BOTH),
        ("oneway=yes oneway:bicycle=no", ALONG),
        ("oneway:bus=yes", ALONG),
        ("oneway=yes busway:left=opposite_lane", BOTH),
        ("oneway=yes busway:right=lane", ALONG),
        ("oneway=yes lanes:psv:backward=1", BOTH),
        ("oneway=yes lanes:psv:backward=0", ALONG),
        ("oneway=-1 bus:lanes:forward=designated", BOTH),
        ("motor_vehicle:backward=no", ALONG),
        ("motor_vehicle:backward=no psv=yes", BOTH),
        ("access=no", NEITHER),
        ("access=private", NEITHER),
        ("access=no vehicle=yes", BOTH),
        ("vehicle=no motor_vehicle=yes", BOTH),
        ("access=yes motor_vehicle=no", NEITHER),
        ("motor_vehicle=no psv=yes", BOTH),
        ("psv=yes bus=no", NEITHER),
        ("psv=no bus=designated", BOTH),
        ("motorcar=no", BOTH),
        ("access=no bus=unknown", NEITHER),
        ("access=agricultural;forestry", NEITHER),
        ("access=destination", NEITHER),
        ("access=destination bus=yes", BOTH),
        ("highway=busway access=no", BOTH),
        ("highway=pedestrian", NEITHER),
        ("highway=pedestrian psv=yes", BOTH),
        ("highway=track", NEITHER),
        ("highway=track motor_vehicle=yes", BOTH),
        ("highway=footway access=yes", NEITHER),
        ("highway=construction", NEITHER),
        ("highway=service service=emergency_access", NEITHER),
        ("highway=service area=yes", NEITHER),
        ("oneway=yes busway:left=lane busway:right=lane", BOTH),
        ("oneway=yes busway:both=lane", BOTH),
        ("oneway=yes busway=lane", ALONG),
        ("oneway=yes busway=opposite", BOTH),
        ("oneway=yes psv=opposite_lane", BOTH),
        ("oneway=yes busway:left=lane busway:left:oneway=-1", BOTH),
        ("motor_vehicle:backward=no lanes:bus:backward=1", BOTH),
        ("bus:backward=no lanes:psv:backward=1", ALONG),
        ("oneway=yes access=no busway=opposite_lane", NEITHER),
        ("maxheight:forward=2", AGAINST),
        ("maxheight:physical:backward=2", ALONG),
        ("maxweight=2 maxweight:forward=7.5", ALONG),
        ("width=1.5", NEITHER),
        ("width=3", BOTH),
    ],
)
def test_which_way_a_bus_may_drive(tmp_path, tags, metres):
    assert there_and_back(bypassed(tmp_path, tags)) == metres


@pytest.mark.parametrize(
    ("node", "metres"),
    [
        ("barrier=bollard", NEITHER),
        ("barrier=bollard psv=yes", BOTH),
        ("barrier=gate", BOTH),
        ("barrier=gate access=private", NEITHER),
        ("barrier=gate locked=yes", NEITHER),
        ("barrier=bus_trap motor_vehicle=no", BOTH),
        ("barrier=toll_booth", BOTH),
        ("barrier=height_restrictor maxheight=2", NEITHER),
        ("barrier=bollard psv=yes width=0.2", BOTH),
        ("access=no", NEITHER),
        ("motor_vehicle=private", NEITHER),
        ("access=no psv=yes", BOTH),
        ("highway=crossing access=no", BOTH),
        ("public_transport=stop_position bus=no", BOTH),
    ],
)
def test_barriers(tmp_path, node, metres):
    assert there_and_back(bypassed(tmp_path, node=node)) == metres


TOO_TIGHT = [
    *(
        f"maxheight={value}"
        for value in ("2.2", "2,1", "2.1m", "7'6\"", "7'6", "7~ft", "8~ft~2~in", "210~cm")
    ),
    *("maxheight=2m10", "maxheight=4;2", "maxheight:lanes=2|2.2", "maxheight=4 maxheight:physical=2.1"),
    *("maxheight=2.1 psv=yes", "maxwidth=1.8 bus=yes", "maxwidth:physical=1.8 maxwidth:bus=none"),
    *("maxlength=5", "maxlength=16'", "maxweight=2", "maxweight=2,8~t", "maxweight=3000~kg"),
    *("maxweight=6,000~lbs", "maxweight=3.5~st", "maxweightrating=2.8", "maxaxleload=1", "maxweight:bus=3"),
]
ROOMY = [
    *(
        f"maxheight={value}"
        for value in ("2.6", "3.5~m", "8'7\"", "12~ft", "default", "none", "0", "2~storeys")
    ),
    *("maxheight:lanes=2|4", "maxheight:lanes=2|", "maxwidth=2", "maxlength=10", "maxweight:hgv=2"),
    *("maxweight=3.5", "maxweight=3500~kg", "maxweight=10,000~lbs", "maxwidth=1.8 maxwidth:psv=none"),
    "maxweight=2 maxweight:conditional=none~@~(delivery;~bus)",
]


@pytest.mark.parametrize("tags", TOO_TIGHT + ROOMY)
def test_limits_of_size_and_weight_bind_on_ways_and_on_nodes(tmp_path, tags):
    metres = NEITHER if tags in TOO_TIGHT else BOTH
    assert there_and_back(bypassed(tmp_path, tags)) == metres
    assert there_and_back(bypassed(tmp_path, node=tags)) == metres


def test_a_street_can_be_driven_up_to_its_barrier(tmp_path):
    sketch = bypassed(tmp_path, node="barrier=bollard")
    assert sketch.drive(WEST, (490, 0))[1] == 590
    assert sketch.drive(WEST, (510, 0))[1] == 100 + 2000 + 490


def test_a_street_for_local_traffic_serves_its_own_places_and_those_behind_it(tmp_path):
    sketch = bypassed(tmp_path, "access=destination")
    sketch.way((500, 0), (500, -200))
    assert sketch.drive(WEST, (400, 0)) == sketch.drive((400, 0), WEST) == (50, 500)
    assert sketch.drive(WEST, (500, -100)) == (70 + 3, 700)


@pytest.mark.parametrize(
    ("tags", "kmh"),
    [
        ("", (36, 36)),
        ("maxspeed=50", (40, 40)),
        ("maxspeed=20~mph", (25.75, 25.75)),
        ("maxspeed=IT:urban", (40, 40)),
        ("maxspeed=DE:zone30", (24, 24)),
        ("zone:maxspeed=DE:30", (24, 24)),
        ("maxspeed:type=GB:zone20", (25.75, 25.75)),
        ("maxspeed=walk", (8, 8)),
        ("maxspeed=50;30", (24, 24)),
        ("maxspeed=50 maxspeed:backward=30", (40, 24)),
        ("maxspeed:forward=30", (24, 36)),
        ("maxspeed=50 maxspeed:bus=30", (24, 24)),
        ("maxspeed=100", (50, 50)),
        ("highway=primary maxspeed=none", (65, 65)),
        ("highway=residential maxspeed=50", (30, 30)),
        ("surface=gravel", (20, 20)),
        *((f"maxspeed={odd}", (36, 36)) for odd in ("signals", "0", "-5", "nan", "DE:0")),
    ],
)
def test_speed_is_four_fifths_of_the_limit_up_to_the_top_of_the_class(tmp_path, tags, kmh):
    sketch = Sketch(tmp_path)
    sketch.way((0, 0), (2000, 0), tags=tags)
    seconds = sketch.read().drive_matrix(at((500, 0), (1500, 0)))[0]
    assert [seconds[0, 1], seconds[1, 0]] == [round(3600 / speed) for speed in kmh]


def test_the_factor_scales_driving_and_delays_but_not_metres(tmp_path):
    streets = bypassed(tmp_path, node="highway=traffic_signals").read(speed_factor=0.8)
    seconds, metres = streets.drive_matrix(at(WEST, EAST))
    assert seconds.tolist() == [[0, 156], [156, 0]]  # (120 + 5) / 0.8
    assert metres.tolist() == [[0, 1200], [1200, 0]]
    assert seconds.dtype == metres.dtype == np.int32


def test_a_roundabout_is_driven_the_long_way_round(tmp_path):
    sketch = Sketch(tmp_path)
    sketch.way((0, -50), (50, 0), (0, 50), (-50, 0), (0, -50), tags="junction=roundabout")
    sketch.way((0, -300), (0, -50))
    sketch.way((-300, 0), (-50, 0))
    assert sketch.drive((0, -150), (-150, 0))[1] == 412  # 200 m and three sides of 70.7 m
    assert sketch.drive((-150, 0), (0, -150))[1] == 271


SOUTH_ARM, WEST_ARM, NORTH_ARM, EAST_ARM = (0, -100), (-100, 0), (0, 100), (100, 0)


def crossroads(folder):
    """The north and east arms are joined round a block; the others are dead ends. Ways 1 to 4: S, W, N, E."""
    sketch = Sketch(folder)
    sketch.way((0, -900), (0, 0))
    sketch.way((-900, 0), (0, 0))
    sketch.way((0, 0), (0, 20), (0, 200))
    sketch.way((0, 0), (200, 0))
    sketch.way((0, 200), (200, 200), (200, 0))
    sketch.node((0, 20), "highway=traffic_signals")  # a junction where a U-turn would cheat
    return sketch


@pytest.mark.parametrize(
    ("tags", "binds"),
    [
        ("restriction=no_left_turn", True),
        ("restriction:bus=no_left_turn", True),
        ("type=restriction:bus restriction=no_left_turn", True),
        ("restriction=no_left_turn except=bicycle", True),
        ("restriction=no_left_turn except=bicycle;~psv", False),
        ("restriction=no_left_turn except=bus", False),
        ("restriction:hgv=no_left_turn", False),
        ("type=restriction:hgv restriction=no_left_turn", False),
    ],
)
def test_a_banned_turn_sends_the_bus_round_the_block(tmp_path, tags, binds):
    sketch = crossroads(tmp_path)
    sketch.restrict(1, (0, 0), 2, tags)
    assert sketch.drive(SOUTH_ARM, WEST_ARM) == ((100 + 5, 1000) if binds else (20 + 3, 200))
    assert sketch.drive(WEST_ARM, SOUTH_ARM) == (23, 200)


def test_an_only_restriction_bans_the_other_turns_of_its_approach(tmp_path):
    sketch = crossroads(tmp_path)
    sketch.restrict(1, (0, 0), 3, "restriction=only_straight_on")
    assert [sketch.drive(SOUTH_ARM, end)[1] for end in (NORTH_ARM, EAST_ARM, WEST_ARM)] == [200, 800, 1000]
    assert sketch.drive(WEST_ARM, EAST_ARM)[1] == 200


def test_a_restriction_into_a_way_that_is_not_there_is_ignored(tmp_path):
    sketch = crossroads(tmp_path)
    sketch.restrict(1, (0, 0), 99, "restriction=only_straight_on")
    assert sketch.drive(SOUTH_ARM, WEST_ARM)[1] == 200


def test_a_street_mapped_twice_is_no_place_to_turn_round(tmp_path):
    sketch = crossroads(tmp_path)
    sketch.way((0, 0), (0, 20))
    sketch.restrict(1, (0, 0), 2, "restriction=no_left_turn")
    assert sketch.drive(SOUTH_ARM, WEST_ARM)[1] == 1000


def test_a_bus_turns_round_at_a_mini_roundabout(tmp_path):
    sketch = crossroads(tmp_path)
    sketch.node((0, 20), "highway=mini_roundabout")
    sketch.restrict(1, (0, 0), 2, "restriction=no_left_turn")
    assert sketch.drive(SOUTH_ARM, WEST_ARM) == (24 + 3 + 3, 240)


def test_ways_not_split_at_the_node_lose_only_the_named_turn(tmp_path):
    """The way round is 200 m to a dead end and back, with 45 s to turn there."""
    sketch = Sketch(tmp_path)
    side = sketch.way((0, -900), (0, 0))
    main = sketch.way((-900, 0), (0, 0), (200, 0))
    sketch.restrict(side, (0, 0), main, "restriction=no_left_turn")
    sketch.restrict(main, (0, 0), main, "restriction=no_u_turn")
    assert sketch.drive(SOUTH_ARM, EAST_ARM) == (23, 200)
    assert sketch.drive(SOUTH_ARM, WEST_ARM) == (60 + 3 + 45, 600)


def test_places_on_one_one_way_street(tmp_path):
    sketch = Sketch(tmp_path)
    sketch.way((0, 0), (1000, 0), (1000, 500), (0, 500), (0, 0), tags="oneway=yes")
    assert sketch.drive((300, -20), (400, 30)) == (10, 100)
    assert sketch.drive((400, 30), (300, -20)) == (290, 2900)
    assert sketch.drive((400, 30), (400, 30)) == (0, 0)
    (path,) = sketch.read().drive_paths(at((900, -20)), at((800, 510)))
    assert in_metres(path) == [[900, 0], [1000, 0], [1000, 500], [800, 500]]


def test_a_place_at_a_junction_is_reached_and_left_by_any_of_its_streets(tmp_path):
    """Tied to one of the one-way streets, it would be a kilometre from its neighbour."""
    sketch = Sketch(tmp_path)
    sketch.way((0, 0), (0, 500), (300, 500), tags="oneway=yes")
    sketch.way((300, 500), (300, 0), tags="oneway=yes")
    sketch.way((0, 0), (300, 0))
    assert sketch.drive((0, 0), (300, 0)) == sketch.drive((300, 0), (0, 0)) == (30, 300)
    assert sketch.drive((0, 0), (0, 500)) == (50, 500)


def test_a_long_segment_beats_a_nearer_node(tmp_path):
    sketch = Sketch(tmp_path)
    sketch.way((-2000, 0), (2000, 0), (2000, 30), (5, 30), (0, 30))
    assert sketch.read().distance_to_road(at((0, 14), (0, 20))) == pytest.approx([14, 10], abs=0.02)


@pytest.mark.parametrize(
    "tags",
    [
        "highway=motorway",
        "highway=motorway_link",
        "tunnel=yes",
        "location=underground",
        "foot=no maxspeed=80",
        "highway=trunk foot=no",
    ],
)
def test_no_place_snaps_to_a_motorway_or_into_a_tunnel(tmp_path, tags):
    streets = bypassed(tmp_path, tags).read()
    assert streets.distance_to_road(at((400, 0))) == pytest.approx([400], abs=0.02)
    assert not streets.cut_off(at((400, 0)))[0]


@pytest.mark.parametrize(
    "tags",
    [
        "maxspeed=80",
        "foot=no maxspeed=50",
        "foot=no maxspeed=80 sidewalk=separate",
        "foot=no maxspeed=80 sidewalk:right=separate",
    ],
)
def test_a_bus_stops_on_a_road_that_is_only_fast_or_only_closed_to_walkers(tmp_path, tags):
    assert bypassed(tmp_path, tags).read().distance_to_road(at((400, 0))) == pytest.approx([0], abs=0.02)


def test_roads_that_a_bus_cannot_reach_or_leave_cut_a_place_off(tmp_path):
    sketch = bypassed(tmp_path)
    sketch.way((500, 0), (500, -300), tags="oneway=yes")
    sketch.way((0, -600), (100, -600))
    sketch.way((1000, 0), (1000, -300), tags="access=private")
    places = at((500, -200), (50, -600), (1000, -250), (500, -15), (200, 40))
    assert sketch.read().distance_to_road(places) == pytest.approx([200, 600, 250, 15, 40], abs=0.02)
    assert sketch.read().cut_off(places).tolist() == [True, True, True, False, False]


def test_a_place_off_the_map_has_no_route(tmp_path):
    streets = bypassed(tmp_path).read()
    places = np.r_[at(WEST, (0, -6000)), [[np.nan, 0]]]
    assert np.isinf(streets.distance_to_road(places)).tolist() == [False, True, True]
    assert not streets.cut_off(places).any()
    assert streets.drive_matrix(places)[0].tolist() == [[0, -1, -1], [-1, 0, -1], [-1, -1, 0]]
    assert streets.drive_paths(places[:2], places[1::-1]) == [None, None]


def test_no_places_and_too_many(tmp_path):
    streets = bypassed(tmp_path).read()
    assert streets.drive_matrix(at())[0].shape == (0, 0)
    assert streets.drive_paths(at(), at()) == []
    assert streets.cut_off(at()).shape == (0,)
    with pytest.raises(InputError, match="12,001 places are past the limit"):
        streets.drive_matrix(np.zeros((12_001, 2)))


@pytest.mark.parametrize("seed", range(4))
def test_paths_are_the_routes_of_the_matrix_in_batches_of_any_size(tmp_path, monkeypatch, seed):
    random = np.random.default_rng(seed)
    sketch = Sketch(tmp_path)
    kinds = ["", "", "oneway=yes", "oneway=-1", "maxspeed=10", "highway=primary", "access=destination"]
    for east, north in (200 * np.argwhere(np.ones((7, 7)))).tolist():
        bend = (east + 100, north + int(random.integers(40)))
        sketch.way((east, north), bend, (east + 200, north), tags=random.choice(kinds))
        sketch.way((east, north), (east, north + 200), tags=random.choice(kinds))
    streets = sketch.read()
    places = at(*random.uniform(0, 1400, (18, 2)), (200, 200), (400, 400))
    seconds, metres = streets.drive_matrix(places)
    start, end = np.indices(metres.shape).reshape(2, -1)
    assert (seconds >= 0).all()
    paths = streets.drive_paths(places[start], places[end])
    assert [length(path) for path in paths] == pytest.approx(metres.ravel(), abs=1.2)

    monkeypatch.setattr(driving, "_CELLS", 1)
    shares = []
    assert np.array_equal(streets.drive_matrix(places, shares.append), (seconds, metres))
    assert shares == [(row + 1) / 20 for row in range(20)]
