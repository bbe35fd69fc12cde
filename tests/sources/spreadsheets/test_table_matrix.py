"""One matrix in each of its forms. No road leads from B to C."""

import json

import numpy as np
import pandas as pd
import pytest

from drt_engine import InputError
from drt_engine._sources.spreadsheets.matrix import read_matrix

IDS = ("A", "B", "C")
RAW = [[0, 60.5, 1200], [70.4, 0, None], [80, 90, 0]]
SECONDS = [[0, 61, 1200], [70, 0, -1], [80, 90, 0]]
METRES = [[0, 500, 9000], [600, 0, 0], [700, 800, 0]]
WAYPOINTS = [{"location": [-8.5, 41 + k]} for k in range(3)]
OSRM = {"code": "Ok", "durations": RAW, "distances": METRES, "sources": WAYPOINTS, "destinations": WAYPOINTS}
SQUARE = ",A,B,C\nA,0,60.5,1200\nB,70.4,0,\nC,80,90,0\n"
LONG = "from,to,seconds,metres\nA,B,60.5,500\nA,C,1200,9000\nB,A,70.4,600\nC,A,80,700\nC,B,90,800\n"


@pytest.fixture
def read(tmp_path):
    def read(content, encoding="utf-8"):
        path = tmp_path / "matrix"
        path.write_text(content if isinstance(content, str) else json.dumps(content), encoding=encoding)
        read.notes = []
        return read_matrix(path, read.notes)

    return read


def assert_matrix(matrix, ids=IDS, metres=None):
    assert (matrix.ids, matrix.seconds.tolist(), matrix.seconds.dtype) == (ids, SECONDS, np.int32)
    assert (None if matrix.metres is None else matrix.metres.tolist()) == metres


def test_osrm(read):
    for matrix in (read(OSRM), read(OSRM, "utf-16"), read_matrix(OSRM, [])):
        assert_matrix(matrix, None, METRES)
        assert matrix.points.tolist() == [[41, -8.5], [42, -8.5], [43, -8.5]]
    assert_matrix(read({"durations": RAW, "ids": [1, 2, "C"]}), ("1", "2", "C"))


def test_travel_object(read, tmp_path):
    travel = {"ids": IDS, "seconds": RAW, "metres": METRES}
    np.savez(tmp_path / "m.npz", ids=IDS, seconds=np.array(RAW, float), metres=METRES)
    for matrix in (read(travel), read({"travel": travel}), read({"file": "m.npz"})):
        assert_matrix(matrix, metres=METRES)
    assert_matrix(read_matrix(tmp_path / "m.npz", []), metres=METRES)


def test_long(read):
    assert_matrix(read(LONG), metres=METRES)
    assert 'no time is given for 1 of the pairs, such as from "B" to "C"' in read.notes[0]
    assert_matrix(read(LONG.replace(",", ";").replace(".", ",").replace("9000", "9.000")), metres=METRES)


def test_a_missing_distance_is_marked_for_an_estimate(read):
    matrix = read(LONG + "B,C,99,")
    assert (matrix.seconds[1, 2], matrix.metres[1, 2]) == (99, -1)


def test_long_in_other_units(read):
    matrix = read("Origin,Destination,Duration (min),Distance (km)\nA,B,1.5,1.234\nB,A,0:02:00,2")
    assert (matrix.seconds.tolist(), matrix.metres.tolist()) == ([[0, 90], [120, 0]], [[0, 1234], [2000, 0]])
    read("from,to,time\nA,B,5\nB,A,5")
    assert read.notes[0].endswith('column "time" names no unit, and is read as seconds.')


@pytest.mark.parametrize(
    "text",
    [
        SQUARE,
        SQUARE[1:],
        f"Times, in seconds\n\nfrom/to{SQUARE}",
        SQUARE.replace(",", ";").replace(".", ","),
        SQUARE.replace(",", "\t"),
        "\n".join(f",{line}," for line in SQUARE.splitlines()),
        "id,A,B,C\nC,80,90,-\nA,,60.5,1200\nB,70.4,0,-1",
    ],
)
def test_square(read, text):
    assert_matrix(read(text))


def test_frames_and_workbook(tmp_path):
    frame = pd.DataFrame(RAW, index=IDS, columns=IDS)
    frame.to_excel(tmp_path / "m.xlsx")
    long = frame.rename_axis(index="from").reset_index().melt("from", var_name="to", value_name="seconds")
    for source in (frame, frame[["C", "A", "B"]], frame.astype(object), frame.reset_index(), long):
        assert_matrix(read_matrix(source, []))
    assert_matrix(read_matrix(tmp_path / "m.xlsx", []))
    assert_matrix(read_matrix(pd.DataFrame(RAW), []), None)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ({"code": "TooBig", "message": "Too many"}, r'OSRM answered "TooBig" \("Too many"\)'),
        ({**OSRM, "sources": WAYPOINTS[:2]}, 'its 2 "sources" are not its 3 "destinations"'),
        ({**OSRM, "sources": [{}]}, 'item 1: it needs a "location"'),
        ({"durations": RAW, "sources": WAYPOINTS[:2]}, "2 locations for 3 rows"),
        ({"durations": [[0, "x"], [1.5, 0]]}, '"durations" from "1" to "2": "x" is not a usable number'),
        ({"durations": [[0, 1], [1]]}, "the row has 1 values"),
        ({"durations": [[0, 1e12], [1, 0]]}, "too large"),
        ({"durations": [[0]] * 12_001}, "limit of 12,000"),
        ({"durations": 5}, "lists no places"),
        ({"ids": ["A", "A", "B"], "seconds": RAW}, '"A" is listed 2 times'),
        ({"distances": METRES}, "no driving times"),
        (LONG + "A,B,99,500", 'row 7, column "to": "A" to "B" differs from row 2'),
        ({"error": {"code": 6004, "message": "Too many"}}, 'the router answered "Too many"'),
        ({**OSRM, "metadata": {"query": {"units": "yd"}}}, '"yd" is not known'),
        ({**OSRM, "fallback_speed_cells": [[0, 3]]}, "is not a cell"),
        ("from,to,metres\nA,B,5", 'no column "seconds"'),
        ("from;to;seconds\nA;B;1.234", "ambiguous"),
        ("from,to,seconds\n" + "".join(f"a{k},b{k},1\n" for k in range(6001)), "limit of 12,000"),
        (SQUARE.replace("70.4", "far").replace("80", "near"), 'row 3, column "A": "far" is not a number'),
        (SQUARE.replace("C,80", "D,80"), 'row 4: no column is headed "D"'),
        (SQUARE.replace("80,90,0", "80,90"), "row 4: it has fewer cells"),
        (SQUARE + "A,1,2,3", '"A" heads 1 of the columns and 2 of the rows'),
        ("0,5,6\n7,0,8\n9,4,0", "no matrix is found"),
        ("", "it is empty"),
    ],
    ids=range(24),
)
def test_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)
