"""An operator's rules: spaces, boarding times, longest rides, and the preset."""

import logging

import numpy as np
import pytest
from click.testing import CliRunner

import drt_engine
from drt_engine import InputError
from drt_engine._build.presets import PRESETS
from drt_engine._build.traffic_side import traffic_side
from drt_engine._cli.build import build as command

ROOMY = {"wheelchairs": 2, "bikes": "yes"}
OPERATOR = PRESETS["operator"]
HOME = {"direction": "from station", "train": "07:49", "coming_from": "West"}


def needs(request):
    return request.seats, dict(request.spaces), request.boarding_seconds


def about_columns(notes):
    return [note for note in notes if "estimate" not in note]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ({"wheelchair": "yes"}, (0, {"wheelchair": 1}, 120)),
        ({"wheelchair": "no", "bike": 0}, (1, {}, 0)),
        ({"wheelchair": True, "persons": 3, "bikes": 1}, (2, {"wheelchair": 1, "bike": 1}, 150)),
        ({"wheelchairs": 2}, (0, {"wheelchair": 2}, 240)),
        ({"wheelchair": "electric", "seats": 1}, (1, {"wheelchair": 1}, 120)),
        ({"wheelchair": "Yes (folding)", "Boarding time (min)": 3}, (0, {"wheelchair": 1}, 180)),
        ({"wheelchair": "no wheelchair", "bike": "1 bike"}, (1, {"bike": 1}, 30)),
        ({"wheelchair": 1, "boarding_seconds": 0}, (0, {"wheelchair": 1}, 0)),
    ],
)
def test_a_wheelchair_takes_its_space_instead_of_a_seat(build, cells, expected):
    instance, notes = build(cells, fleet=ROOMY)
    assert (needs(instance.requests[0]), about_columns(notes)) == (expected, [])
    assert instance.vehicles[0].spaces == {"wheelchair": 2, "bike": 1}


@pytest.mark.parametrize(
    "words",
    [
        "Wheelchair user|Bicycles|Max ride time (min)|Wheelchair spaces|Bike rack|yes",
        "Rollstuhl|Fahrrad|Maximale Fahrzeit (Min)|Rollstuhlplätze|Fahrradplätze|ja",
        "Fauteuil roulant|Vélo|Durée maximale (min)|Places UFR|Places vélo|oui",
        "Silla de ruedas|Bicicleta|Tiempo máximo (min)|Plazas para silla de ruedas|Portabicicletas|sí",
        "Cadeira de rodas|Bicicletas|Tempo máximo (min)|Lugares para cadeira de rodas|Bicicletas|sim",
        "Sedia a rotelle|Bici|Durata massima (min)|Posti carrozzina|Posti bici|sì",
        "轮椅|自行车|最长乘车时间(分钟)|轮椅位|自行车位|是",
    ],
)
def test_both_rides_of_a_row_have_its_needs_in_every_language(build, words):
    chair, bike, ride, chairs, bikes, yes = words.split("|")
    row = {chair: yes, bike: yes, ride: 20, "return_train": "08:00"} | HOME
    instance, notes = build(row, fleet={chairs: 1, bikes: 2})
    assert about_columns(notes) == []
    assert [(*needs(request), request.max_ride_seconds) for request in instance.requests] == [
        (0, {"wheelchair": 1, "bike": 1}, 150, 1200)
    ] * 2


def test_without_a_column_in_the_fleet_the_driver_gets_a_note(build):
    instance, notes = build({"wheelchair": "yes", "bikes": 1, "Notes": "Ring twice"}, {}, fleet={"bikes": 1})
    assert needs(instance.requests[0]) == (1, {"bike": 1}, 30)
    assert instance.requests[0].extra["Notes"] == "1 wheelchair; Ring twice"
    assert ['no column "wheelchairs"' in note for note in about_columns(notes)] == [True]
    instance, _ = build({"wheelchair": "yes"}, wheelchair_boarding_seconds=200)
    assert (needs(instance.requests[0]), instance.requests[0].extra["notes"]) == (
        (1, {}, 200),
        "1 wheelchair",
    )


@pytest.mark.parametrize(
    ("cells", "warning"),
    [
        ({"bikes": 2}, "no vehicle has room for the bikes"),
        ({"Mobility aid": "wheelchair"}, "it speaks of wheelchairs"),
        ({"Brings own bike": "perhaps"}, "its header speaks of bikes"),
        ({"Boarding time": "07:30"}, "it holds times"),
        ({"Max ride": 20}, "taken as minutes"),
        ({"wheelchairs": 2, "persons": 1}, "more than the party of 1"),
    ],
)
def test_what_cannot_be_planned_as_written_is_reported(build, cells, warning):
    assert [warning in note for note in about_columns(build(cells, fleet=ROOMY)[1])] == [True]


