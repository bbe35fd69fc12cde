"""The dispatcher in the village of conftest.py, where every time can be worked out by hand."""

import copy
import datetime
import pickle
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pandas as pd
import pytest

import drt_engine
from drt_engine import InputError
from drt_engine._base.clock import parse_time as at
from drt_engine._live import day, tuning
from drt_engine._live.planning import places, searches
from drt_engine._live.trouble import repair
from drt_engine._output.text.timetable import timetable

Dispatcher = partial(drt_engine.Dispatcher, repeatable=True)


def row(key, train="T1", stop="A", walk=60, **more):
    return {"id": key, "train": train, "stops": {stop: walk}} | more


@pytest.fixture
def empty(village):
    return village | {"requests": []}


@pytest.fixture
def one_bus(empty):
    empty["vehicles"][0]["count"] = 1
    return empty


def test_an_offer_changes_nothing_and_a_booking_keeps_it(empty):
    dispatcher = Dispatcher(empty)
    offer = dispatcher.offer(row("a"))
    assert (offer.stop, offer.vehicle, offer.number, offer.walk_seconds) == ("A", "bus", 1, 60)
    assert (offer.earliest, offer.pickup, offer.latest) == (at("6:51:30"), at("6:54:30"), at("6:57:30"))
    assert (dispatcher.plan.trips, dispatcher.instance.requests, dict(dispatcher.promises)) == ((), (), {})
    assert dispatcher.book(row("a")) == offer == dispatcher.book(row("a"))
    assert [request.id for request in dispatcher.instance.requests] == ["a"]
    assert dispatcher.book(row("a", "T2")).reason == "duplicate"


def test_a_given_plan_counts_as_booked(village, village_plan):
    dispatcher = Dispatcher(village, village_plan, margin_seconds=60)
    promise = dispatcher.promises["R1"]
    assert (promise.stop, promise.train, promise.earliest, promise.latest) == (
        "A",
        "T1",
        at("6:48"),
        at("6:50"),
    )
    assert dispatcher.promises.keys() == {"R1", "R2", "R3"}
    assert [entry.reason for entry in dispatcher.plan.unserved] == ["too_large"]


def test_without_a_plan_nobody_is_served_until_booked(village):
    dispatcher = Dispatcher(village)
    dispatcher.improve(iterations=50)
    assert {entry.reason for entry in dispatcher.plan.unserved} == {"not_booked"}
    assert dispatcher.book(dispatcher.instance.requests[2])
    assert [entry.request for entry in dispatcher.plan.unserved] == ["R1", "R2", "R4"]


def test_a_promise_is_not_given_up_for_a_larger_party(one_bus):
    dispatcher = Dispatcher(one_bus)
    dispatcher.book(row("single"))
    answer = dispatcher.book(row("family", persons=4, window=["6:50", None]))
    assert (answer.accepted, answer.reason, answer.other_trains) == (False, "no_room", ("T2", "T3"))
    assert list(dispatcher.promises) == ["single"]


def test_a_booking_searches_for_room_where_an_offer_finds_none(empty):
    """The single rider must change to the other bus, which has no gap for a trip of the family's own."""
    empty["vehicles"] = [
        {"id": "large", "seats": 4, "max_trips": 1},
        {"id": "small", "seats": 1, "max_trips": 1, "fixed_cost": 50},
    ]
    dispatcher = Dispatcher(empty)
    single = dispatcher.book(row("single"))
    assert single.vehicle == "large"
    assert not dispatcher.offer(row("family", persons=4))
    assert dispatcher.book(row("family", persons=4)).vehicle == "large"
    again = dispatcher.book(row("single"))
    assert (again.vehicle, again.earliest, again.latest) == ("small", single.earliest, single.latest)


