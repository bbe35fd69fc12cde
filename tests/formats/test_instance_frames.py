"""Instances from and to DataFrames."""

import datetime
import io

import numpy as np
import pandas as pd
import pytest

from drt_engine import InputError, Instance, generate, read_instance

CSV = {
    "depots": "id\n1\n2",
    "stops": "id,dwell_seconds\n10,\n11,30",
    "stations": "id\n20",
    "trains": "id,station,departure\n749,20,7:49",
    "vehicles": "id,seats,depots,shift_start,shift_end\nbus,16,1 | 2,6:00,\nvan,8,,,",
    "requests": "id,persons,earliest,latest,train,station\n1,2,7:00,7:30,749,\n2,,,,,20",
    "walks": "request,stop,seconds\n1,10,60\n1,11,90",
}
IDS = [1, 2, 10, 11, 20]
MATRIX = np.arange(25).reshape(5, 5)


def read_csvs(**options):
    frames = {table: pd.read_csv(io.StringIO(text), **options) for table, text in CSV.items()}
    return frames | {"travel": {"ids": IDS, "seconds": MATRIX, "metres": MATRIX * 10.0}}


@pytest.fixture
def frames():
    return read_csvs()


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"dtype": str},
        {"dtype": str, "keep_default_na": False},
        {"dtype_backend": "numpy_nullable"},
        {"index_col": 0},
    ],
)
def test_however_pandas_read_the_files(options):
    instance = Instance.from_frames(**read_csvs(**options))
    assert [(r.id, r.persons, r.window, r.train, r.station, r.stops) for r in instance.requests] == [
        ("1", 2, (25200, 27000), "749", "20", {"10": 60, "11": 90}),
        ("2", 1, (0, 172800), None, "20", {}),
    ]
    assert [(v.depots, v.shift) for v in instance.vehicles] == [
        (("1", "2"), (21600, 172800)),
        (None, (0, 172800)),
    ]
    assert [stop.dwell_seconds for stop in instance.stops] == [None, 30]
    assert np.array_equal(instance.matrices()[0], MATRIX)


def test_frames_survive_a_round_trip(samples):
    for instance in (read_instance(samples / "instance-1.json"), generate(0), generate(30, stops=400)):
        assert Instance.from_frames(**instance.to_frames()) == instance


def test_times_and_timedeltas(frames):
    expected = Instance.from_frames(**frames)
    frames["requests"]["earliest"] = pd.to_timedelta(["7h", None])
    frames["trains"]["departure"] = [datetime.time(7, 49)]
    assert Instance.from_frames(**frames) == expected


def test_labelled_matrices_are_matched_by_label(frames):
    expected = Instance.from_frames(**frames)
    labelled = pd.DataFrame(MATRIX, IDS, IDS)
    frames["travel"] = {"seconds": labelled.iloc[:, ::-1], "metres": (labelled * 10).iloc[::-1]}
    assert Instance.from_frames(**frames) == expected
    frames["travel"]["metres"] = labelled.rename(columns={1: 99})
    with pytest.raises(InputError, match="labels are not the ids"):
        Instance.from_frames(**frames)


@pytest.mark.filterwarnings("error")
def test_unknown_columns_go_to_extra(frames):
    frames["requests"] = frames["requests"].assign(
        phone=["555", None], paid=pd.to_datetime(["2025-03-01", None])
    )
    requests = Instance.from_frames(**frames).requests
    assert [request.extra for request in requests] == [
        {"phone": "555", "paid": "2025-03-01T00:00:00"},
        None,
    ]


@pytest.mark.parametrize(
    ("column", "meant"), [("Persons", "persons"), ("earlyest", "earliest"), ("lng", "lon")]
)
def test_a_misspelt_column_warns_at_the_callers_line(frames, column, meant):
    frames["requests"][column] = 1
    with pytest.warns(UserWarning, match=f'column "{column}".*did you mean "{meant}"') as caught:
        Instance.from_frames(**frames)
    assert caught[0].filename == __file__


def test_faults_name_the_frames_own_rows_and_columns(frames):
    frames["requests"]["latest"] = ["0730", None]
    frames["vehicles"]["seats"] = [16, -1]
    frames["walks"] = pd.DataFrame(
        [(1, 10, 5), (1, 10, 6), (3, 10, 5), (2, 99, 1.5), (2, None, 5)],
        columns=["request", "stop", "seconds"],
    )
    with pytest.raises(InputError) as caught:
        Instance.from_frames(**frames)
    assert [fault.split(";")[0] for fault in caught.value.faults] == [
        'requests, row 1 (id "1"), "latest": "0730" is not a time of day',
        'walks, row 2: an earlier row also joins "1" to "10"',
        'walks, row 3, "request": there is no request "3"',
        'walks, row 4, "seconds": 1.5 is not a whole number',
        'walks, row 4, "stop": there is no stop "99"',
        'walks, row 5: "stop" is missing',
        'vehicles, row 2 (id "van"), "seats": -1 is too small',
    ]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"stops": [{"id": "10"}]}, "is not a DataFrame"),
        ({"stops": pd.DataFrame([[10, 11]], columns=["id", "id"])}, "more than one"),
        ({"walks": pd.DataFrame({"request": [1], "stop": [10], "second": [5]})}, 'rename "second"'),
        ({"requests": pd.DataFrame(index=range(200_001))}, "past the limit"),
    ],
)
def test_bad_frames(frames, change, message):
    with pytest.raises(InputError, match=message):
        Instance.from_frames(**frames | change)
