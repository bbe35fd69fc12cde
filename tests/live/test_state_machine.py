"""Any order of a dispatcher's calls: plans are valid, the past stands, and no promise breaks unreported."""

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule
from support.service import Service
from support.strategies import instances, with_a_break

import drt_engine

PICK = st.integers(0, 1000)
MORNING = {"home_share": st.just(0.0)}
DAY_WITH_RULES = {
    "home_share": st.sampled_from([0.5, 1.0]),
    "hours": st.just(3),
    "max_hold_seconds": st.sampled_from([120, 0]),
    "return_to_depot": st.booleans(),
    "wheelchair_share": st.just(0.1),
    "bike_share": st.just(0.1),
    "max_ride_factor": st.sampled_from([1.5, 3]),
    "buffer_seconds": st.sampled_from([0, 120]),
    "break_seconds": st.sampled_from([900, 60]),
}


def towns(options):
    """Few buses for many riders, so that trips are shared and room runs out."""
    sync, seed = st.sampled_from(["hard", "soft", "none"]), st.integers(0, 99)
    fleet = {"vehicles": st.integers(2, 4), "seats": st.just(6)}
    return st.builds(drt_engine.generate, st.just(30), seed=seed, sync=sync, **fleet, **options)


class Calls(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.service = Service()

    @rule(picks=st.lists(PICK, min_size=1, max_size=6))
    def book(self, picks):
        self.service.book(picks)

    @rule(pick=PICK, spare=st.sampled_from([0, 1, -1, 200]), seats=st.integers(0, 3), elsewhere=st.booleans())
    def hail(self, pick, spare, seats, elsewhere):
        self.service.hail(pick, spare, seats, elsewhere)

    @rule(pick=PICK, other=PICK, what=st.sampled_from(["party", "stops", "name", "all"]))
    def change(self, pick, other, what):
        self.service.change(pick, other, what)

    @rule(pick=PICK)
    def cancel(self, pick):
        self.service.cancel(pick)

    @rule(pick=PICK, offset=st.sampled_from([0, -600, -60, -1, 1, 60]))
    def advance(self, pick, offset):
        self.service.advance(pick, offset)

    @rule(pick=PICK, at_once=st.booleans())
    def withdraw(self, pick, at_once):
        self.service.withdraw(pick, at_once)

    @rule(pick=PICK, seconds=st.sampled_from([300, 0, 60, 1800]))
    def delay_vehicle(self, pick, seconds):
        self.service.delay_vehicle(pick, seconds)

    @rule(pick=PICK, seconds=st.sampled_from([240, 0, -120, 60, 600, 1800]))
    def delay_train(self, pick, seconds):
        self.service.delay_train(pick, seconds)

    @rule(pick=PICK)
    def cancel_train(self, pick):
        self.service.cancel_train(pick)

    @rule(pick=PICK)
    def acknowledge(self, pick):
        self.service.acknowledge(pick)

    @rule(timed=st.booleans())
    def improve(self, timed):
        self.service.improve(timed)

    @rule(pickled=st.booleans())
    def restart(self, pickled):
        self.service.restart(pickled)

    def teardown(self):
        self.service.close()

    @invariant()
    def holds(self):
        self.service.holds()


def machine(given, share):
    class Day(Calls):
        @initialize(
            given=given,
            planned=st.sampled_from([30, 0, 4, 15]),
            margin=st.sampled_from([180, 0, 30, 900]),
            departures=st.integers(0, 4),
            stored=st.booleans(),
        )
        def open(self, given, planned, margin, departures, stored):
            self.service.start(given, planned, margin, stored)
            for _ in range(departures):
                self.service.advance(0, 0)

    Day.TestCase.settings = settings(
        stateful_step_count=25, max_examples=int(share * settings().max_examples)
    )
    return Day.TestCase


def odd(prepare=dict, **switches):
    return instances(least=4, most=10, **switches).map(prepare).map(drt_engine.read_instance)


TestMorning = machine(odd() | towns(MORNING), 0.5)
TestDayWithRules = machine(odd(with_a_break, whole_day=True, operator=True) | towns(DAY_WITH_RULES), 1)
TestOtherVariants = machine(odd(whole_day=True) | odd(operator=True), 0.5)
