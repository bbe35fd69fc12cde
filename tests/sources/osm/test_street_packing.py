"""The stored form of streets."""

import io
import subprocess
import sys
import zipfile

import numpy as np
import pytest
from support.sketch import EAST, WEST, at, hamlet

from drt_engine import InputError
from drt_engine._sources.osm import packing
from drt_engine._sources.osm.streets import unpack


@pytest.fixture
def sample(samples):
    return (samples / "streets-2.npz").read_bytes()


def altered(content, **changes):
    arrays = dict(np.load(io.BytesIO(content)))
    arrays |= {name: change(arrays[name]) for name, change in changes.items()}
    np.savez(saved := io.BytesIO(), **{name: array for name, array in arrays.items() if array is not None})
    return saved.getvalue()


@pytest.mark.parametrize("version", [1, 2])
def test_every_version_opens(samples, version):
    """At half speed: 120 s along the one-way street; back, 220 s and two corners of 3 s."""
    streets = unpack((samples / f"streets-{version}.npz").read_bytes())
    seconds, metres = streets.drive_matrix(at(WEST, EAST, (0, 100)))
    assert (seconds[0, 1], seconds[1, 0]) == (240, 452)
    assert metres[0].tolist() == [0, 1200, 3000]  # the left turn is banned
    assert streets.cut_off(at(WEST, (100, -900))).tolist() == [False, True]
    assert streets.walker(at(EAST)).walks(at((500, -200)), 900) == [{0: pytest.approx(800, abs=0.1)}]
    assert all(streets.base_map(-1, -1, 1, 1).values())


def test_packing_changes_no_answer(tmp_path):
    places = at(*np.random.default_rng(0).uniform(-500, 1200, (20, 2)))

    def answers(streets):
        return [
            streets.distance_to_road(places),
            streets.cut_off(places),
            streets.drive_matrix(places),
            streets.drive_paths(places, places[::-1]),
            streets.walker(places).walks(places, 900),
            streets.walk_paths(places, places[::-1], 900),
            streets.base_map(-1, -1, 1, 1),
            streets.pack(),
        ]

    streets = hamlet(tmp_path).read(speed_factor=0.7)
    np.testing.assert_equal(answers(unpack(streets.pack())), answers(streets))
    assert {entry.date_time[0] for entry in zipfile.ZipFile(io.BytesIO(streets.pack())).infolist()} == {1980}


@pytest.mark.parametrize(
    "change",
    [
        {"tails": lambda array: None},
        {"tails": lambda array: array + 1000},
        {"turn_to": lambda array: array - 1000},
        {"turn_from": lambda array: np.r_[array[:-1], -1].astype(array.dtype)},
        {"turn_seconds": lambda array: array[1:]},
        {"centiseconds": lambda array: -array},
        {"road_sizes": lambda array: array + 1},
        {"road_lat": lambda array: array + 10**9},
        {"layers": lambda array: array + 7},
        {"layers": lambda array: array.astype(object)},
        {"local": lambda array: array[None]},
        {"speed_factor": lambda array: array * np.nan},
        {"version": lambda array: array - 2},
        {"road_levels": lambda array: array + 2},
        {"foot_levels": lambda array: None},
    ],
    ids=lambda change: next(iter(change)),
)
def test_arrays_out_of_range_are_damage(sample, change):
    unpack(altered(sample))
    with pytest.raises(InputError, match="damaged"):
        unpack(altered(sample, **change))


def test_a_changed_or_lost_byte_is_noticed_or_harmless(sample):
    right = unpack(sample).pack()
    for place in range(0, len(sample), 23):
        with pytest.raises(InputError):
            unpack(sample[:place])
        try:
            streets = unpack(sample[:place] + bytes([sample[place] ^ 0x55]) + sample[place + 1 :])
        except InputError:
            continue
        assert streets.pack() == right


def test_a_later_version_and_a_huge_content_are_named(sample, monkeypatch):
    with pytest.raises(InputError, match=r"version 4 .* upgrade"):
        unpack(altered(sample, version=lambda array: np.full_like(array, 4)))
    monkeypatch.setattr(packing, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="unpack to more than"):
        unpack(sample)


def test_drawing_needs_no_extra_and_routing_no_osmium(samples):
    script = """
import pathlib, sys
from drt_engine._sources.osm.streets import unpack
streets = unpack(pathlib.Path(sys.argv[1]).read_bytes())
streets.base_map(-1, -1, 1, 1)
assert "scipy" not in sys.modules
streets.drive_matrix([[0, 0]]), streets.walker([[0, 0]])
assert "osmium" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script, samples / "streets-1.npz"], check=True)


def test_streets_without_a_kerb_keep_the_version_that_earlier_releases_open(tmp_path, sample):
    saved, before = (np.load(io.BytesIO(content)) for content in (hamlet(tmp_path).read().pack(), sample))
    assert (saved["version"], saved.files) == (2, before.files)


@pytest.mark.parametrize("change", [lambda array: array + 1, lambda array: None])
def test_an_unknown_or_lost_kerb_is_damage(samples, change):
    with pytest.raises(InputError, match="damaged"):
        unpack(altered((samples / "streets-3.npz").read_bytes(), kerb=change))
