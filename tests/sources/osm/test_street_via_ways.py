"""Turn restrictions via ways bind the whole manoeuvre, and nobody who drives only a part of it."""

import numpy as np
import pytest
from support.sketch import EAST, LONG, SHORT, WEST, Sketch, at, bypassed

from drt_engine._sources.osm.streets import unpack


@pytest.mark.parametrize("street", ["", "oneway=yes"])
@pytest.mark.parametrize(
    ("tags", "metres"),
    [
        ("restriction=no_straight_on", LONG),
        ("restriction:bus=no_straight_on", LONG),
        ("restriction=no_straight_on except=psv", SHORT),
        ("restriction=no_straight_on except=taxi,bus", SHORT),
        ("restriction:hgv=no_straight_on", SHORT),
    ],
)
def test_a_ban_via_a_way_leaves_the_way_itself_open(tmp_path, street, tags, metres):
    sketch = bypassed(tmp_path, street)
    sketch.restrict(1, [2], 3, tags)
    assert sketch.drive(WEST, EAST)[1] == metres
    assert sketch.drive(WEST, (400, 0)) == (50, 500)
    assert sketch.drive(EAST, WEST)[1] == (LONG if street else SHORT)
    assert unpack(sketch.read().pack()).drive_matrix(at(WEST, EAST))[1][0, 1] == metres


def ladder(folder):
    """Ways 1 to 5 run east along the south side, 100 m each. Rungs of 200 m lead to the north side."""
    sketch = Sketch(folder)
    for east in range(0, 500, 100):
        sketch.way((east, 0), (east + 100, 0))
    for east in range(0, 600, 100):
        sketch.way((east, 0), (east, 200))
    sketch.way(*((east, 200) for east in range(0, 600, 100)))
    return sketch


@pytest.mark.parametrize("via", [[2, 3], [3, 2]])
def test_a_ban_via_several_ways_in_any_order(tmp_path, via):
    sketch = ladder(tmp_path)
    sketch.restrict(1, via, 4, "restriction=no_straight_on")
    assert sketch.drive((50, 0), (350, 0))[1] == 700
    assert sketch.drive((50, 0), (300, 50))[1] == 300
    assert sketch.drive((100, 50), (350, 0))[1] == 300
    assert sketch.drive((350, 0), (50, 0))[1] == 300


def test_an_only_restriction_allows_no_turning_off(tmp_path):
    sketch = ladder(tmp_path)
    sketch.restrict(1, [2, 3], 4, "restriction=only_straight_on")
    assert sketch.drive((90, 0), (350, 0))[1] == 260
    assert sketch.drive((90, 0), (300, 50))[1] == 90 + 200 + 300 + 150  # setting out to the west
    assert sketch.drive((90, 0), (100, 50))[1] == 90 + 200 + 100 + 150
    assert sketch.drive((100, 50), (200, 50))[1] == 200


@pytest.mark.parametrize("second", [(2, [3], 4), (2, [3, 4], 5), (3, (300, 0), 4)])
def test_a_restriction_binds_a_bus_that_is_part_of_the_way_through_another(tmp_path, second):
    sketch = ladder(tmp_path)
    sketch.restrict(1, [2, 3], 9, "restriction=no_left_turn")
    sketch.restrict(*second, "restriction=no_straight_on")
    assert sketch.drive((50, 0), (450, 0))[1] == 800
    assert sketch.drive((50, 0), (300, 50))[1] == 600


@pytest.mark.parametrize("via", [[99], [2, 99], [3]])
def test_a_restriction_whose_ways_do_not_join_is_ignored(tmp_path, via):
    sketch = ladder(tmp_path)
    plain = sketch.read().drive_matrix(places := at((50, 0), (100, 50), (350, 0)))
    sketch.restrict(1, via, 4, "restriction=only_straight_on")
    assert np.array_equal(sketch.read().drive_matrix(places), plain)
