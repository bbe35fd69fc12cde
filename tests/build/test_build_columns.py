"""What the columns of an operator's tables are taken to mean, and what is said about the others."""

import csv
import io
import json
import warnings
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

import drt_engine
from drt_engine import InputError
from drt_engine._cli.app import app
from drt_engine._sources.spreadsheets.matrix import read_matrix

CASES = Path(__file__).resolve().parents[1] / "samples" / "tables"
TOWN = CASES.parents[2] / "instances" / "town"
HOME = "47.007344,-26.980364"


def built(**options):
    """The instance, and the warnings other than that about straight lines."""
    usual = {"bookings": CASES / "base" / "bookings.csv", "fleet": TOWN / "fleet.csv"}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        instance = drt_engine.build(**usual | {"gtfs": TOWN / "gtfs", "date": "2027-03-10"} | options)
    return instance, [str(note.message) for note in caught if "straight lines" not in str(note.message)]


def booked(cells, rows=1, **options):
    usual = {"lat": 47.007344, "lon": -26.980364, "station": "Central", "train": "07:49"}
    table = pd.DataFrame(usual | cells, index=range(rows)).dropna(axis=1, how="all")
    return built(bookings=table, **options)


def parties(instance):
    return [(row.id, row.persons, row.window, row.train) for row in instance.requests]


ANY, WINDOW = (0, 172800), (25800, 26700)
RIGHT = {
    "adults-children": [("1", 5, ANY, "T0749"), ("2", 4, ANY, "T0749")],
    "chinese": [("1041", 4, ANY, "T0749")],
    "chinese-renamed": [("1041", 4, ANY, "T0749")],
    "coords-one-cell": [("1", 1, ANY, "T0749")],
    "date-column-several-days": [("1", 1, ANY, "T0749")],
    "datetime-all-other-day": [],
    "datetime-cell": [("1", 1, ANY, "T0749"), *((key, 1, ANY, "T0804") for key in "3456789")],
    "datetime-day-month": [("1", 1, ANY, "T0749")],
    "datetime-offset": [("1", 1, ANY, "T0749"), ("2", 1, ANY, "T0749")],
    "french": [("1041", 4, WINDOW, "T0749")],
    "french-passagers": [("1041", 4, ANY, "T0749")],
    "german": [("1041", 4, WINDOW, "T0749"), ("1042", 3, (27000, 27600), "T0804")],
    "german-abfahrt": [("1", 4, ANY, "T0749")],
    "no-of-passengers": [("1041", 4, ANY, "T0749"), ("1042", 3, ANY, "T0749")],
    "pax-count": [("1", 4, ANY, "T0749")],
    "portuguese": [("1041", 4, WINDOW, "T0749")],
    "status-cancelled": [("1", 1, ANY, "T0749")],
    "stop-name": [("1", 1, ANY, "T0749")],
    "train-number": [("1", 1, ANY, "T0749"), ("2", 1, ANY, "T0749")],
}


@pytest.mark.parametrize("name", RIGHT)
def test_a_table_of_bookings_is_read_right_however_it_is_saved(name, tmp_path):
    instance, _ = built(bookings=CASES / f"{name}.csv")
    assert parties(instance) == RIGHT[name]
    text = (CASES / f"{name}.csv").read_text(encoding="utf-8-sig")
    rows = list(csv.reader(io.StringIO(text), delimiter=";" if ";" in text.splitlines()[0] else ","))
    for separator, encoding, titles in (("\t", "utf-16", []), (";", "utf-8-sig", [["Bookings"], []])):
        with (tmp_path / "again.csv").open("w", encoding=encoding, newline="") as file:
            csv.writer(file, delimiter=separator).writerows(titles + [row[::-1] for row in rows])
        again, _ = built(bookings=tmp_path / "again.csv")
        assert again.replace(rejected=[]) == instance.replace(rejected=[])
        assert [row.cause for row in again.rejected] == [row.cause for row in instance.rejected]


@pytest.mark.parametrize("name", ["fleet-german", "fleet-shift-one-cell"])
def test_a_shift_is_read(name):
    instance, notes = built(fleet=CASES / f"{name}.csv")
    assert (instance.vehicles[0].shift, notes) == ((22500, 27000), [])


def test_a_cost_per_kilometre_is_no_fixed_cost_and_no_hint_says_so():
    instance, (note,) = built(fleet=CASES / "fleet-cost-per-km.csv")
    assert instance.vehicles[0].fixed_cost == 0
    assert '"Cost (per km)" is not used' in note
    assert "fixed_cost" not in note


def test_units_in_headers_are_converted():
    instance, _ = built(stops=CASES / "stops-dwell-minutes.csv")
    assert [stop.dwell_seconds for stop in instance.stops[:2]] == [60, 120]
    instance, _ = built(stops=CASES / "base" / "stops.csv", matrix=CASES / "matrix-miles.csv")
    assert [matrix[0, 1] for matrix in instance.matrices()] == [186, 1497]