@pytest.mark.parametrize(
    ("request_", "reason", "words"),
    [
        (row("x", persons=5), "too_large", "5 seats"),
        ({"id": "x", "train": "T2"}, "no_stop", "no candidate stop"),
        (row("x", walk=400), "timing", "before 06:56:40 or at the station before 07:02:10"),
        (row("x", window=[None, "6:50"]), "timing", "before 06:51, but its window closes at 06:50"),
        (
            row("x", "T2", window=["7:28", None]),
            "timing",
            "the last pickup that makes train T2 is at 07:24:30",
        ),
        (row("x"), "no_room", "no vehicle was found free"),  # a bus needs five minutes to the stop
    ],
)
def test_a_refusal_gives_its_reason(empty, request_, reason, words):
    dispatcher = Dispatcher(empty)
    dispatcher.advance("6:50")
    answer = dispatcher.book(request_)
    assert (bool(answer), answer.reason) == (False, reason)
    assert words in answer.detail
    assert dispatcher.instance.requests == ()


def test_the_interval_starts_when_the_rider_can_be_there(empty):
    dispatcher = Dispatcher(empty)
    dispatcher.advance(datetime.time(6, 45))
    assert dispatcher.book(row("a", walk=480)).earliest == at("6:53")
    assert dispatcher.offer({"id": "b", "train": "T1", "stops": {"A": 600, "B": 500}}).stop == "B"


def test_a_request_without_a_deadline_is_served_soon(empty):
    dispatcher = Dispatcher(empty)
    dispatcher.advance("7:00")
    assert dispatcher.book({"id": "a", "station": "N", "stops": {"A": 0}}).pickup == at("7:10:01")


def test_a_departed_trip_takes_riders_ahead_and_keeps_no_shows(one_bus):
    dispatcher = Dispatcher(one_bus)
    dispatcher.book(row("a", persons=2))
    (trip,) = dispatcher.advance("6:50")
    assert trip.departure == at("6:49:30")
    assert not dispatcher.offer(row("elsewhere", stop="B", walk=0))
    assert not dispatcher.offer(row("slow", walk=271))
    assert not dispatcher.offer(row("many", persons=3))
    assert dispatcher.book(row("b", walk=270)).pickup == at("6:54:30")
    assert dispatcher.cancel("a") == ()
    (visit,) = dispatcher.plan.trips[0].visits
    assert (visit.requests, visit.no_shows, list(dispatcher.promises)) == (("a", "b"), ("a",), ["b"])
    assert drt_engine.read_plan(dispatcher.plan.to_dict(), dispatcher.instance) == dispatcher.plan
    assert dispatcher.book(row("a", persons=2)).reason == "duplicate"
    assert dispatcher.book(row("next", "T2")).number == 1
    assert dispatcher.plan.trips[1].origin == "M"


def chain(village):
    """One bus passes A, B and C. No road leads from A to C, and each is promised to the second."""
    village["requests"] = [row(stop.lower(), stop=stop) for stop in "ABC"]
    visits = zip("ABC", ("6:43:30", "6:49", "6:54:30"), strict=True)
    trip = {
        "vehicle": "bus",
        "number": 1,
        "origin": "D",
        "departure": "6:38:30",
        "station": "M",
        "arrival": "7:00",
    }
    trip["visits"] = [{"stop": stop, "time": time, "requests": [stop.lower()]} for stop, time in visits]
    return Dispatcher(village, {"trips": [trip]}, margin_seconds=0)


def test_a_cancellation_that_breaks_a_trip_is_repaired(village):
    dispatcher = chain(village)
    promises = dict(dispatcher.promises)
    assert dispatcher.cancel("b") == ()
    assert dispatcher.promises == {key: promises[key] for key in "ac"}
    assert [
        (trip.visits[0].time, trip.arrival) for trip in sorted(dispatcher.plan.trips, key=lambda t: t.arrival)
    ] == [
        (at("6:43:30"), at("6:49")),
        (at("6:54:30"), at("7:00")),
    ]


def test_a_cancellation_that_cannot_be_repaired_is_reported(village):
    village["vehicles"][0] |= {"count": 1, "max_trips": 1}
    village["travel"]["seconds"][4][2] = None  # nor from C to A
    dispatcher = chain(village)
    (broken,) = dispatcher.cancel("b")
    assert (broken.request, broken.how, broken.promise.earliest) == ("a", "dropped", at("6:43:30"))
    assert [(entry.request, entry.reason) for entry in dispatcher.plan.unserved] == [("a", "no_room")]


