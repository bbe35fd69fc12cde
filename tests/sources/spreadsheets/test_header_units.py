"""A unit at the end of a header, which is split off when the header is looked up."""

import pytest

from drt_engine._sources.spreadsheets.headers import Columns, Field
from drt_engine._sources.spreadsheets.hints import _resembled

FLEET = Columns("fleet", [], {"seats": Field(), "break_minutes": Field(dimension="time")})


@pytest.mark.parametrize(
    ("header", "factor"),
    [("Break", None), ("Break (min)", 60), ("Break in seconds", 1), ("Unpaid break (hours)", 3600)],
)
def test_the_unit_is_read(header, factor):
    layout = FLEET.layout([header])
    assert (layout.fields, layout.factors.get("break_minutes")) == ({"break_minutes": 0}, factor)


@pytest.mark.parametrize("header", ["Break km", "Seats min", "min", ""])
def test_a_unit_that_does_not_suit_names_no_field(header):
    assert FLEET.layout([header]).fields == {}


def test_a_slip_before_the_unit_is_recognised():
    header = "Braek in minutes"
    assert list(_resembled(FLEET, FLEET.layout([header]), header)) == ["break_minutes"]
