"""What a dispatcher tells a program: its log, and its answers as JSON."""

import datetime
import json
import logging
import re
from concurrent.futures import ThreadPoolExecutor

import pytest

from drt_engine import Answer, BrokenPromise, Deviation, Dispatcher, InputError, Promise


def row(key, train="T1", **more):
    return {"id": key, "train": train, "stops": {"A": 60}} | more


@pytest.fixture
def dispatcher(village):
    village["vehicles"][0]["count"] = 1
    return Dispatcher(village | {"requests": []}, repeatable=True)


@pytest.fixture
def lines(caplog):
    caplog.set_level(logging.DEBUG, "drt_engine")
    return lambda: [f"{record.levelname} {record.getMessage()}" for record in caplog.records]


def test_the_log_tells_the_day_by_ids_alone(dispatcher, lines):
    rider = row("a", name="Rider One", extra={"phone": "555 0100"})
    dispatcher.offer(rider)
    dispatcher.book(rider)
    dispatcher.change(rider | {"persons": 9})
    dispatcher.book(row("b", "T3"))
    for _ in range(2):  # the second time is no news
        dispatcher.cancel("b")
        dispatcher.delay_train("7:32", datetime.timedelta(minutes=5))
        dispatcher.cancel_train("T3")
    dispatcher.advance("6:50")
    dispatcher.delay_vehicle("bus", 1, datetime.timedelta(minutes=1))
    dispatcher.withdraw("bus", 1, at_once=True)
    for _ in range(2):
        dispatcher.acknowledge(2)
    terms = 'train "T1", stop "A", pickup 06:51:30 to 06:57:30'
    assert lines() == [
        f'DEBUG offered request "a": {terms}',
        f'INFO booked request "a": {terms}',
        'INFO refused to change request "a": train "T1", reason too_large',
        'INFO booked request "b": train "T3", stop "A", pickup 07:51:30 to 07:57:30',
        'INFO cancelled request "b"',
        'INFO train "T2" is expected to leave at 07:37:00',
        'INFO train "T3" is cancelled',
        'DEBUG vehicle "bus" number 1 left at 06:49:30',
        'INFO vehicle "bus" number 1 is 60 s late',
        f'WARNING notice 1: request "a" is moved (late_vehicle, misses the train): {terms}',
        'INFO vehicle "bus" number 1 is withdrawn at once',
        'WARNING notice 2: request "a" is dropped (withdrawal): train "T1", reason no_room',
        "INFO notice 2 is acknowledged",
    ]


def test_an_id_stays_whole_and_cannot_forge_a_line(dispatcher, lines):
    dispatcher.book(row("x" * 80 + '"\n%s\x1b[0m'))
    assert lines()[0].startswith(f'INFO booked request "{"x" * 80}' + r'\"\n%s\x1b[0m": ')


def test_nothing_is_printed_unless_the_program_sets_up_logging(dispatcher, monkeypatch, capfd):
    logger = logging.getLogger("drt_engine")
    monkeypatch.setattr(logger, "propagate", False)  # away from pytest's own handlers
    monkeypatch.setattr(
        logger, "handlers", [h for h in logger.handlers if "pytest" not in type(h).__module__]
    )
    dispatcher.book(row("a"))
    assert dispatcher.withdraw("bus", 1)
    assert (logger.handlers, capfd.readouterr().err) == ([], "")


def test_a_change_that_cannot_be_stored_is_not_logged(dispatcher, lines, monkeypatch):
    def full_disk(changes):
        raise InputError("the disk is full")

    dispatcher.book(row("a"))
    monkeypatch.setattr(dispatcher._day, "keep", full_disk)
    for call, *arguments in (
        ("book", row("b")),
        ("cancel", "a"),
        ("withdraw", "bus", 1),
        ("cancel_train", "T1"),
    ):
        with pytest.raises(InputError, match="disk"):
            getattr(dispatcher, call)(*arguments)
    assert len(lines()) == 1


def test_other_threads_go_on_while_a_line_is_written(dispatcher, lines, monkeypatch):
    seen = []

    def look(record):
        seen.append(pool.submit(lambda: list(dispatcher.promises)).result(timeout=60))
        return True

    monkeypatch.setattr(logging.getLogger("drt_engine"), "filters", [look])
    with ThreadPoolExecutor(1) as pool:
        dispatcher.book(row("a"))
        dispatcher.withdraw("bus", 1)
    assert seen == [["a"], [], []]


def test_answers_are_ready_for_json(dispatcher):
    booked = dispatcher.book(row("a")).to_dict()
    assert booked == {
        **{"request": "a", "accepted": True, "train": "T1", "stop": "A", "walk_seconds": 60},
        **{"earliest": "06:51:30", "latest": "06:57:30", "pickup": "06:54:30", "arrival": "07:00:00"},
        **{"vehicle": "bus", "number": 1, "reason": None, "detail": "", "other_trains": []},
    }
    dispatcher.advance("6:50")
    (notice,) = (notice.to_dict() for notice in dispatcher.delay_vehicle("bus", 1, 600))
    assert notice["promise"] == {
        key: booked[key] for key in ("request", "stop", "train", "earliest", "latest")
    }
    assert (notice["answer"]["pickup"], notice["answer"]["other_trains"]) == ("07:04:30", ["T2", "T3"])
    (deviation,) = (deviation.to_dict() for deviation in dispatcher.deviations)
    assert (deviation["late_seconds"], deviation["times"]) == (600, ["07:04:30", "07:10:00"])
    refused = dispatcher.book(row("b", persons=9)).to_dict()
    assert (list(refused), refused["pickup"]) == (list(booked), None)
    everything = [booked, notice, deviation, refused]
    assert json.loads(json.dumps(everything)) == everything


@pytest.mark.parametrize("kind", [Answer, Promise, BrokenPromise, Deviation])
def test_the_keys_are_documented(root, kind):
    page = (root / "docs/guide/back-end.md").read_text(encoding="utf-8")
    (keys,) = re.findall(rf"^\| `{kind.__name__}` \|(.*)", page, re.MULTILINE)
    assert tuple(re.findall(r"`(\w+)`", keys)) == kind.__struct_fields__