def test_a_withdrawal_hands_over_what_it_can(empty):
    dispatcher = Dispatcher(empty)
    dispatcher.book(row("a", persons=2))
    dispatcher.book(row("later", "T3"))
    assert dispatcher.withdraw("bus", 1) == ()
    assert {trip.number for trip in dispatcher.plan.trips} == {2}
    assert [(broken.request, broken.how) for broken in dispatcher.withdraw("bus", 2)] == [
        ("a", "dropped"),
        ("later", "dropped"),
    ]
    assert (dispatcher.plan.trips, dispatcher.book(row("b", "T2")).reason) == ((), "no_room")


def test_a_rider_is_moved_rather_than_dropped(empty):
    dispatcher = Dispatcher(empty)
    first, second = dispatcher.book(row("a", persons=4)), dispatcher.book(row("b", persons=4))
    assert (first.number, second.number, first.pickup) == (1, 2, second.pickup)
    (broken,) = dispatcher.withdraw("bus", 2)
    assert (broken.request, broken.how, broken.answer.pickup) == ("b", "moved", at("6:43"))
    assert broken.detail.endswith("to stop A between 06:40:00 and 06:46:00")
    assert dispatcher.promises["a"].earliest == first.earliest


@pytest.mark.parametrize(
    ("call", "fault"),
    [
        (lambda d: d.book(row("x", "T9")), 'request (id "x"), "train": there is no train "T9"'),
        (lambda d: d.offer(row("x", stop="M")), "that is one of the stations"),
        (lambda d: d.offer(row("x", person=2)), 'did you mean "persons"?'),
        (lambda d: d.offer("x"), "is not an object"),
        (lambda d: d.offer({"id": "x", "train": "T1", "x": 0, "y": 0}), "stops have no positions"),
        (lambda d: d.cancel("x"), 'no request "x"'),
        (lambda d: d.cancel(["R1"]), "no request"),
        (lambda d: d.withdraw("buss", 1), 'did you mean "bus"?'),
        (lambda d: d.withdraw("bus", 3), "give 1 to 2"),
        (lambda d: d.advance("5:00"), "cannot go back from 06:00:00"),
        (lambda d: d.advance("soon"), "now: "),
        (lambda d: d.improve(), "time_limit"),
        (lambda d: d.improve(-1), "time_limit"),
        (lambda d: d.save(7), "file name"),
    ],
)
def test_bad_input_is_an_error_that_changes_nothing(village, village_plan, call, fault):
    dispatcher = Dispatcher(village, village_plan)
    dispatcher.advance("6:00")
    before = dispatcher.plan, dispatcher.promises, dispatcher.now
    with pytest.raises(InputError) as error:
        call(dispatcher)
    assert fault in str(error.value)
    assert (dispatcher.plan, dispatcher.promises, dispatcher.now) == before


def test_what_cannot_be_run_is_refused(village, village_plan):
    with pytest.raises(InputError, match="use_all_vehicles"):
        Dispatcher(village | {"rules": {"use_all_vehicles": True}})
    village_plan["trips"][0]["arrival"] = "7:01"
    with pytest.raises(InputError, match="start=plan"):
        Dispatcher(village, village_plan)


@pytest.mark.parametrize(
    ("where", "name", "call"),
    [
        (places, "accepted", lambda d: d.book(row("x", "T3"))),
        (repair.Repair, "finish", lambda d: d.cancel("R2")),
        (repair.Repair, "finish", lambda d: d.withdraw("bus", 1)),
        (day.Schedule, "load", lambda d: d.advance("6:50")),
    ],
)
def test_a_call_that_is_interrupted_is_taken_back(village, village_plan, monkeypatch, where, name, call):
    dispatcher, twin = Dispatcher(village, village_plan), Dispatcher(village, village_plan)

    def interrupt(*_):
        monkeypatch.undo()
        raise KeyboardInterrupt

    monkeypatch.setattr(where, name, interrupt)
    with pytest.raises(KeyboardInterrupt):
        call(dispatcher)
    assert (dispatcher.plan, dispatcher.promises, dispatcher.now) == (twin.plan, twin.promises, None)
    assert call(dispatcher) == call(twin)
    assert dispatcher.plan == twin.plan


