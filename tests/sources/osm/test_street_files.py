"""Extracts as they come, sound or not."""

import bz2
import gzip
import os
import re
import sys

import numpy as np
import osmium
import pytest
from support.sketch import EAST, LONG, WEST, Sketch, at, bypassed, hamlet, in_metres

from drt_engine import InputError
from drt_engine._sources.osm import extract, source
from drt_engine._sources.osm.streets import read_osm

HERE = at((0, 0))


def converted(path, suffix):
    if suffix == "pbf":
        with osmium.SimpleWriter(str(path.with_name("made.osm.pbf"))) as writer:
            for item in osmium.FileProcessor(str(path)):
                writer.add(item)
        return path.with_name("made.osm.pbf").read_bytes()
    return {"osm": bytes, "gz": gzip.compress, "bz2": bz2.compress}[suffix](path.read_bytes())


def refusal(path, **options):
    with pytest.raises(InputError) as caught:
        read_osm(path, HERE, **options)
    return str(caught.value)


@pytest.mark.parametrize("suffix", ["osm", "pbf", "gz", "bz2"])
def test_every_format_gives_the_same_streets_whatever_its_name_and_is_refused_if_cut(tmp_path, suffix):
    sketch, path = hamlet(tmp_path), tmp_path / "map"
    content = converted(sketch.write(), suffix)
    path.write_bytes(content)
    shares = []
    assert read_osm(path, HERE, on_progress=shares.append).pack() == sketch.read().pack()
    assert shares == sorted(shares)
    assert shares[-1] == 1
    path.write_bytes(content[:-30])
    assert refusal(path).startswith(f"{path}: the file is damaged or cut short")


def test_the_order_of_a_file_and_repeated_ways_do_not_matter(tmp_path):
    sketch = hamlet(tmp_path)
    clean = sketch.read().pack()
    sketch.ways *= 2
    assert read_osm(sketch.write(backwards=True), HERE).pack() == clean


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("form", ["xml", "gz", "pbf", "no ids"])
def test_locations_on_ways_stand_for_the_nodes(tmp_path, form, sign):
    """As Overpass's "out geom" and osmium's add-locations-to-ways write them: only tagged nodes are left."""
    sketch = bypassed(tmp_path, node="highway=traffic_signals" * (form != "no ids"), sign=sign)
    sketch.restrict(sign, [2 * sign], 3 * sign, "restriction=no_straight_on")
    right, xml = sketch.read().pack(), sketch.path.read_text(encoding="utf-8")
    for node, location in re.findall(r'<node id="(\S+)" (lat="\S+" lon="[^"]+")', xml):
        ref = "" if form == "no ids" else f'ref="{node}"'
        xml = xml.replace(f'<nd ref="{node}"/>', f"<nd {ref} {location}/>")
    xml = re.sub(r"<node [^>]*></node>", "", xml)
    path = tmp_path / "located.osm"
    if form == "pbf":
        path.write_text(xml, encoding="utf-8")
        items, path = osmium.FileProcessor(str(path)), tmp_path / "located.pbf"
        with osmium.SimpleWriter(osmium.io.File(str(path), "pbf,locations_on_ways=true")) as writer:
            for item in items:
                writer.add(item)
    else:
        xml = xml.replace('role="from"/>', 'role="from">\n<nd lat="0" lon="0"/> <nd/>\n</member>')
        content = xml.replace("</way>", '<center lat="0" lon="0"/></way>').encode()
        path.write_bytes(gzip.compress(content) if form == "gz" else content)
    assert read_osm(path, HERE).pack() == right


def test_negative_ids(tmp_path):
    assert bypassed(tmp_path, sign=-1).drive(WEST, EAST) == (120, 1200)
    assert bypassed(tmp_path, node="barrier=block", sign=-1).drive(WEST, EAST)[1] == LONG


@pytest.mark.parametrize("sign", [1, -1])
def test_a_clipped_way_keeps_its_parts_but_not_the_gap(tmp_path, sign):
    sketch = bypassed(tmp_path, "highway=proposed", sign=sign)
    sketch.way((-7, -7), (0, 0), (300, 0), (300, 0), (500, -9), (700, 0), (1000, 0))
    sketch.missing = {(-7, -7), (500, -9)}
    assert sketch.drive(WEST, EAST)[1] == LONG
    assert sketch.drive(WEST, (250, 0))[1] == 350
    assert sketch.drive(EAST, (750, 0))[1] == 350


