"""Breaks and split shifts in the table of the fleet."""

import pytest

from drt_engine import InputError
from drt_engine._base.clock import format_time
from drt_engine._sources.spreadsheets.fleet import read_fleet


@pytest.fixture
def fleet(tmp_path):
    """Reads rows that share their seats and depot. Gives the kinds and the warnings."""

    def read(header, *rows):
        lines = [f"{header}|seats|lat|lon", *(f"{row}|8|50|8" for row in rows)]
        (tmp_path / "t.csv").write_text("\n".join(lines), encoding="utf-8")
        notes = []
        return read_fleet(tmp_path / "t.csv", notes), notes

    return read


def span(pair):
    return "-".join(format_time(time)[:5] for time in pair)


def rests(kind):
    return [f"{rest.seconds // 60} in {span(rest.window)}" for rest in kind.breaks]


@pytest.mark.parametrize(
    "header",
    [
        "break_minutes|break_earliest|break_latest",
        "Break (min)|Break from|Break until",
        "Lunch duration (minutes)|Earliest lunch|Latest lunch",
        "Pausendauer (Min.)|Pause frühestens|Pause spätestens",
        "Durée de la pause (min)|Début de la pause|Fin de la pause",
        "Descanso (minutos)|Inicio del descanso|Fin del descanso",
        "Duração da pausa (min)|Início da pausa|Fim da pausa",
        "Durata pausa (minuti)|Inizio pausa|Fine pausa",
        "休息时长(分钟)|休息开始时间|休息结束时间",
    ],
)
def test_a_break_within_a_window(fleet, header):
    kinds, notes = fleet(header, "45|10:00|13:00")
    assert (rests(kinds[0]), notes) == (["45 in 10:00-13:00"], [])


@pytest.mark.parametrize(
    ("header", "cells", "breaks"),
    [
        ("break_start|break_end", "07:30|08:00", ["30 in 07:30-08:00"]),
        ("Break", "12:00-12:30", ["30 in 12:00-12:30"]),
        ("Breaks", "9:00-9:15, 12:00-12:30", ["15 in 09:00-09:15", "30 in 12:00-12:30"]),
        ("break_start|break_minutes", "12:00|30", ["30 in 12:00-12:30"]),
        ("break_earliest|break_minutes", "12:00|30", ["30 in 12:00-18:00"]),
        ("Break|Break window", "0:45|10:00-13:00", ["45 in 10:00-13:00"]),
        ("Break (h)|Break window", "0.5|10:00-13:00", ["30 in 10:00-13:00"]),
        ("break_minutes|break_window", "0|10:00-13:00", []),
        ("break_start|break_end", "00:00|00:00", []),
        ("break_minutes|break_window", "no|10:00-13:00", []),
        (
            "Break 2 start|Break 1 start|Break 1 end|Break 2 (min)",
            "15:00|9:00|9:20|10",
            ["20 in 09:00-09:20", "10 in 15:00-15:10"],
        ),
        (
            "Break start|Break end|Lunch start|Lunch minutes",
            "9:00|9:20|12:00|60",
            ["20 in 09:00-09:20", "60 in 12:00-13:00"],
        ),
    ],
)
def test_the_forms_of_a_break(fleet, header, cells, breaks):
    kinds, notes = fleet(f"shift|{header}", f"06:00-18:00|{cells}")
    assert (rests(kinds[0]), notes) == (breaks, [])


@pytest.mark.parametrize(("cell", "unit"), [("30", "minutes"), ("1800", "seconds"), ("0.5", "hours")])
def test_a_bare_length_gets_a_unit_and_the_middle_of_the_shift(fleet, cell, unit):
    kinds, notes = fleet("shift|Break", f"06:00-14:30|{cell}")
    assert rests(kinds[0]) == ["30 in 08:00-12:30"]
    assert f"taken as {unit}" in notes[0]
    assert "within 08:00-12:30" in notes[1]