def test_a_position_gets_the_stops_that_build_would_give_it(root):
    town = root / "instances" / "town"
    for streets in (town / "streets.osm.pbf", None):
        with pytest.warns(UserWarning, match="rejected|estimate"):
            built = drt_engine.build(
                town / "bookings.csv", town / "fleet.csv", town / "gtfs", "2027-03-10", osm=streets
            )
        dispatcher = Dispatcher(built.replace(requests=[]))
        for request in built.requests[:12]:
            assert dispatcher.book(
                {"id": request.id, "lat": request.lat, "lon": request.lon, "train": request.train}
            )
        assert [row.stops for row in dispatcher.instance.requests] == [
            row.stops for row in built.requests[:12]
        ]
    assert dispatcher.offer({"id": "far", "lat": 0, "lon": 0, "train": request.train}).reason == "no_stop"
    with pytest.raises(InputError, match="lat and lon"):
        dispatcher.offer({"id": "flat", "x": 0, "y": 0, "train": request.train})


def test_improving_lowers_the_cost_and_repeats():
    town, costs = drt_engine.generate(120, seed=1), []
    for _ in range(2):
        dispatcher = Dispatcher(town, drt_engine.solve(town, iterations=0, workers=1))
        before = dispatcher.plan.cost
        assert dispatcher.improve(iterations=3000) == pytest.approx(before - dispatcher.plan.cost)
        costs.append(dispatcher.plan.cost)
    assert costs[0] == costs[1] < before


