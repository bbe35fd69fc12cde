"""`simulate`."""

import subprocess
import sys

import numpy as np
import pytest
from msgspec.structs import replace

import drt_engine
from drt_engine import InputError, simulate


@pytest.fixture
def rivals(village):
    """One trip has room for the single rider or for the family."""
    village["vehicles"][0] |= {"count": 1, "max_trips": 1}
    village["requests"] = [
        {"id": "family", "persons": 4, "train": "T1", "stops": {"A": 0}, "booked_at": "6:10"},
        {"id": "single", "train": "T1", "stops": {"A": 0}, "booked_at": "6:00"},
    ]
    return village


def test_the_first_to_book_gets_the_seat(rivals):
    result = simulate(rivals, improve_seconds=0, repeatable=True)
    assert [(entry.request, entry.reason) for entry in result.plan.unserved] == [("family", "no_room")]
    assert drt_engine.check(rivals, result.plan).valid
    # The trip costs 10 + 5.25 + 8, and each person 5.5.
    assert (result.share_of_hindsight, result.extra_cost) == (0.25, pytest.approx(28.75 / (45.25 / 4) - 1))
    assert "1 of 2 requests, 1 of 5 persons (20.0%)" in result.summary()
    assert len(result.offer_seconds) == len(result.book_seconds) == 2


def test_a_booking_long_after_its_train_was_made_the_evening_before(rivals):
    rivals["requests"][0]["booked_at"] = "21:00"
    assert simulate(rivals, improve_seconds=0, repeatable=True).share_of_hindsight == 1


def test_a_deadline_brings_late_bookings_forward(village):
    late = simulate(village, lead_minutes=(1, 5), improve_seconds=0, repeatable=True)
    assert (late.share_of_hindsight, {entry.reason for entry in late.plan.unserved}) == (0, {"timing"})
    assert (
        simulate(
            village, lead_minutes=(1, 5), deadline_minutes=40, improve_seconds=0, repeatable=True
        ).share_of_hindsight
        == 1
    )


def test_no_requests_are_no_error(village):
    result = simulate(village | {"requests": []})
    assert (result.share_of_hindsight, result.extra_cost) == (1, 0)
    assert "no calls" in result.summary()


def test_all_faulty_options_are_listed(village):
    with pytest.raises(InputError) as error:
        simulate(village, lead_minutes=(60, 30), improve_seconds=None, deadline_minutes=-1)
    assert len(error.value.faults) == 3


def test_the_command_saves_a_plan_for_the_instance(tmp_path):
    town = drt_engine.example()
    town.write(tmp_path / "town.json")
    words = [
        sys.executable,
        "-m",
        "drt_engine",
        "simulate",
        "town.json",
        "--lead-minutes",
        "60",
        "90",
        "-o",
        "day.json",
    ]
    done = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True, check=True, timeout=300)
    assert "at the 99th percentile" in done.stdout
    assert drt_engine.check(town, tmp_path / "day.json").valid


def test_a_request_without_stops_gets_none_from_its_position():
    town = drt_engine.example()
    town = town.replace(requests=[replace(town.requests[0], stops={}), town.requests[1]])
    result = drt_engine.simulate(town, lead_minutes=np.array([45, 60]), hindsight_seconds=0.01)
    assert [entry.reason for entry in result.plan.unserved] == ["no_stop"]
    assert drt_engine.check(town, result.plan).valid
