"""A place belongs to the street on the ground, and to a bridge only if it has no other."""

import pytest
from support.sketch import WEST, Sketch, at, bypassed

from drt_engine._sources.osm.streets import unpack


def flyover(folder, tags, street=""):
    """A way from the bypass crosses the street at 400 m east, and ends 300 m south of it."""
    sketch = bypassed(folder, street)
    sketch.way((0, 500), (400, 400))
    sketch.way((400, 400), (400, -300), tags=tags)
    return sketch


@pytest.mark.parametrize(
    ("tags", "street"),
    [
        ("bridge=viaduct layer=2", ""),
        ("bridge=yes", ""),
        ("layer=1", ""),
        ("layer=-1", ""),
        ("bridge=yes layer=1", "layer=-1"),
    ],
)
@pytest.mark.parametrize("north", [0, 11])
def test_a_place_at_a_flyover_is_served_from_the_street(tmp_path, tags, street, north):
    sketch = flyover(tmp_path, tags, street)
    assert sketch.drive(WEST, (400, north)) == (50, 500)
    assert sketch.walk(WEST, (400, north)) == 500 + north
    stored = unpack(sketch.read().pack())
    assert stored.distance_to_road(at((400, north))) == pytest.approx([north], abs=0.02)
    assert not stored.cut_off(at((400, north)))[0]


def test_a_place_under_a_flyover_is_no_ramp_onto_it(tmp_path):
    assert flyover(tmp_path, "bridge=yes").drive((400, 0), (400, 200))[1] == 400 + 500 + 412 + 200


@pytest.mark.parametrize(
    ("tags", "place", "gap"),
    [
        ("bridge=yes", (400, -45), 45),
        ("bridge=yes", (400, -55), 0),
        ("bridge=yes", (470, -105), 70),  # the street is too far to serve a stop
        ("bridge=no layer=0", (400, 11), 0),
    ],
)
def test_a_bridge_with_no_street_near_keeps_its_place(tmp_path, tags, place, gap):
    assert flyover(tmp_path, tags).read().distance_to_road(at(place)) == pytest.approx([gap], abs=0.02)


def test_a_stop_on_a_short_bridge_is_not_moved_to_its_approach(tmp_path):
    sketch = Sketch(tmp_path)
    sketch.way((0, 0), (500, 0))
    sketch.way((500, 0), (540, 0), tags="bridge=yes layer=1")
    sketch.way((540, 0), (900, 0))
    assert [sketch.drive((100, 0), (east, 0))[1] for east in (500, 515, 540)] == [400, 415, 440]
    assert sketch.walk((100, 0), (515, 5)) == 420
