"""``drt-engine trains``."""

import csv

import pytest
from click.testing import CliRunner
from small_feed import WEDNESDAY, lines, write_feed

from drt_engine._base.cells import spreadsheet_safe
from drt_engine._cli.app import app

HEADER = "departure,route,headsign,next_stop,platform,mode,timing,trip,stop_id"


def run(feed, station, date=WEDNESDAY):
    arguments = ["trains", "--gtfs", str(feed), "--station", station, "--date", date]
    return CliRunner().invoke(app, arguments, catch_exceptions=False)


def test_it_prints_csv_in_utf_8(tmp_path):
    result = run(write_feed(tmp_path), "west")
    assert result.stdout_bytes == lines(HEADER, "07:00:00,R1,Seaside,Fórum Central,,rail,exact,t,NA").encode()
    assert (result.exit_code, result.stderr) == (0, "")


def test_a_day_without_trains_is_no_error(tmp_path):
    result = run(write_feed(tmp_path), "west", "2025-10-19")
    assert (result.exit_code, result.stdout) == (0, lines(HEADER))
    assert "Nothing can be boarded" in result.stderr


def test_an_unknown_station_is_bad_input(tmp_path):
    result = run(write_feed(tmp_path), "Wset Forum")
    assert (result.exit_code, result.stdout) == (2, "")
    assert '"Fórum Central"' in result.stderr


def test_the_feeds_text_stays_text(tmp_path):
    trips = lines("route_id,service_id,trip_id,trip_headsign", 'r,week,t,"=1+1,\x1b[2J\nx"')
    (row,) = csv.DictReader(run(write_feed(tmp_path, trips=trips), "C").stdout.splitlines())
    assert row["headsign"] == r"'=1+1,\x1b[2J\nx"


@pytest.mark.parametrize("text", ["=1", "+1", "-1", "@A", " =1", "\tA", "\uff1d1"])
def test_the_start_of_a_formula_is_disarmed(text):
    assert spreadsheet_safe(text) == f"'{text}"


@pytest.mark.parametrize("text", ["", "A-1", "07:00:00"])
def test_other_text_is_left_alone(text):
    assert spreadsheet_safe(text) == text


def test_a_formula_after_a_semicolon_or_line_break_is_defused_too():
    assert spreadsheet_safe('a;=1+1; "@x\n-2; b=c') == "a;'=1+1;' \"@x\n'-2; b=c"
