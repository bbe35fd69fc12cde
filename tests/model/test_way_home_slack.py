"""Holds and slack on the village's evening."""

from support import village_day

from drt_engine import read_plan
from drt_engine._model.lookup import Lookup
from drt_engine._model.slack import slacks


def test_a_drive_tells_the_boarding_and_each_hold():
    plan = read_plan(village_day.plan(), village_day.instance())
    driven = Lookup(plan.instance).drive(plan.trips[0])
    assert (driven.boarding, driven.holds) == (plan.trips[0].boarding.time, [0, 90])


def test_slack_is_bounded_by_both_trains_and_by_the_return():
    """The first trip boards 60 s late and arrives 90 s early. The return ends 17.5 min before the shift."""
    plan = read_plan(village_day.plan(), village_day.instance())
    assert slacks(Lookup(plan.instance), plan.trips) == [(60, 90), (0, 1050)]