@pytest.mark.parametrize(("cell", "rest"), [("01:00-01:30", "25:00-25:30"), ("23:45-00:15", "23:45-24:15")])
def test_a_break_follows_its_shift_into_the_night(fleet, cell, rest):
    assert rests(fleet("shift|break", f"22:00-04:00|{cell}")[0][0]) == [f"30 in {rest}"]


@pytest.mark.parametrize(
    ("rows", "shift", "breaks"),
    [
        (["06:15-07:30|", "08:00-09:30|"], "06:15-09:30", ["30 in 07:30-08:00"]),
        (["06:15-07:30, 08:00-09:30|"], "06:15-09:30", ["30 in 07:30-08:00"]),
        (["6:00-8:00|", "8:00-9:00|"], "06:00-09:00", []),
        (
            ["16:00-19:00|", "6:00-9:00|", "11:00-13:00|"],
            "06:00-19:00",
            ["120 in 09:00-11:00", "180 in 13:00-16:00"],
        ),
        (["18:00-23:00|", "00:30-03:00|"], "18:00-27:00", ["90 in 23:00-24:30"]),
        (["6:00-9:00|7:00-7:15", "10:00-12:00|"], "06:00-12:00", ["15 in 07:00-07:15", "60 in 09:00-10:00"]),
        (["6:00-9:00|9:00-10:00", "10:00-12:00|9:00-10:00"], "06:00-12:00", ["60 in 09:00-10:00"]),
    ],
)
def test_one_id_on_several_rows_is_a_split_shift(fleet, rows, shift, breaks):
    (kind,), notes = fleet("id|shift|break", *(f"Bus 1|{row}" for row in rows))
    assert (span(kind.shift), rests(kind), kind.count, notes) == (shift, breaks, 1, [])


def test_ids_that_nearly_agree_get_a_warning(fleet):
    kinds, notes = fleet("id|shift", "Bus 1|6:00-9:00", "bus1|15:00-19:00")
    assert (len(kinds), ["for a split shift" in note for note in notes]) == (2, [True])


def test_a_split_shift_is_paid_for_once(fleet):
    (kind,), _ = fleet("id|shift|fixed_cost|Driver", "A|6:00-9:00||Day", "A|15:00-19:00|50|Late")
    assert (kind.fixed_cost, kind.extra["Driver"]) == (50, "Day; Late")


@pytest.mark.parametrize(("later", "ids"), [("15:00-19:00", ["Sprinter"]), ("7:00-19:00", ["V1", "V2"])])
def test_a_loose_header_names_a_vehicle_only_if_its_shifts_allow(fleet, later, ids):
    kinds, _ = fleet("Fahrzeug|Dienstzeit", "Sprinter|6:00-9:00", f"Sprinter|{later}")
    assert [kind.id for kind in kinds] == ids


@pytest.mark.parametrize(
    ("table", "fault"),
    [
        (["id|shift", "A|6:00-9:00", "A|8:00-12:00"], "row 3.*06:00-09:00 and 08:00-12:00, which overlap"),
        (
            ["id|shift|bikes", "A|6:00-7:00|2", "A|8:00-9:00|1"],
            'row 3, column "bikes".*1 here but 2 in row 2',
        ),
        (["id|shift|count", "A|6:00-7:00|2", "A|8:00-9:00|3"], "3 here but 2 in row 2"),
        (["break_minutes|break_window", "45|12:00-12:30"], "45 min do not fit into 12:00-12:30"),
        (["break_earliest|break_latest", "10:00|13:00"], "no length"),
        (["break_start|break_end", "13:00|10:00"], "does not end after it starts"),
        (["break_minutes", "30"], "no window"),
        (["Break 1|Break 2", "9:00-10:00|9:30-11:00"], "09:00-10:00 and 09:30-11:00 overlap"),
    ],
)
def test_faults(fleet, table, fault):
    with pytest.raises(InputError, match=fault):
        fleet(*table)