def test_only_ways_that_reach_the_area_are_kept(tmp_path):
    sketch = Sketch(tmp_path)
    sketch.way((-20_000, 0), (20_000, 0))
    sketch.way((0, 4900), (100, 4900))
    sketch.way((0, 5100), (100, 5100))
    kept = sketch.read().base_map(-90, -180, 90, 180)["minor"]
    assert [in_metres(line)[0] for line in kept] == [[-20_000, 0], [0, 4900]]


def test_the_base_map_has_each_layer_simplified(tmp_path):
    sketch = hamlet(tmp_path)
    sketch.way((0, 50), (50, 50), (50, 90), base="natural=water")  # not closed
    sketch.way((0, 60), (900, 60), base="railway=subway tunnel=yes")
    streets = sketch.read()
    drawn = streets.base_map(*at((-500, -500), (2000, 2000)).ravel())
    assert {layer: [in_metres(line) for line in lines] for layer, lines in drawn.items()} == {
        "major": [[[0, 0], [0, 500], [1000, 500], [1000, 0]]],
        "minor": [[[-200, 0], [0, 0]], [[0, 0], [1000, 0]], [[1000, 0], [1200, 0]]],
        "path": [[[500, 0], [500, -300]]],
        "rail": [[[0, 700], [1000, 700]]],
        "river": [[[0, 800], [500, 900], [1000, 800]]],
        "water": [[[100, 100], [200, 100], [200, 200], [100, 100]]],
        "green": [[[300, 100], [400, 100], [400, 200], [300, 200], [300, 100]]],
    }
    assert streets.base_map(10, 10, 11, 11) == {layer: [] for layer in drawn}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "the file is empty"),
        (b"id,lat,lon\n", "not OpenStreetMap data"),
        (gzip.compress(b"id,lat,lon\n", mtime=0), "not OpenStreetMap data"),
        (b"BZh9 nonsense", "damaged"),
        (b'<osm version="0.6"><node id="1" lat="north" lon="0"/></osm>', "damaged"),
        (b'<osm version="0.6"><node id="x" lat="0" lon="0"/></osm>', "damaged"),
        (b'<osm version="0.6"/>', "no connected roads"),
    ],
)
def test_bad_content_is_named(tmp_path, content, cause):
    (tmp_path / "bad.osm").write_bytes(content)
    assert cause in refusal(tmp_path / "bad.osm")


def test_bad_paths_and_arguments(tmp_path):
    assert "no such file" in refusal(tmp_path / "absent.pbf")
    assert "a folder" in refusal(tmp_path)
    assert "not a path" in refusal(None)
    path = hamlet(tmp_path).write()
    for factor in (0, -1, 11, np.nan, "fast", True):
        assert "give a number from 0.1 to 10" in refusal(path, speed_factor=factor)
    with pytest.raises(InputError, match="no connected roads for a bus near the places"):
        read_osm(path, np.array([[45.0, 9.0]]))
    with pytest.raises(InputError, match="no place"):
        read_osm(path, at())


def test_a_road_that_leads_nowhere_back_is_no_network(tmp_path):
    sketch = Sketch(tmp_path)
    sketch.way((0, 0), (100, 0), tags="oneway=yes")
    assert "no connected roads" in refusal(sketch.write())
    sketch.way((100, 0), (200, 0), tags="oneway=yes")
    assert "no connected roads" in refusal(sketch.write())


@pytest.mark.parametrize(("suffix", "mib"), [("pbf", 256), ("osm", 1024), ("gz", 128)])
def test_large_files_are_refused(tmp_path, suffix, mib):
    path = tmp_path / "large"
    path.write_bytes(converted(hamlet(tmp_path).write(), suffix))
    os.truncate(path, mib * 2**20 + 1)
    assert f"limit of {mib:,} MiB" in refusal(path)


def test_limits_that_show_only_while_reading(tmp_path, monkeypatch):
    path = tmp_path / "map.osm.gz"
    path.write_bytes(converted(hamlet(tmp_path).write(), "gz"))
    monkeypatch.setattr(extract, "MAX_NODES", 10)
    assert "limit of 10 nodes" in refusal(path)
    monkeypatch.setattr(source, "MAX_XML_BYTES", 1000)
    assert "once unpacked" in refusal(path)


@pytest.mark.parametrize("package", ["osmium", "scipy"])
def test_a_missing_extra_says_how_to_install_it(tmp_path, monkeypatch, package):
    monkeypatch.setitem(sys.modules, package, None)
    assert f'{package}; run pip install ".[osm]"' in refusal(hamlet(tmp_path).write())
