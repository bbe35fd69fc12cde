"""What goes wrong, in the village of conftest.py. Riders of A1 and A2 are ready at 17:02 and 17:32."""

from functools import partial

import pytest
from support import village_day

import drt_engine
from drt_engine import Deviation, InputError, check
from drt_engine._base.clock import parse_time as at

Dispatcher = partial(drt_engine.Dispatcher, repeatable=True)


def row(key, train="T1", stop="A", walk=60, **more):
    return {"id": key, "train": train, "stops": {stop: walk}} | more


home = partial(row, train="A1", direction="from_station")


@pytest.fixture
def day():
    village = village_day.instance() | {"requests": []}
    village["vehicles"][0]["shift"] = ["6:00", "19:00"]
    return village


@pytest.fixture
def one_bus(day):
    day["vehicles"][0]["count"] = 1
    return day


def booked(instance, *rows, now=None, **options):
    dispatcher = Dispatcher(instance, **options)
    assert all(map(dispatcher.book, rows))
    if now:
        dispatcher.advance(now)
    return dispatcher


def pickups(dispatcher):
    assert check(dispatcher.plan).violations == ()
    return {
        key: visit.time for trip in dispatcher.plan.trips for visit in trip.visits for key in visit.requests
    }


def shown_train(dispatcher, key):
    return next(request.train for request in dispatcher.instance.requests if request.id == key)


def outcome(reports):
    return [(one.request, one.how, one.cause) for one in reports]


def in_a_row(instance, stops, first, **options):
    """One bus passes the stops for T1 without holding, each for the rider of its name, from `first` on."""
    instance["requests"] = [row(stop.lower(), stop=stop) for stop in stops]
    instance["vehicles"][0] |= {"count": 1, "max_trips": 1, "end_depot": None}
    visits = [
        {"stop": stop, "time": at(first) + 330 * k, "requests": [stop.lower()]}
        for k, stop in enumerate(stops)
    ]
    trip = {"vehicle": "bus", "number": 1, "origin": "D", "station": "M", "visits": visits}
    times = {"departure": at(first) - 300, "arrival": visits[-1]["time"] + 330}
    return Dispatcher(instance, {"trips": [trip | times]}, **options)


# The whole day


def test_a_rider_home_is_promised_the_boarding_and_a_stop(day):
    dispatcher = Dispatcher(day)
    answer = dispatcher.book(home("h"))
    assert (answer.stop, answer.earliest, answer.latest) == ("A", at("17:02"), at("17:05"))
    assert (answer.pickup, answer.arrival) == (at("17:02"), at("17:07"))
    assert [(back.origin, back.departure) for back in dispatcher.plan.returns] == [("A", at("17:07:30"))]


def test_a_ride_home_that_is_too_late_is_offered_the_next_train(day):
    answer = booked(day, now="17:33").offer(home("h"))
    assert (answer.reason, answer.other_trains) == ("timing", ("A2",))
    assert answer.detail == "it is 17:33, but the last boarding for train A1 is at 17:32"


@pytest.mark.parametrize(("hold", "broken"), [(330, []), (329, ["moved"])])
def test_a_hold_covers_a_cancellation(day, hold, broken):
    day["rules"]["max_hold_seconds"] = hold
    dispatcher = in_a_row(day, "CBA", "6:43:30", margin_seconds=0)
    assert [one.how for one in dispatcher.cancel("b")] == broken
    assert broken or pickups(dispatcher) == {"c": at("6:43:30"), "a": at("6:54:30")}


def test_reaching_the_station_early_breaks_no_promise(day):
    day["rules"] |= {"max_wait_seconds": 60, "max_hold_seconds": 0}
    dispatcher = in_a_row(day, "AB", "6:49", margin_seconds=0)
    assert dispatcher.cancel("b") == ()
    assert (pickups(dispatcher), dispatcher.plan.trips[0].arrival) == ({"a": at("6:49")}, at("6:54:30"))
    assert (shown_train(dispatcher, "a"), dispatcher.promises["a"].train) == ("T1@06:57:30", "T1")
    assert dispatcher.book(dispatcher.instance.requests[0]).train == "T1"


def test_a_departed_trip_takes_a_new_stop_ahead(one_bus):
    dispatcher = booked(one_bus, home("h"), now="17:01")
    assert dispatcher.book(home("next", stop="B", window=["17:10", None])).arrival == at("17:12:30")
    dispatcher.advance("17:08")
    assert dispatcher.book(row("back", "T4", "B", window=[None, "17:13"])).arrival == at("17:18")
    (trip,) = dispatcher.plan.trips
    assert (trip.station, pickups(dispatcher)["h"]) == ("M", at("17:07"))