def test_threads_book_and_cancel_while_another_improves_and_saves(tmp_path):
    town = drt_engine.generate(400, seed=2)  # more than the first tables hold
    dispatcher, done = Dispatcher(town.replace(requests=[])), threading.Event()

    def tend():
        while not done.is_set():
            dispatcher.improve(0.05)
            dispatcher.save(tmp_path / "state.json")
            plan = dispatcher.plan
            assert drt_engine.check(plan.instance, plan).valid

    def serve(number):
        answer = dispatcher.book(town.requests[number // 2])  # each twice
        return answer, dispatcher.cancel(answer.request) if answer and number % 40 == 1 else ()

    with ThreadPoolExecutor(5) as pool:
        tending = pool.submit(tend)
        try:
            results = list(pool.map(serve, range(800)))
        finally:
            done.set()
        tending.result()
    changed = {broken.request for _, reports in results for broken in reports}
    changed |= {town.requests[number // 2].id for number in range(1, 800, 40)}
    times = {
        key: visit.time for trip in dispatcher.plan.trips for visit in trip.visits for key in visit.requests
    }
    kept = [answer for answer, _ in results if answer and answer.request not in changed]
    assert len(kept) > 600
    assert all(answer.earliest <= times[answer.request] <= answer.latest for answer in kept)
    assert drt_engine.check(dispatcher.instance, dispatcher.plan).valid


def test_every_report_marks_a_no_show(samples, tmp_path):
    plan = drt_engine.Dispatcher.load(samples / "dispatcher-1.json").plan
    assert plan.riders_table().set_index("request").reason.fillna("").to_dict() == {
        "R1": "",
        "R2": "no_show",
        "R4": "too_large",
        "R5": "",
    }
    assert "R2 (no-show)" in str(list(timetable(plan)))
    with pytest.warns(UserWarning, match="position|coordinates"):
        drt_engine.export(plan.instance, plan, tmp_path)
    drt_engine.report(plan.instance, plan, tmp_path / "report.html")
    for name, mark in (
        ("drivers.html", "no-show"),
        ("riders.csv", "no_show"),
        ("report.html", "R2 (no-show)"),
    ):
        assert (tmp_path / name).read_text(encoding="utf-8").count(mark) == 1


@pytest.mark.parametrize(
    ("shift", "asked", "walk", "others"),
    [
        (
            ["6:00", "12:00"],
            "6:02",
            1200,
            ("6:28", "6:30"),
        ),  # on the platform at 6:27:30
        (["9:00", "12:00"], "6:02", 0, ("9:14", "9:16")),
        (["6:00", "7:00"], "11:00", 0, ("7:02", "7:04")),
    ],
)
def test_other_trains_are_found_on_a_frequent_line(empty, shift, asked, walk, others):
    times = [f"{hour}:{minute:02}" for hour in range(6, 12) for minute in range(0, 60, 2)]
    empty["trains"] = [{"id": time, "station": "M", "departure": time} for time in times]
    empty["vehicles"][0]["shift"] = shift
    dispatcher = Dispatcher(empty)
    dispatcher.advance("6:00")
    assert dispatcher.offer(row("a", asked, walk=walk)).other_trains == others


@pytest.mark.parametrize("clone", [copy.copy, copy.deepcopy, lambda d: pickle.loads(pickle.dumps(d))])
def test_a_copy_runs_a_day_of_its_own(samples, clone):
    dispatcher = drt_engine.Dispatcher.load(samples / "dispatcher-1.json")
    plan, promises, twin = dispatcher.plan, dispatcher.promises, clone(dispatcher)
    assert (twin.plan, twin.promises, twin.now) == (plan, promises, at("6:45"))
    assert [broken.request for broken in twin.withdraw("bus", 1)] == ["R5"]
    assert dispatcher.book(plan.instance.requests[-1])
    assert (dispatcher.plan, dispatcher.promises) == (plan, promises)


def test_a_row_of_a_data_frame_is_a_request(empty):
    frame = pd.DataFrame(
        {"id": [7, 8], "train": "T1", "persons": [2, None], "latest": ["6:50", None], "phone": ["555", None]}
    ).assign(stops=[{"A": 0}, {"B": 0}])
    dispatcher = Dispatcher(empty)
    assert all(dispatcher.book(cells) for _, cells in frame.iterrows())
    first, second = dispatcher.instance.requests
    assert (first.id, first.persons, first.window[1], first.extra) == ("7", 2, at("6:50"), {"phone": "555"})
    assert (second.id, second.persons) == ("8", 1)


def test_a_no_show_of_a_given_plan_is_not_booked_again_by_a_repair(village, village_plan):
    village_plan["trips"][0]["visits"][0]["no_shows"] = ["R1"]
    village["vehicles"][0]["count"] = 1
    dispatcher = Dispatcher(village, village_plan)
    assert {broken.request for broken in dispatcher.withdraw("bus", 1)} == {"R2", "R3"}
    assert "R1" not in [request.id for request in dispatcher.instance.requests]


def test_a_move_that_keeps_the_promise_is_not_reported(empty, monkeypatch):
    """The first search is made to miss that the single rider can change to the small bus."""
    empty["vehicles"] = [
        {"id": "large", "seats": 4, "max_trips": 1, "count": 2},
        {"id": "small", "seats": 1, "max_trips": 1, "fixed_cost": 50},
    ]
    dispatcher = Dispatcher(empty)
    dispatcher.book(row("single"))
    family = dispatcher.book(row("family", persons=4, walk=600, window=[None, "6:53"]))
    dispatcher.advance("6:42")  # a new interval would start at 6:52
    promises = dispatcher.promises
    monkeypatch.setattr(repair.Repair, "_search", lambda _: None)
    assert dispatcher.withdraw(family.vehicle, family.number) == ()
    assert dispatcher.promises == promises
    assert dispatcher.offer(row("infant", seats=0, window=[None, "6:50"])).pickup == family.earliest


def test_the_reports_describe_the_plan_as_the_repair_leaves_it(empty):
    """The second rider to be moved joins the trip of the first, which then has to leave sooner."""
    dispatcher = Dispatcher(empty)
    dispatcher.book(row("stays", persons=4))
    rows = [row("a", persons=2), row("b", stop="B", window=[None, "6:54:30"])]
    assert {dispatcher.book(one).number for one in rows} == {2}
    reports = dispatcher.withdraw("bus", 2)
    assert [broken.how for broken in reports] == ["moved", "moved"]
    assert [broken.answer for broken in reports] == [dispatcher.offer(one) for one in rows]


def a_bus_each(village, stops, pickups=("6:54:30", "6:54:30"), **options):
    """The riders a and b ride alone, on the buses 1 and 2."""
    village["requests"], trips = [], []
    for number, (key, stop, pickup) in enumerate(zip("ab", stops, map(at, pickups), strict=True), 1):
        village["requests"].append(row(key, stop=stop, window=[None, pickup]))
        visits = [{"stop": stop, "time": pickup, "requests": [key]}]
        times = {"departure": pickup - 300, "arrival": pickup + 330}
        trips.append(
            {"vehicle": "bus", "number": number, "origin": "D", "station": "M", "visits": visits} | times
        )
    return Dispatcher(village, {"trips": trips}, **options)


@pytest.mark.parametrize(
    ("meanwhile", "survives"),
    [
        (lambda d: d.book(row("c", persons=9)), True),
        (lambda d: d.advance("6:43:59"), True),
        (lambda d: d.advance("6:44"), False),  # when the shared trip would leave
        (lambda d: d.advance("6:50"), False),
        (lambda d: d.book(row("c")), False),
        (lambda d: d.cancel("a"), False),
        (lambda d: d.withdraw("bus", 1), False),
    ],
)
def test_an_improvement_is_kept_unless_a_call_has_overtaken_it(empty, monkeypatch, meanwhile, survives):
    """It puts both riders on one bus. The idle coach takes no part in the search."""
    empty["vehicles"].append({"id": "coach", "seats": 9, "fixed_cost": 99})
    dispatcher, search = a_bus_each(empty, "AB", margin_seconds=600), searches.lower_cost

    def overtaken(*args, **options):
        better = search(*args, **options)
        meanwhile(dispatcher)
        return better

    monkeypatch.setattr(tuning, "IDLE_VEHICLES", 0)
    monkeypatch.setattr(searches, "lower_cost", overtaken)
    assert (dispatcher.improve(iterations=200) > 0) == survives
    assert drt_engine.check(dispatcher.instance, dispatcher.plan).valid


def test_a_promise_is_kept_on_a_bus_that_has_departed(empty):
    dispatcher = a_bus_each(empty, "AA", ("6:53", "6:54:30"))
    dispatcher.advance("6:48")
    assert dispatcher.withdraw("bus", 2) == ()
    (trip,) = dispatcher.plan.trips
    assert [(visit.time, visit.requests) for visit in trip.visits] == [(at("6:53"), ("a", "b"))]


def test_a_departed_trip_binds_its_vehicle_and_those_who_join_it(one_bus):
    one_bus["vehicles"][0]["max_trips"] = 2
    dispatcher = Dispatcher(one_bus)
    dispatcher.book(row("a"))
    dispatcher.advance("6:50")
    assert not dispatcher.offer({"id": "x", "station": "N", "window": [None, "6:55"], "stops": {"A": 0}})
    assert not dispatcher.offer(row("x", "T3", window=[None, "6:55"]))  # it arrives before T2 has left
    # It arrives at 7:00, rests a minute and drives five.
    assert not dispatcher.offer(row("b", "T2", "B", window=[None, "7:05:59"]))
    assert dispatcher.book(row("b", "T2", "B", window=[None, "7:06"]))
    assert not dispatcher.offer(row("c", "T3"))


def test_a_rider_who_cannot_ride_alone_follows_one_who_is_moved(empty):
    empty["rules"]["min_trip_metres"] = 5000
    empty["travel"]["metres"][3][5] = 3000  # from B, which is then far enough
    empty["vehicles"] = [
        {"id": "bus", "seats": 4, "depots": ["D"]},
        {"id": "early", "seats": 4, "depots": ["D"], "shift": ["6:00", "6:30"]},
    ]
    dispatcher = Dispatcher(empty)
    assert dispatcher.book(row("far", stop="B"))
    assert dispatcher.book(row("near", persons=2))
    reports = dispatcher.withdraw("bus", 1)
    assert [(broken.request, broken.how) for broken in reports] == [("near", "moved"), ("far", "moved")]


def test_a_moved_rider_is_told_an_interval_around_the_final_pickup(empty):
    """No road leads from A to C, so "b" boards after "a", whose new pickup comes forward from 6:43."""
    dispatcher = Dispatcher(empty, margin_seconds=340)
    for one in row("stays", persons=4), row("a", stop="C", persons=2), row("b"):
        assert dispatcher.book(one)
    told = {broken.request: broken.answer for broken in dispatcher.withdraw("bus", 2)}["a"]
    assert (told.earliest, told.pickup, told.latest) == (at("6:31:50"), at("6:37:30"), at("6:43:10"))
    promise = dispatcher.promises["a"]
    assert (promise.earliest, promise.latest) == (told.earliest, told.latest)