@pytest.mark.parametrize(
    ("header", "cell", "seconds"),
    [
        ("Haltezeit in Minuten", "0,5", 30),
        ("停靠时间(分钟)", "2", 120),
        ("dwell", "2 min", 120),
        ("Halt [min]", "3", 180),
    ],
)
def test_a_dwell_has_the_unit_of_its_cell_or_header(header, cell, seconds):
    stops = pd.DataFrame([{"lat": 47.0075, "lon": -26.9803, header: cell}])
    columns = {"dwell_seconds": header} if header.startswith("Halt ") else None
    assert built(stops=stops, columns=columns)[0].stops[0].dwell_seconds == seconds


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"bookings": CASES / "address.csv"}, "an address must be geocoded"),
        ({"bookings": CASES / "no-station.csv"}, "name it with --station"),
        ({"matrix": CASES / "matrix-square-header-case.csv"}, "differ in case"),
        ({"columns": {"persons": "person"}}, 'no column is headed "person"; did you mean "persons"'),
        ({"columns": {"persns": "size"}}, '"persns" is unknown; did you mean "persons"'),
        ({"values": {"cancelled": None}}, "give a text in quotes"),
    ],
)
def test_a_refusal_names_its_cause(options, cause):
    with pytest.raises(InputError, match=cause):
        built(**options)


def test_one_station_is_the_default():
    assert parties(built(bookings=CASES / "no-station.csv", stations="Central")[0]) == [
        ("1", 1, ANY, "T0749")
    ]


@pytest.mark.parametrize(
    "header",
    [
        *(
            "Group size",
            "# of passengers",
            "Total Pax",
            "PassengerCount",
            "Personenanzahl",
            "Anzahl der Reisenden",
        ),
        *(
            "Nb. de voyageurs",
            "Número de pasajeros",
            "Qtde. de pessoas",
            "N. passeggeri",
            "乘客人数",
            "Nombre",
        ),
    ],
)
def test_a_party_size_is_known_by_its_ordinary_headers(header):
    instance, notes = booked({header: 4})
    assert (instance.requests[0].persons, notes) == (4, [])


def test_cells_settle_what_a_header_leaves_open():
    (request,) = booked({"Nombre": "Ana", "Pickup": "7:30"})[0].requests
    assert (request.name, request.persons, request.window) == ("Ana", 1, (26400, 27600))


@pytest.mark.parametrize(
    ("columns", "persons"),
    [({"Erwachsene": 2, "Kinder": 1, "Babys": 1}, 4), ({"children": 2}, 3), ({"pax": 3, "children": 1}, 3)],
)
def test_a_party_is_the_sum_of_its_parts(columns, persons):
    instance, notes = booked(columns)
    assert (instance.requests[0].persons, notes) == (persons, [])


def test_parts_that_contradict_the_party_size_are_noted():
    instance, (note,) = booked({"persons": 2, "adults": 2, "children": 2})
    assert instance.requests[0].persons == 2
    assert "do not add up" in note


@pytest.mark.parametrize(
    "cell",
    [
        *(HOME, "47,007344; -26,980364", "47,007344, -26,980364", "(47.007344 -26.980364)", f"geo:{HOME}"),
        *("POINT (-26.980364 47.007344)", "47.007344 N, 26.980364 W", "26.980364W 47.007344N"),
    ],
)
def test_a_position_in_one_cell(cell):
    (request,) = booked({"lat": None, "lon": None, "GPS": cell})[0].requests
    assert (request.lat, request.lon) == (47.007344, -26.980364)


def test_a_named_stop_is_the_only_candidate_and_a_namesake_far_off_is_ambiguous():
    stops = pd.DataFrame(
        [
            ("a", "Mill", 47.007, -26.98),
            ("b", "Mill", 47.0072, -26.98),
            ("c", "Inn", 47.0073, -26.98),
            ("d", "Inn", 47.02, -26.98),
        ],
        columns=["id", "name", "lat", "lon"],
    )
    instance, _ = booked(
        {"lat": None, "lon": None, "Haltestelle": ["MILL", "c", "Inn", "Mil"]}, 4, stops=stops
    )
    assert [dict(row.stops) for row in instance.requests] == [{"a": 0, "b": 0}, {"c": 0}]
    ambiguous, unknown = (row.cause for row in instance.rejected)
    assert 'one of the ids "c", "d"' in ambiguous
    assert 'did you mean "Mill"' in unknown


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Statut", ["confirmée", "Annulée par le client"]),
        ("状态", ["已确认", "已取消"]),
        ("Storniert", ["nein", "ja"]),
        ("cancelled_at", ["", "2027-03-09 18:00"]),
        ("active", ["1", "0"]),
    ],
)
def test_a_cancelled_booking_is_listed_but_not_planned_and_is_no_fault(header, cells):
    instance, _ = booked({"id": "same", header: cells}, 2, strict=True)
    assert [row.extra.get(header, "") if row.extra else "" for row in instance.requests] == cells[:1]
    assert [(row.row, row.cause[:15]) for row in instance.rejected] == [(2, "it is cancelled")]


def test_an_unknown_status_is_planned_with_a_warning_until_it_is_mapped():
    table = {"status": ["booked", "waitlist"]}
    instance, (note,) = booked(table, 2)
    assert len(instance.requests) == 2
    assert '--value cancelled="waitlist"' in note
    assert len(booked(table, 2, values={"cancelled": "Waitlist"})[0].requests) == 1