@pytest.mark.parametrize(("margin", "accepted"), [(330, True), (329, False)])
def test_a_new_stop_stays_within_every_promise(day, margin, accepted):
    dispatcher = in_a_row(day, "CA", "6:43:30", margin_seconds=margin)
    dispatcher.advance("6:43")
    assert bool(dispatcher.book(row("b", stop="B", walk=0, window=[None, "6:50"]))) == accepted
    assert pickups(dispatcher)["a"] == at("6:54:30" if accepted else "6:49")


def test_a_new_stop_does_not_delay_the_next_trip(one_bus):
    pickup = {"window": ["17:13:30", "17:14"]}
    dispatcher = booked(one_bus, home("h"), row("p", "T4", "B", **pickup), now="17:01")
    before = pickups(dispatcher)
    assert not dispatcher.book(home("x", stop="C", window=[None, "17:13"]))
    assert pickups(dispatcher) == before


def test_a_driver_keeps_the_break_after_trips_have_departed(one_bus):
    one_bus["vehicles"][0]["breaks"] = [{"window": ["6:50", "7:30"], "seconds": 1200}]
    dispatcher = booked(one_bus, row("a"), now="7:10")
    assert not dispatcher.offer(row("b", "T2", "B"))  # it would have to leave at 7:19:30
    assert dispatcher.book(row("b", "T3", "B", window=[None, "7:26"])).pickup == at("7:26")
    assert pickups(dispatcher)["a"] == at("6:54:30")


def test_a_morning_dispatcher_learns_the_other_rules_when_it_is_asked(village):
    dispatcher = booked(village | {"requests": []}, row("a"))
    assert dispatcher.book(row("slow", "T2", boarding_seconds=60)).pickup == at("7:22:30")
    assert dispatcher.book(row("chair", spaces={"wheelchair": 1})).reason == "too_large"
    answer = dispatcher.book({"id": "h", "station": "M", "stops": {"B": 0}, "direction": "from_station"})
    assert answer.arrival == answer.pickup + 300
    assert pickups(dispatcher)["a"] == at("6:54:30")


def test_a_bus_that_is_left_with_no_road_home_has_no_return(one_bus):
    one_bus["travel"]["seconds"][2][1] = None  # from A to E
    one_bus["requests"] = [home("h"), home("later", train="A2", stop="B")]
    dispatcher = Dispatcher(one_bus, drt_engine.solve(one_bus, iterations=100, workers=1))
    dispatcher.advance("17:03")
    assert dispatcher.cancel("later") == ()
    assert (list(pickups(dispatcher)), dispatcher.plan.returns) == (["h"], ())


# Trains


def test_a_late_departure_moves_no_pickup(day):
    day["rules"]["max_wait_seconds"] = 300
    dispatcher = booked(day, row("a"))
    trips, promises = dispatcher.plan.trips, dispatcher.promises
    assert dispatcher.delay_train("T1", 900) == ()
    assert (dispatcher.plan.trips, dispatcher.promises) == (trips, promises)
    assert dispatcher.instance.trains[0].departure == at("7:17")
    assert shown_train(dispatcher, "a") == "T1@07:07:00"
    assert dispatcher.book(row("new", stop="B", persons=4)).arrival == at("7:15")
    assert pickups(dispatcher)["a"] <= promises["a"].latest


def test_no_booking_comes_to_rely_on_a_delay_that_it_does_not_need(day):
    dispatcher = booked(day, row("a"))
    dispatcher.delay_train("T1", 120)
    assert dispatcher.book(row("later", "T3")).number == 1  # so that its bus is timed afresh
    dispatcher.improve(iterations=50)
    dispatcher.advance("6:56")
    assert (dispatcher.delay_train("T1", 0), pickups(dispatcher)["a"]) == ((), at("6:54:30"))


def test_a_train_that_makes_up_time_moves_those_who_relied_on_its_delay(day):
    dispatcher = Dispatcher(day)
    dispatcher.delay_train("T1", 900)
    assert dispatcher.book(row("a")).pickup == at("7:09:30")
    assert dispatcher.delay_train("T1", 780) == ()
    (broken,) = dispatcher.delay_train("T1", 0)
    assert (broken.how, broken.cause, broken.answer.pickup) == ("moved", "early_train", at("6:54:30"))
    assert dispatcher.instance.trains == drt_engine.read_instance(day).trains


