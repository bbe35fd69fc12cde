"""The timetable as it is printed."""

import sys

import pytest
from support.evening import evening

from drt_engine import check, read_plan
from drt_engine._cli.terminal import show_sheets
from drt_engine._output.text.timetable import timetable

NASTY = "[red]x[/b] :bus: \x1b[2J\x9b\n\u202e"
SPELT_OUT = r"[red]x[/b] :bus: \x1b[2J\x9b\n\u202e"


@pytest.fixture
def printed(village, village_plan, capsys, monkeypatch):
    def print_timetable(*, terminal, columns=200):
        monkeypatch.setattr(sys.stdout, "isatty", lambda: terminal)
        monkeypatch.setenv("COLUMNS", str(columns))
        monkeypatch.setenv("TTY_COMPATIBLE", "0")  # Rich's own styling would hide an escape of the user's
        show_sheets(list(timetable(read_plan(village_plan, village))))
        return capsys.readouterr().out

    return print_timetable


def test_the_docs_show_the_real_timetable(printed, root):
    duty, unserved = printed(terminal=False).split("\nNot served\n")
    assert f"```text\n{duty}```" in (root / "docs" / "reference" / "cli.md").read_text(encoding="utf-8")
    assert "R4 (9)   too_large  it needs 9 seats" in unserved


def test_the_docs_show_the_real_timetable_of_an_evening(printed, root, village, village_plan):
    village_plan |= evening(village)[1] | {"unserved": []}
    text = printed(terminal=False).removesuffix("\n")
    assert f"```text\n{text}```" in (root / "docs" / "reference" / "cli.md").read_text(encoding="utf-8")


def test_breaks_and_spaces(printed, village):
    windows = [["06:00", "06:30"], ["06:45", "06:58"], ["07:00", "07:20"], ["08:00", "08:30"]]
    village["vehicles"][0] |= {
        "spaces": {"bike": 2},
        "breaks": [{"window": w, "seconds": 600} for w in windows],
    }
    village["requests"][2]["spaces"] = {"bike": 1}
    lines = [" ".join(line.split()) for line in printed(terminal=False).splitlines() if line]
    assert lines[0] == "bus 1: 4 seats, 2 bike spaces, 2 trips"
    assert [(row, line) for row, line in enumerate(lines) if "break" in line] == [
        (2, "06:00:00 break D for 10 min, between 06:00 and 06:30"),
        (7, "break no time for 10 min between 06:45 and 06:58"),
        (8, "07:00:00 break M for 10 min, between 07:00 and 07:20"),
        (12, "08:00:00 break M for 10 min, between 08:00 and 08:30"),
    ]
    assert lines[10] == "07:22:30 pick up C 1 R3 (1, 1 bike space)"


def test_a_narrow_terminal_wraps_and_loses_nothing(printed):
    text = printed(terminal=True, columns=60)
    assert max(map(len, text.splitlines())) <= 60
    assert all(word in text for word in ["06:54:30", "Praça [B]", "later", "largest"])


def test_wide_characters_keep_the_columns_straight(printed, village):
    village["stops"][0]["name"] = "東京駅"  # as wide as "Church"
    assert "pick up  東京駅 [A]  2" in printed(terminal=False)


@pytest.mark.parametrize("terminal", [False, True])
def test_names_are_neither_markup_nor_escapes(printed, village, village_plan, terminal):
    for table in ("stops", "vehicles", "requests", "trains"):
        village[table][0]["name"] = NASTY
    village_plan["unserved"][0]["detail"] = NASTY
    assert printed(terminal=terminal).count(SPELT_OUT) == 5


def test_nor_are_they_in_a_summary_or_a_violation(village, village_plan):
    assert SPELT_OUT in read_plan(village_plan, village | {"name": NASTY}).summary()
    village_plan["trips"][0].update(vehicle=NASTY, station=NASTY)
    messages = [violation.message for violation in check(village, village_plan).violations]
    assert SPELT_OUT in messages[0]
    assert all(message.isprintable() for message in messages)
