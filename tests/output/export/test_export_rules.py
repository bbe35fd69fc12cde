"""The export under an operator's rules, and riders' phones and notes."""

import html
import json
import re

import pytest
from click.testing import CliRunner

from drt_engine._cli.export import export
from drt_engine._model.instance import Request
from drt_engine._output.export.contacts import contact_of

PRIVATE = {"Tel.": "+44 (0)20 7946 0000", "Notes for the driver": "Ring <b>twice</b>", "Address": "1 Elm Row"}


def text_of(page):
    return " ".join(html.unescape(re.sub("<[^>]*>", "", page.partition("<body>")[2])).split())


def contact(extra):
    return contact_of(Request(id="R", persons=1, seats=1, station="M", stops={}, extra=extra))


def test_a_sheet_gives_spaces_the_time_allowed_and_each_break_where_it_falls(exported, ruled):
    text = text_of(exported(*ruled).html).replace("\N{MULTIPLICATION SIGN}", "x")
    assert (
        "4 seats, room for bike x3, wheelchair · 2 trips · 5 persons · 16:59 to 17:22 and 19:34 to 19:56"
        in text
    )
    assert "16:00:00 Break D Until 16:10 10 min · before the duty 16:59:30 Leave D" in text
    assert text.endswith(
        "17:09:30 Pick up Church A P1 1 person, 0 seats wheelchair · ramp "
        "1 min 30 s at this stop, until 17:11 2 of 4 wheelchair "
        "17:16:00 Hold Praça B Wait until 17:16:30 30 s "
        "17:16:30 Drop off Praça B H2 1 person, 2 seats 0 of 4 wheelchair "
        "17:22:00 Arrive M Train 17:27 T1 · 1 person P1 1 person, 0 seats wheelchair · ramp "
        "17:30:00 Off duty M Until 19:30 2 h · split shift "
        "19:34:00 Pick up M Trip 2 of 2 from M · 1 person · 2.0 km Meet train 19:31 A2 · 1 person "
        "H3 bike x2 1 of 4 bike x2 "
        "19:39:00 Drop off C H3 bike x2 1 min 15 s at this stop, until 19:40:15 0 of 4 "
        "19:40:15 Break C Until 19:50:15 10 min "
        "19:50:15 Leave C Return to E · empty · 2.0 km "
        "19:55:15 Arrive E End of duty "
        "20:30:00 Break E Until 20:35 5 min · after the duty"
    )


def test_a_rider_is_told_times_that_allow_for_getting_on_and_off(exported, ruled):
    """H3 needs 45 s before the bus leaves at 19:34, and 45 s from 19:39 before a walk of 2 minutes."""
    files = exported(*ruled)
    told = {
        "boarding": "19:33",
        "drop_off": "19:39",
        "home_at": "19:42",
        "spaces.bike": "2",
        "spaces.wheelchair": "0",
        "boarding_minutes": "1",
        "ride_minutes": "5",
        "max_ride_minutes": "6",
    }
    assert list(files.riders[2].items())[-len(told) :] == list(told.items())
    assert [route["properties"]["spaces.bike"] for route in files.features("route")] == [0, 2]


def test_only_the_sheets_and_the_rider_table_hold_phones_and_notes(exported, ruled):
    assert "personal details" not in exported(*ruled).html
    ruled[0]["requests"][0]["extra"] = PRIVATE
    files = exported(*ruled)
    assert re.findall('href="([^"]*)"', files.html) == ["tel:+442079460000"]
    assert text_of(files.html).count("Ring <b>twice</b>") == 2  # where H1 gets on, and off
    assert "personal details" in files.html
    assert "Elm Row" not in files.html
    assert {header: files.cell(0, header).value for header in PRIVATE} == PRIVATE
    assert not re.search("7946|twice|Elm", json.dumps(files.geojson))


def test_they_can_be_left_off(village, village_plan, tmp_path):
    village["requests"][0]["extra"] = PRIVATE
    for name, content in (("instance", village), ("plan", village_plan)):
        (tmp_path / name).write_text(json.dumps(content))
    arguments = [str(tmp_path / "instance"), str(tmp_path / "plan"), "-o", str(tmp_path), "--no-contacts"]
    assert CliRunner().invoke(export, arguments).exit_code == 0
    assert not re.search("7946|twice", (tmp_path / "drivers.html").read_text(encoding="utf-8"))


def test_a_no_show_is_not_rung(exported, village, village_plan):
    village["requests"][0]["extra"] = PRIVATE
    village_plan["trips"][0]["visits"][0]["no_shows"] = ["R1"]
    assert not re.search("7946|twice", exported().html)


def test_the_name_of_a_space_stays_text(exported, ruled):
    instance, plan = json.loads(json.dumps(ruled).replace('"bike"', '"<img>"'))
    page = exported(instance, plan).html
    assert "<img>" not in page
    assert "&lt;img&gt;" in page


@pytest.mark.parametrize(
    ("cell", "dialled"),
    [
        ("(555) 010-0199 ext. 12", ["5550100199"]),
        ("(+351) 912 345 678 / 913 000 111", ["+351912345678", "913000111"]),
        ("030/1234567", ["0301234567"]),
        ("0171 / 1234567 (son), 0172-7654321", ["01711234567", "01727654321"]),
        ("\uff11\uff13\uff18 0013 8000", ["13800138000"]),
        (912345678, ["912345678"]),
        ("3.51912E+11", []),
        ("912345678 9-17h", []),
        ("912345678 913000111", []),
        ("ask at reception", []),
        ('javascript:alert(1)" onclick="', []),
    ],
)
def test_a_phone_is_shown_as_written_and_dialled_only_where_its_digits_are_clear(cell, dialled):
    (pieces,) = contact({"phone": cell}).phones
    assert "".join(piece.text for piece in pieces) == str(cell)
    assert [piece.dial for piece in pieces if piece.dial] == dialled


@pytest.mark.parametrize(
    ("header", "cell", "shown"),
    [
        ("Passenger phone no.", 912345678.0, "912345678"),
        ("Telefonnummer", "030 123456", "030 123456"),
        ("Telemóvel 2", "912345678", "912345678"),
        ("联系电话", "13800138000", "联系电话: 13800138000"),
        ("Carer's mobile", "07700 900123", "Carer's mobile: 07700 900123"),
        ("Mobile ticket", "yes", None),
        ("Contact email", "a1234567@example.org", None),
        ("Contact", "a1234567@example.org", "a1234567@example.org"),
        ("Bemerkungen", "Hund\r\nbeißt", "Hund; beißt"),
        ("Special requirements (optional)", ["deaf", "cane"], "deaf; cane"),
        ("Assistance needed?", True, "Assistance needed?: yes"),
        ("Wheelchair", "no", None),
        ("notes", "N/A", None),
        ("Internal notes", "owes a fare", None),
        ("Notes (office only)", "owes a fare", None),
        ("Contact date", "2027-03-10", None),
        ("Customer number", "12345678", None),
    ],
)
def test_columns_are_known_by_their_headers(header, cell, shown):
    phones, notes = contact({header: cell})
    found = ["".join(piece.text for piece in pieces) for pieces in phones] + notes
    assert found == ([shown] if shown else [])