@pytest.mark.parametrize("now", [None, "17:00", "17:02"])
def test_the_bus_waits_for_a_late_arrival(day, now):
    dispatcher = booked(day, home("h"), now=now)
    trips = dispatcher.plan.trips
    assert dispatcher.delay_train("A1", 180) == ()
    (broken,) = dispatcher.delay_train("A1", 600)
    answer = broken.answer
    assert (broken.cause, answer.number, answer.earliest, answer.pickup) == (
        "late_train",
        1,
        at("17:12"),
        at("17:12"),
    )
    assert check(dispatcher.plan).valid
    if now:
        times = tuple(map(at, ("17:12", "17:17", "17:17:30")))
        late = Deviation(vehicle="bus", number=1, departure=at("16:57"), late_seconds=600, times=times)
        assert (dispatcher.plan.trips, dispatcher.deviations) == (trips, (late,))


@pytest.mark.parametrize("now", [None, "17:00"])
def test_riders_of_a_late_arrival_go_to_another_bus_if_theirs_cannot_wait(day, now):
    day["vehicles"][0] |= {"max_trips": 1, "fixed_cost": 100}
    dispatcher = booked(day, home("h"), row("p", "T4", window=["17:07", "17:09"]), now=now)
    assert len(dispatcher.plan.trips) == 1
    promise = dispatcher.promises["p"]
    (broken,) = dispatcher.delay_train("A1", 600)
    assert (broken.request, broken.how, broken.answer.pickup) == ("h", "moved", at("17:12"))
    assert promise.earliest <= pickups(dispatcher)["p"] <= promise.latest
    assert [one.taken_off for one in dispatcher.deviations] == [("h",)] * bool(now)


def test_a_late_rider_is_taken_home_even_after_the_window(day):
    dispatcher = booked(day, home("h", window=[None, "17:10"]))
    (broken,) = dispatcher.delay_train("A1", 600)
    assert (broken.answer.arrival, dispatcher.instance.requests[0].window[1]) == (at("17:17"), at("17:20"))
    dispatcher.delay_train("A1", 1200)
    assert dispatcher.instance.requests[0].window[1] == at("17:30")


def test_a_rider_home_waits_longer_than_the_rules_allow_rather_than_be_left(day):
    day["rules"]["max_wait_seconds"] = 120
    dispatcher = booked(day, home("h"), now="17:01")
    (broken,) = dispatcher.withdraw("bus", 1, at_once=True)
    assert (broken.how, broken.answer.pickup, shown_train(dispatcher, "h")) == (
        "moved",
        at("17:06:01"),
        "A1@17:02:01",
    )
    assert dispatcher.instance.trains[-1].name == "A1, expected at 17:00"


def test_riders_of_a_cancelled_train_get_the_next(day):
    dispatcher = booked(day, row("a", window=["6:50", "6:55"]), home("h"), home("last", train="A2"))
    (moved,) = dispatcher.cancel_train("T1")
    assert (moved.answer.train, moved.answer.pickup) == ("T2", at("7:24:30"))
    assert moved.detail.startswith("train T1 is cancelled, so it is booked for train T2; its pickup moves")
    assert outcome(dispatcher.cancel_train("A2")) == [("last", "dropped", "cancelled_train")]
    assert (list(pickups(dispatcher)), shown_train(dispatcher, "last")) == (["a", "h"], "A2@17:30:00")
    refused = dispatcher.book(row("b"))
    assert (refused.reason, refused.other_trains) == ("cancelled_train", ("T2", "T3"))
    assert dispatcher.delay_train("T1", 0) == ()
    assert dispatcher.book(row("b"))


def test_a_rider_on_the_way_to_a_cancelled_train_stays_on_the_bus(day):
    dispatcher = booked(day, row("a"), now="6:56")
    trips = dispatcher.plan.trips
    (broken,) = dispatcher.cancel_train("T1")
    assert (broken.how, broken.aboard, broken.answer.train, broken.misses_train) == (
        "moved",
        True,
        "T2",
        False,
    )
    assert dispatcher.plan.trips == trips


def test_news_of_a_train_that_has_gone_changes_nothing(day):
    dispatcher = booked(day, row("a"), home("h"), now="18:00")
    assert dispatcher.cancel_train("T1") + dispatcher.delay_train("A1", 600) == ()
    assert list(pickups(dispatcher)) == ["a", "h"]
    assert booked(day, home("h"), now="17:03").cancel_train("A1") == ()


