"""What messages do to riders, and beside the dispatcher's other calls."""

import pickle
import threading

import pytest
from support.railway import Listener, instance, message, stop, trip

from drt_engine import Dispatcher, check
from drt_engine._live.trouble import realtime

LATE, OTHER = trip("later", delay=120), trip("coast", delay=60)


def ride(key, train, **fields):
    return {"id": key, "train": train, "stops": {"green": 0}} | fields


def test_riders_follow_their_trains(feed):
    trains = [
        {"id": key, "departure": time, "line": "East"} for key, time in (("T", "7:10"), ("next", "7:40"))
    ]
    dispatcher = Dispatcher(instance(*trains, {"id": "A", "arrival": "7:39"}), repeatable=True)
    assert dispatcher.book(ride("out", "T"))
    assert dispatcher.book(ride("home", "A", direction="from_station"))
    assert dispatcher.apply_realtime(message(trip("early", delay=300), time="6:00"), feed) == ()

    news = message(trip("early", relation="CANCELED"), trip("later", delay=600), time="6:01")
    broken = dispatcher.apply_realtime(news, feed)
    assert {one.request: one.cause for one in broken} == {"out": "cancelled_train", "home": "late_train"}
    assert dispatcher.promises["out"].train == "next"
    assert dispatcher.promises["home"].earliest >= 7 * 3600 + 49 * 60
    assert check(dispatcher.instance, dispatcher.plan).valid
    assert dispatcher.apply_realtime(news, feed) == ()


def test_an_added_train_can_be_booked(listener):
    listener.hear(trip("extra", stop("C1", "7:25"), stop("E", "7:35"), relation="NEW"))
    assert listener.dispatcher.book(ride("R", "T-extra-C"))
    listener.hear(trip("extra", relation="CANCELED"))
    assert [(one.request, one.cause) for one in listener.dispatcher.notices] == [("R", "cancelled_train")]


def test_the_dispatchers_word_stands_until_a_message_predicts_that_train(listener):
    listener.hear(LATE)
    listener.dispatcher.delay_train("next", 600)
    listener.dispatcher.cancel_train("T")
    assert listener.hear(OTHER) == {"next": "07:50", "T": None}
    assert listener.hear(LATE) == {"next": "07:42", "T": None}


@pytest.mark.parametrize("way", ["pickle", "save", "open"])
def test_a_restart_forgets_neither_the_last_message_nor_what_it_said(listener, way, tmp_path):
    path = tmp_path / "day"
    if way == "open":
        listener.dispatcher = Dispatcher.open(path, listener.dispatcher.instance)
    listener.hear(LATE, trip("extra", stop("C1", "7:25"), stop("E", "7:35"), relation="NEW"), time="6:45")
    before = listener.dispatcher
    before.delay_train("T", 60)
    if way == "open":
        before.close()
        listener.dispatcher = Dispatcher.open(path)
    elif way == "save":
        before.save(path)
        listener.dispatcher = Dispatcher.load(path)
    else:
        listener.dispatcher = pickle.loads(pickle.dumps(before))
    with listener.dispatcher:
        assert listener.hear(OTHER, time="6:44") == {"next": "07:42", "T": "07:11", "T-extra-C": "07:25"}
        assert listener.hear(OTHER, time="6:46") == {"T": "07:11", "T-extra-C": None}


def test_others_can_book_while_a_message_is_read(feed, monkeypatch):
    listener, answers, forecast = Listener(instance(("T", "7:40")), feed), [], realtime.forecast

    def interrupted(*arguments):
        other = threading.Thread(target=lambda: answers.append(listener.dispatcher.book(ride("R", "T"))))
        other.start()
        other.join(60)
        assert answers
        return forecast(*arguments)

    monkeypatch.setattr(realtime, "forecast", interrupted)
    assert listener.hear(LATE) == {"T": "07:42"}
    assert list(listener.dispatcher.promises) == ["R"]


def test_the_log_has_what_a_message_changes_once(listener, caplog):
    with caplog.at_level("INFO", "drt_engine"):
        listener.hear(LATE)
        listener.hear(LATE)
    assert caplog.messages == ['train "next" is expected to leave at 07:42:00']