def test_a_vehicle_out_of_service_is_left_out():
    fleet = pd.DataFrame({"id": ["a", "b"], "seats": 8, "depot": HOME, "Status": ["in Betrieb", "Werkstatt"]})
    instance, (note,) = built(fleet=fleet)
    assert [vehicle.id for vehicle in instance.vehicles] == ["a"]
    assert '"Werkstatt"' in note


@pytest.mark.parametrize(
    ("cell", "looks"),
    [
        (3, "small whole numbers"),
        ("2027-03-11", "dates"),
        ("7:15", "times"),
        ("storniert", "a status"),
        ("oui", "yes and no"),
    ],
)
def test_an_unused_column_that_may_matter_is_a_warning_or_an_error_until_it_is_excused(cell, looks):
    instance, (note,) = booked({"Zzz": cell})
    assert f'"Zzz" is not used, though it holds {looks}' in note
    assert instance.requests[0].extra == {"Zzz": str(cell)}
    with pytest.raises(InputError, match=looks):
        booked({"Zzz": cell}, strict_columns=True)
    assert booked({"Zzz": cell}, strict_columns=True, columns={"extra": "Zzz"})[1] == []


def test_a_mapping_outranks_a_known_header_in_its_own_table_only():
    instance, _ = booked(
        {"persons": 1, "Size": 4}, columns={"persons": "size", "fleet": {"max_trips": "count"}}
    )
    assert (instance.requests[0].persons, instance.vehicles[0].max_trips, instance.vehicles[0].count) == (
        4,
        3,
        1,
    )


def test_python_is_told_what_became_of_each_column():
    reports = []
    booked({"Pax": ["2", ""], "phone": "0123 456"}, 2, on_columns=reports.append)
    assert [report.table for report in reports] == ["bookings", str(TOWN / "fleet.csv")]
    assert (reports[0].used["persons"], reports[0].unused) == ("Pax", ("phone",))
    assert reports[0].defaults["persons"] == "1 in 1 row"


@pytest.fixture
def settings(tmp_path):
    (tmp_path / "day.csv").write_text(f'where,Heads,train\n"{HOME}",4,07:49\n', encoding="utf-8")
    path = tmp_path / "service.toml"
    text = f"""
        bookings = "day.csv"
        fleet = '{TOWN / "fleet.csv"}'
        gtfs = '{TOWN / "gtfs"}'
        station = "Central"
        transfer-seconds = 240
        km-weight = 2
        [rules]
        layover_seconds = 60
        dwell_seconds = 30
        [columns]
        position = "where"
        persons = "Heads"
    """
    path.write_text(text, encoding="utf-8-sig")
    return path


@pytest.mark.filterwarnings("ignore:driving times")
def test_settings_apply_in_python_and_on_the_command_line_unless_overridden(settings):
    instance = drt_engine.build(
        date="2027-03-10", settings=settings, transfer_seconds=180, rules={"dwell_seconds": 0}
    )
    assert (instance.requests[0].persons, instance.stations[0].transfer_seconds, instance.weights.km) == (
        4,
        180,
        2,
    )
    assert (instance.rules.layover_seconds, instance.rules.dwell_seconds) == (60, 0)
    output = settings.with_name("out.json")
    flags = ["--date", "2027-03-10", "--transfer-seconds", "180", "--dwell-seconds", "0"]
    done = CliRunner().invoke(app, ["build", "--settings", str(settings), "-o", str(output), *flags])
    assert done.exit_code == 0, done.output
    assert 'persons = "Heads"' in done.output
    assert drt_engine.read_instance(json.loads(output.read_text(encoding="utf-8"))) == instance


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("transfer_second = 1", 'did you mean "transfer_seconds"'),
        ("name = x", "not TOML"),
        ("osm = 3", "not a path"),
    ],
)
def test_a_fault_in_the_settings_is_named(tmp_path, text, cause):
    (tmp_path / "service.toml").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=f"service.toml.*{cause}"):
        built(settings=tmp_path / "service.toml")


def test_a_square_matrix_may_name_its_unit_in_the_corner(tmp_path):
    (tmp_path / "square.csv").write_text("minutes,A,B\nA,0,2.5\nB,-1,0\n", encoding="utf-8")
    assert read_matrix(tmp_path / "square.csv", []).seconds.tolist() == [[0, 150], [-1, 0]]


def test_one_unreadable_cell_of_a_matrix_costs_a_warning(tmp_path):
    (tmp_path / "square.csv").write_text("id,A,B,C\nA,0,#DIV/0!,5\nB,7,0,6\nC,8,9,0\n", encoding="utf-8")
    notes = []
    assert read_matrix(tmp_path / "square.csv", notes).seconds.tolist() == [[0, -1, 5], [7, 0, 6], [8, 9, 0]]
    assert 'row 2, column "B": "#DIV/0!"' in notes[0]


def test_a_known_header_over_cells_that_do_not_suit_it_is_not_passed_over():
    _, (note,) = booked({"adults": "two"})
    assert '"adults" is not used' in note