def test_an_unreadable_count_costs_its_own_booking(build):
    instance, _ = build({"wheelchair": "no"}, {"wheelchair": "maybe"}, fleet=ROOMY)
    assert [booking.id for booking in instance.rejected] == ["R2"]


@pytest.mark.parametrize(
    ("cells", "options", "seconds"),
    [
        ({}, {}, None),
        ({}, {"max_ride_factor": 1}, 130 + 20),
        ({"wheelchair": 1}, {"max_ride_factor": 1.5, "max_ride_extra_minutes": 2}, 195 + 120 + 20 + 120),
        ({"wheelchair": 1, **HOME}, {"max_ride_extra_minutes": 0}, 130),
        ({}, {"max_ride_factor": 1.1, "max_walk_metres": 1500}, 260 + 20),  # from B
        ({}, {"max_ride_factor": 3, "max_walk_metres": 1500}, 390 + 20),
        ({}, {"max_ride_factor": 3, "rules": {"max_ride_seconds": 300}}, 300),
        ({"max_ride_seconds": 900}, {"max_ride_factor": 1, "rules": {"max_ride_seconds": 300}}, 900),
        ({}, {"preset": "operator", "max_ride_factor": 0}, None),
        ({}, {"preset": "operator", "rules": {"max_ride_seconds": 3000}}, None),
    ],
)
def test_the_longest_ride_allows_the_direct_one(build, cells, options, seconds):
    """At 36 km/h, A is 130 s from the station and B 260 s. A visit takes 20 s."""
    assert build(cells, fleet=ROOMY, speed_kmh=36, **options)[0].requests[0].max_ride_seconds == seconds


def test_the_preset_fills_in_only_what_is_not_given(build, tmp_path):
    instance, _ = build({}, preset="operator")
    assert {rule: getattr(instance.rules, rule) for rule in OPERATOR["rules"]} == OPERATOR["rules"]
    assert instance.weights.km == OPERATOR["weights"]["km"]
    assert (instance.vehicles[0].fixed_cost, instance.vehicles[0].end_depot) == (
        OPERATOR["fixed_cost"],
        "depot",
    )
    assert instance.requests[0].max_ride_seconds
    settings = tmp_path / "service.toml"
    settings.write_text('preset = "operator"\nbuffer_seconds = 0\nkm_weight = 0\nmax_ride_factor = 0')
    zeros = {"rules": {"layover_seconds": 0, "max_hold_seconds": None}, "return_to_depot": False}
    plain, _ = build({})
    assert build({}, fleet={"fixed_cost": 0}, settings=settings, **zeros)[0] == plain
    assert build({}, settings=settings, preset="none")[0] == plain


def test_what_the_defaults_leave_out_is_no_warning(build, caplog):
    with caplog.at_level(logging.INFO, "drt_engine"):
        _, notes = build({}, rules={"layover_seconds": 60})
        build({}, preset="operator")
    (line,) = caplog.messages
    assert ("no buffer" in line, "layover" in line, about_columns(notes)) == (True, False, [])


@pytest.mark.parametrize("option", [{"kerb": "left"}, {"preset": "Operater"}, {"max_ride_factor": 0.5}])
def test_an_option_that_cannot_be_used_is_named(build, option):
    with pytest.raises(InputError, match=f'"{next(iter(option))}"'):
        build({}, **option)


@pytest.mark.parametrize(
    ("zone", "position", "side"),
    [
        ("Europe/Lisbon", (41, -8), "right"),
        ("Europe/Dublin", (53, -6), "left"),
        ("Europe/Gibraltar", (36, -5), "right"),
        ("Asia/Calcutta", (0, 0), "left"),
        ("UTC", (52.5, -1.9), "left"),
        ("WET", (53.3, -6.3), "left"),
        (None, (47, -27), "right"),
    ],
)
def test_the_side_of_the_traffic(zone, position, side):
    assert traffic_side(zone, np.array([position]))[0] == side


def test_the_command_overrides_the_preset_and_says_which_kerb_it_took(root, tmp_path, monkeypatch):
    monkeypatch.chdir(root / "instances" / "town")
    files = "--bookings day_bookings.csv --fleet day_fleet.csv --gtfs gtfs --osm streets.osm.pbf"
    words = f"{files} --date 2027-03-10 --preset operator --no-return-to-depot --buffer-seconds 0"
    built = []
    for more, says in (([], True), (["--kerb", "any"], False)):
        done = CliRunner().invoke(command, [*words.split(), *more, "-o", str(tmp_path / "day.json")])
        assert ("kerb on their right" in done.stderr, done.exit_code) == (says, 0)
        built.append(drt_engine.read_instance(tmp_path / "day.json"))
    kerbside, anywhere = built
    assert kerbside.matrices()[0].mean() > anywhere.matrices()[0].mean()
    assert (kerbside.rules.buffer_seconds, kerbside.vehicles[0].end_depot) == (0, None)
    assert kerbside.rules.layover_seconds == OPERATOR["rules"]["layover_seconds"]