# Vehicles


def test_a_late_bus_tells_who_will_miss_the_train(one_bus):
    dispatcher = booked(one_bus, row("a"), row("next", "T2", "B"), now="6:56")
    trips = dispatcher.plan.trips
    (broken,) = dispatcher.delay_vehicle("bus", 1, 120)
    assert (broken.request, broken.aboard, broken.misses_train) == ("a", True, True)
    assert (broken.answer.arrival, broken.answer.other_trains) == (at("7:02"), ("T2", "T3"))
    assert broken.detail == "it reaches the station at 07:02:00, but train T1 needs it by 07:00:00"
    assert (dispatcher.delay_vehicle("bus", 1, 180), dispatcher.plan.trips) == ((), trips)
    assert outcome(dispatcher.delay_vehicle("bus", 1, 1800)) == [("next", "dropped", "late_vehicle")]
    assert (dispatcher.delay_vehicle("bus", 1, 0), dispatcher.deviations) == ((), ())


def test_the_buffer_absorbs_a_delay(one_bus):
    one_bus["rules"]["buffer_seconds"] = 120
    dispatcher = booked(one_bus, row("a"), now="6:50")
    assert dispatcher.delay_vehicle("bus", 1, 120) == ()
    assert [one.misses_train for one in dispatcher.delay_vehicle("bus", 1, 121)] == [True]


def test_a_late_bus_spends_the_buffer_of_its_next_trip_rather_than_drop_its_riders(one_bus):
    one_bus["rules"]["buffer_seconds"] = 120
    dispatcher = booked(
        one_bus, row("a"), row("b", "T2", "B", window=["7:22", None]), row("c", "T3"), now="7:00"
    )
    assert dispatcher.delay_vehicle("bus", 1, 1140) == ()  # it leaves at 7:19, and not at 7:17:30
    assert (pickups(dispatcher)["b"], pickups(dispatcher)["c"]) == (at("7:24"), at("7:52:30"))
    assert dispatcher.delay_train("T2", 10) == dispatcher.cancel("c") == ()
    assert outcome(dispatcher.delay_vehicle("bus", 1, 1181)) == [("b", "dropped", "late_vehicle")]


def test_another_bus_fetches_those_who_wait_for_a_late_one(day):
    dispatcher = in_a_row(day, "AB", "6:49")
    day["vehicles"][0]["count"] = 2
    dispatcher = Dispatcher(day, dispatcher.plan.to_dict())
    dispatcher.advance("6:49:10")
    assert outcome(dispatcher.delay_vehicle("bus", 1, 600)) == [("a", "moved", "late_vehicle")]
    assert dispatcher.offer(row("b", stop="B")).number == 2
    assert [one.taken_off for one in dispatcher.deviations] == [("b",)]


def test_a_driver_who_is_late_for_work_hands_over_the_first_trip(day):
    dispatcher = booked(day, row("a"), now="6:00")
    assert dispatcher.delay_vehicle("bus", 1, 600) == ()
    dispatcher.advance("6:49:29")
    assert dispatcher.delay_vehicle("bus", 1, 600) == ()
    assert [trip.number for trip in dispatcher.plan.trips] == [2]
    dispatcher.withdraw("bus", 2)
    assert dispatcher.offer(row("b", "T2", window=[None, "7:04:30"]))
    assert not dispatcher.offer(row("b", "T2", window=[None, "7:04:29"]))


def test_a_breakdown_ends_the_trip(day):
    dispatcher = in_a_row(day, "AB", "6:49")
    day["vehicles"][0]["count"] = 2
    dispatcher = Dispatcher(day, dispatcher.plan.to_dict())
    dispatcher.advance("6:49:10")
    (broken,) = dispatcher.withdraw("bus", 1, at_once=True)
    assert (broken.request, broken.how, broken.aboard, broken.answer.reason) == (
        "a",
        "dropped",
        True,
        "stranded",
    )
    assert pickups(dispatcher) == {
        "a (taken off)": at("6:49"),
        "b (taken off)": at("6:54:30"),
        "b": at("6:54:30"),
    }
    (deviation,) = dispatcher.deviations
    assert (deviation.ended_at, deviation.taken_off) == (at("6:49:10"), ("a", "b"))
    assert dispatcher.book(row("a", stop="B")).number == 2


