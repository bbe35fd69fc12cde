"""A matrix is held against the positions. The true one has roads 1.3 times the straight line, at 8 m/s."""

import json

import numpy as np
import pandas as pd
import pytest

from drt_engine import InputError
from drt_engine._build.given_matrix import OwnMatrix
from drt_engine._build.places import Site, positions_of
from drt_engine._build.walks import straight_metres
from drt_engine._sources.spreadsheets.matrix import read_matrix

# S2 is 38 m from the depot and 152 m from S1. The others lie further east, 759 m apart.
LONGITUDES = {"depot": 8.0, "S1": 8.0025, "S2": 8.0005} | {f"P{k}": 8 + k / 100 for k in range(1, 11)}
SITES = [Site(key, None, 47.0, lon) for key, lon in LONGITUDES.items()]
IDS = list(LONGITUDES)
METRES = np.floor(1.3 * straight_metres(positions_of(SITES)[:, None], positions_of(SITES)) + 0.5)
SECONDS = np.floor(METRES / 8 + 0.5)


def fit(source, sites=SITES):
    notes = []
    own = OwnMatrix(read_matrix(source, notes), "m", sites)
    return own.travel(own.covered(sites, notes), 1, notes), notes


def answer(order=None, seconds=SECONDS, metres=METRES):
    order = range(len(IDS)) if order is None else order
    cells, points = np.ix_(order, order), [{"location": [SITES[k].lon, 47.0]} for k in order]
    tables = {"durations": seconds[cells].tolist(), "distances": metres[cells].tolist()}
    return tables | {"sources": points, "destinations": points}


def changed(table, cell, value):
    table = table.copy()
    table[cell] = value
    return table


def assert_true(travel):
    assert travel["ids"] == IDS
    assert (travel["seconds"].tolist(), travel["metres"].tolist()) == (SECONDS.tolist(), METRES.tolist())


@pytest.fixture(params=["router", "json", "npz", "frames", "long frame", "csv", "workbook"])
def saved(request, tmp_path):
    """Puts seconds and metres into each form that can hold both."""

    def save(seconds=SECONDS, metres=METRES):
        form, path = request.param, tmp_path / "m"
        pairs = {"from": np.repeat(IDS, len(IDS)), "to": IDS * len(IDS)}
        long = pd.DataFrame(pairs | {"seconds": seconds.ravel(), "metres": metres.ravel()})
        if form == "json":
            path.write_text(json.dumps({"ids": IDS, "seconds": seconds.tolist(), "metres": metres.tolist()}))
        elif form == "npz":
            np.savez(path := tmp_path / "m.npz", ids=IDS, seconds=seconds, metres=metres)
        elif form == "csv":
            long.to_csv(path, index=False, float_format="%.4f")
        elif form == "workbook":
            long.to_excel(path := tmp_path / "m.xlsx", index=False)
        times, lengths = (pd.DataFrame(table, IDS, IDS)[::-1] for table in (seconds, metres))
        frames = {"ids": IDS, "seconds": times, "metres": lengths}
        return {"router": answer(None, seconds, metres), "frames": frames, "long frame": long}.get(form, path)

    return save


def test_a_true_matrix_passes_without_a_word(saved):
    travel, notes = fit(saved())
    assert_true(travel)
    assert notes == []


def test_a_wrong_unit_is_refused(saved):
    for seconds, metres, cause in [
        (SECONDS / 60, METRES, "times may be minutes"),
        (SECONDS / 3600, METRES, "times may be hours"),
        (SECONDS * 1000, METRES, "times may be milliseconds"),
        (SECONDS, METRES / 1000, "distances may be kilometres or miles"),
        (SECONDS, METRES / 1609.344, "distances may be kilometres or miles"),
        (METRES, SECONDS, "times and distances seem to be swapped"),
    ]:
        with pytest.raises(InputError, match=cause):
            fit(saved(seconds, metres))


def test_build_refuses_a_square_table_of_minutes(build):
    ids = ["depot", "A", "B", "M"]
    minutes = [[0, 2, 3.1, 3], [2, 0, 2.5, 2.5], [3.1, 2.5, 0, 5], [3, 2.5, 5, 0]]
    with pytest.raises(
        InputError, match=r"may be minutes or hours: a typical drive, from .* is given as 3 s"
    ):
        build({}, matrix=pd.DataFrame(minutes, ids, ids))


