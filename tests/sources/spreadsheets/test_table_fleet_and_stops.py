"""The fleet and the list of stops, whose faults are raised all at once."""

import pytest

from drt_engine import InputError
from drt_engine._sources.spreadsheets.fleet import FleetRow, read_fleet
from drt_engine._sources.spreadsheets.stops import StopRow, read_stops

SHIFTS = "seats,depot_lat,depot_lon,shift_start,shift_end\n"


@pytest.fixture
def saved(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def save(text):
        (tmp_path / "t.csv").write_text(text, encoding="utf-8")
        return "t.csv"

    return save


def test_fleet(saved):
    text = (
        "Vehicle;Qty;Capacity;Depot latitude;Depot lng;Start;End;Fixed cost (€);Max trips;Plate\n"
        "01;3;16;41,25;-8,5;5h30;10.00;1.250,50;4;AB\n"
        ";;8;41;-8\n"
    )
    assert read_fleet(saved(text), []) == [
        FleetRow(2, "01", None, 3, 16, 41.25, -8.5, 19800, 36000, 1250.5, 4, {"Plate": "AB"}),
        FleetRow(3, "V2", None, 1, 8, 41, -8, None, None, None, None, {}),
    ]


@pytest.mark.parametrize(("shift", "end"), [("22:00,02:00", 26), ("22:00,26:00", 26), ("5:00,0:00", 24)])
def test_shift_past_midnight(saved, shift, end):
    assert read_fleet(saved(f"{SHIFTS}8,1,2,{shift}"), [])[0].shift_end == end * 3600


def test_every_fault_of_a_fleet(saved):
    with pytest.raises(InputError) as raised:
        read_fleet(saved(f"{SHIFTS}0,,2,,\n8,1,2,10:00,05:30\n8,1,5,2,5,6:00,9:00"), [])
    assert [fault.split(":")[0] for fault in raised.value.faults] == [
        't.csv, row 2, column "seats"',
        't.csv, row 2, column "depot_lat"',
        't.csv, row 3, column "shift_end"',
        "t.csv, row 4",
    ]
    assert "write 29:30 for the next day" in raised.value.faults[2]


@pytest.mark.parametrize(
    ("rows", "message"), [("", "no vehicles"), ("150000,8,1,2\n" * 2, "300,000 vehicles are past the limit")]
)
def test_size_of_a_fleet(saved, rows, message):
    with pytest.raises(InputError, match=message):
        read_fleet(saved(f"count,seats,lat,lon\n{rows}"), [])


def test_count_of_zero_is_left_out_with_a_note(saved):
    notes = []
    assert [row.id for row in read_fleet(saved("count,seats,lat,lon\n0,8,1,2\n1,8,1,2"), notes)] == ["V2"]
    assert notes == ["t.csv: vehicles with a count of 0 are left out: row 2."]


def test_total_is_no_vehicle_but_may_be_a_stop(saved):
    notes = []
    fleet = read_fleet(saved("id,count,seats,lat,lon\nA,2,8,41,-8\nB,3,16,41,-8\nTotal,5,24,82,-16"), notes)
    assert ([row.id for row in fleet], notes[0][-6:]) == (["A", "B"], "row 4.")
    assert len(read_stops(saved("name,lat,lon\nMill,41,-8\nTotal,41.1,-8.1"), [])) == 2


def test_gtfs_stops(saved):
    text = (
        "stop_code,stop_id,stop_name,stop_desc,stop_lat,stop_lon,location_type,parent_station\n"
        "x,01,Mill,,41.5,-8.5,,\nx,P,Hall,,41,-8,1,\nx,N,,,,,3,P\nx,02,,,41,-8,0,P\n"
    )
    notes = []
    assert read_stops(saved(text), notes) == [
        StopRow(2, "01", "Mill", 41.5, -8.5, None),
        StopRow(5, "02", None, 41, -8, None),
    ]
    (note,) = notes
    assert note.endswith("left out: rows 3, 4.")


def test_dwell_in_minutes_is_not_taken_for_seconds(saved):
    assert read_stops(saved("lat,lon,dwell (s)\n1,2,30"), [])[0].dwell_seconds == 30
    assert read_stops(saved("lat,lon,dwell (min)\n1,2,1"), [])[0].dwell_seconds == 60


def test_every_fault_of_the_stops(saved):
    with pytest.raises(InputError) as raised:
        read_stops(saved("id,lat,lon\nA,1,x\nA,1,2"), [])
    assert raised.value.faults == (
        't.csv, row 2, column "lon": "x" is not a longitude; write it in degrees, like -8.6480',
        't.csv, row 3, column "id": "A" is the id of an earlier row too; give each row its own',
    )


def test_porto_stops(shared):
    path, notes = shared("cities/porto/bus_stops.txt"), []
    ids = [line.split(",")[0] for line in path.read_text(encoding="utf-8").splitlines()[1:]]
    assert ([stop.id for stop in read_stops(path, notes)], notes) == (ids, [])