def test_a_withdrawn_bus_takes_no_new_booking_on_its_last_trip(one_bus):
    dispatcher = booked(one_bus, row("a"), now="6:50")
    assert dispatcher.offer(row("b"))
    assert dispatcher.withdraw("bus", 1) == ()
    assert not dispatcher.offer(row("b"))


# Changes and notices


@pytest.mark.parametrize("now", [None, "6:50"])
def test_a_change_keeps_the_promise_or_is_refused_whole(one_bus, now):
    one_bus["vehicles"][0]["max_trips"] = 1
    dispatcher = booked(one_bus, row("a"), row("b"), now=now)
    promises = dispatcher.promises
    assert dispatcher.change(row("a", persons=3))
    plan = dispatcher.plan
    assert dispatcher.change(row("a", persons=4)).reason == "no_room"
    assert (dispatcher.plan, dispatcher.promises) == (plan, promises)
    assert check(plan).valid


def test_a_party_on_a_late_bus_can_shrink(one_bus):
    dispatcher = booked(
        one_bus, row("a", "T2", persons=3, boarding_seconds=60, window=[None, "7:10"]), now="7:06"
    )
    dispatcher.delay_vehicle("bus", 1, 30)
    assert dispatcher.change(row("a", "T2", persons=2, boarding_seconds=60, window=[None, "7:11"]))
    assert dispatcher.deviations[0].taken_off == ()


def test_a_change_to_another_train_frees_the_seat(one_bus):
    dispatcher = booked(one_bus, row("a", persons=4))
    assert dispatcher.change(row("a", "T3", persons=4)).pickup == at("7:54:30")
    assert dispatcher.book(row("b", persons=4)).pickup == at("6:54:30")


def test_a_change_that_others_would_pay_for_is_refused(day):
    day["rules"]["max_hold_seconds"] = 0
    dispatcher = in_a_row(day, "ABC", "6:43:30", margin_seconds=0)
    plan = dispatcher.plan
    assert not dispatcher.change(row("b", stop="C"))
    assert dispatcher.plan == plan


def test_only_the_labels_of_a_rider_aboard_can_change(day):
    dispatcher = booked(day, row("a"), now="6:55")
    assert dispatcher.change(row("a", "T2")).detail == "it was picked up at 06:54:30"
    assert dispatcher.change(row("a", name="Ana"))
    assert dispatcher.instance.requests[0].name == "Ana"


def test_notices_stay_until_they_are_acknowledged(one_bus):
    dispatcher = booked(one_bus, row("a"), row("b"))
    first, second, *rest = reports = dispatcher.cancel_train("T1") + dispatcher.withdraw("bus", 1)
    assert (dispatcher.notices, [one.id for one in reports]) == (reports, [1, 2, 3, 4])
    dispatcher.acknowledge(first.id)
    assert dispatcher.notices == (second, *rest)
    dispatcher.acknowledge(second.request)
    assert [one.request for one in dispatcher.notices] == [first.request]


def test_a_clock_that_lags_a_little_is_ignored(day):
    dispatcher = booked(day, now="7:00")
    assert (dispatcher.advance("6:58"), dispatcher.now) == ((), at("7:00"))


@pytest.mark.parametrize(
    ("call", "fault"),
    [
        (lambda d: d.delay_train("t1x", 60), 'did you mean "T1"?'),
        (lambda d: d.delay_train("T1", "soon"), "seconds: "),
        (lambda d: d.delay_train("T1", -8 * 3600), "out of the service day"),
        (lambda d: d.cancel_train(None), "there is no train"),
        (lambda d: d.delay_vehicle("bus", 1, -1), "seconds: "),
        (lambda d: d.delay_vehicle("bus", 3, 60), "give 1 to 2"),
        (lambda d: d.withdraw("bus", 1, at_once="yes"), "at_once: "),
        (lambda d: d.change(row("x")), 'no request "x" to change'),
        (lambda d: d.acknowledge(1), "there is no notice 1"),
        (lambda d: d.advance("5:57:59"), "cannot go back from 06:00:00 to 05:57:59; give a later time"),
    ],
)
def test_bad_news_that_cannot_be_read_changes_nothing(day, call, fault):
    dispatcher = booked(day, row("a"), now="6:00")
    plan = dispatcher.plan
    with pytest.raises(InputError) as error:
        call(dispatcher)
    assert fault in str(error.value)
    assert dispatcher.plan == plan