@pytest.mark.parametrize(
    ("source", "warning"),
    [
        (pd.DataFrame(METRES, IDS, IDS), "times may be distances, or times on foot"),
        (answer(metres=METRES / 0.3048), "distances may be feet"),
        (answer() | {"metadata": {"query": {"profile": "cycling-road"}}}, '"cycling-road", not for a bus'),
        (
            {"durations": answer([5, 12, 0, 8, 3, 10, 1, 7, 11, 4, 9, 2, 6])["durations"]},
            "its rows may be in another order",
        ),
        (
            {"ids": ["P10", *IDS[1:-1], "depot"], "seconds": SECONDS, "metres": METRES},
            "below the straight line, many of them at depot, P10",
        ),
        (answer(seconds=changed(SECONDS, (0, 5), 0)), "1 pair with a time that needs a speed of over 150"),
        (answer(seconds=np.where(METRES > 2000, 999_999, SECONDS)), "write -1 if there is no road"),
    ],
    ids=["metres as times", "feet", "bicycle", "shuffled", "two ids swapped", "zero", "huge for no road"],
)
def test_what_is_only_unlikely_gets_a_warning(source, warning):
    assert any(warning in note for note in fit(source)[1])


@pytest.mark.parametrize(("unit", "metres"), [("m", 1), ("km", 1000), ("mi", 1609.344)])
def test_the_unit_that_a_router_names_is_converted(unit, metres):
    travel, notes = fit(answer(metres=METRES / metres) | {"metadata": {"query": {"units": unit}}})
    assert_true(travel)
    assert notes == []


def test_distances_that_are_all_zero_are_estimated():
    travel, notes = fit({"ids": IDS, "seconds": SECONDS, "metres": 0 * METRES})
    assert_true(travel)
    assert notes == ["m has no distances, so metres are estimated from straight lines"]


@pytest.mark.parametrize("first", [[0, 2, 1], [2, 1, 0], [1, 2, 0]])
def test_neighbours_in_another_order_take_their_own_rows(first):
    travel, notes = fit(answer([*first, *range(3, 13)]))
    assert_true(travel)
    assert notes == []


@pytest.mark.parametrize("ids", [{}, {"ids": IDS}])
def test_a_point_that_moved_far_keeps_its_row_with_a_warning(ids):
    """The depot's point is nearer to S2 than its own."""
    source = answer() | ids
    source["sources"][2]["location"][1] += 0.002
    travel, notes = fit(source)
    assert_true(travel)
    assert len(notes) == 1
    assert "a point over 100 m away: S2 (222 m)" in notes[0]


def test_a_place_that_borrows_a_neighbours_point_is_named():
    travel, notes = fit(answer([0, 1, *range(3, 13)]))
    assert travel["seconds"][2].tolist() == travel["seconds"][0].tolist()
    assert notes == ["m has no point for 1 place, so a neighbour's times are used: S2"]


def test_ids_that_contradict_the_locations_are_refused():
    with pytest.raises(InputError, match='"S2" lies at S1, "S1" lies at S2'):
        fit(answer([0, 2, 1, *range(3, 13)]) | {"ids": IDS})


@pytest.mark.parametrize(("first", "ids"), [([0, 1, 2], {}), ([0, 2, 1], {}), ([0, 1, 2], {"ids": IDS})])
def test_a_stop_that_the_router_found_no_road_for_is_left_out(first, ids):
    source = answer([*first, *range(3, 13)]) | ids
    source["sources"][first.index(2)] = None
    travel, notes = fit(source)
    assert travel["ids"] == [key for key in IDS if key != "S2"]
    assert travel["seconds"][1].tolist() == np.delete(SECONDS[1], 2).tolist()
    assert notes == ["1 stop left out, as m has no road near them: S2"]


def test_a_guessed_cell_is_no_road():
    travel, notes = fit(answer() | {"fallback_speed_cells": [[1, 3]]})
    assert travel["seconds"].tolist() == changed(SECONDS, (1, 3), -1).tolist()
    assert len(notes) == 1
    assert "only guessed at its fallback speed (from S1 to P1" in notes[0]


def test_a_negative_cell_costs_a_warning(saved):
    seconds = changed(SECONDS, ([1, 2, 0, 0], [2, 1, 5, 6]), [-2.3, -1.2, -9999, -1])
    travel, notes = fit(saved(seconds, changed(METRES, (3, 4), -8.7)))
    assert (
        travel["seconds"].tolist() == changed(SECONDS, ([1, 2, 0, 0], [2, 1, 5, 6]), [0, 0, -1, -1]).tolist()
    )
    assert travel["metres"].tolist() == changed(METRES, (0, [5, 6]), 0).tolist()
    assert [note.rpartition(": ")[2] for note in notes] == [
        "taken as 0 s",
        "taken as no road",
        "estimated from the straight line",
    ]
    assert "from P1 to P2" in notes[2]


def test_a_missing_depot_is_told_with_its_cause():
    def cause(source):
        return OwnMatrix(read_matrix(source, []), "m", SITES).lacking(SITES[:1])["depot"]

    renamed = cause({"ids": ["depot-1", *IDS[1:]], "seconds": SECONDS})
    assert 'add the id "depot"' in renamed
    assert 'match no place: "depot-1"' in renamed
    flipped, roadless = answer(), answer()
    for point in flipped["sources"]:
        point["location"].reverse()
    roadless["sources"][0] = None
    assert "its locations are [lat, lon]" in cause(flipped)
    assert "found no road near it" in cause(roadless)
