"""Random calls to a dispatcher in the village, and all that a stored day has to hold."""

import itertools
import json
import os
import signal
import sqlite3
import traceback
from contextlib import closing, contextmanager, suppress

from msgspec.structs import replace

from drt_engine import Dispatcher, InputError, check, read_instance
from drt_engine._base.clock import parse_time as at
from drt_engine._live.ledger import TABLES
from drt_engine._live.storage.loading import read_state
from drt_engine._live.storage.overwriting import KnownFiles
from drt_engine._model.instance import Train
from support import village_day

FIRST_TRAIN, HEADWAY, TRAINS, BUSES = 7 * 3600, 1200, 12, 5


def village():
    """Trains come and go every 20 minutes."""
    times = range(FIRST_TRAIN, FIRST_TRAIN + TRAINS * HEADWAY, HEADWAY)
    trains = [{"id": f"T{k}", "station": "M", "arrival": t, "departure": t} for k, t in enumerate(times)]
    day = village_day.instance() | {"trains": trains, "requests": []}
    day["vehicles"][0] |= {"count": BUSES, "shift": ["6:00", "13:00"]}
    return day


def row(key, train="T0", stop="A", **more):
    return {"id": key, "train": train, "stops": {stop: 60}} | more


def random_call(rng, dispatcher, key):
    """The name of a method, and its arguments. It concerns the next hour or so."""
    now = dispatcher.now or FIRST_TRAIN - HEADWAY
    train = f"T{min(max(now - FIRST_TRAIN, 0) // HEADWAY + rng.randrange(4), TRAINS - 1)}"
    direction = rng.choice(["to_station", "from_station"])
    request = row(key, train, rng.choice("ABC"), direction=direction, persons=rng.choice([1, 1, 2]))
    booked, notices = rng.choice([*dispatcher.promises] or [key]), dispatcher.notices
    bus = rng.randrange(BUSES) + 1
    calls = [
        *[("book", request)] * 8,
        *[("advance", now + rng.randrange(400))] * 3,
        *[("delay_train", train, rng.randrange(-300, 900))] * 2,
        *[("delay_vehicle", "bus", bus, rng.choice([0, 200, 900]))] * 2,
        ("cancel", booked),
        ("change", request | {"id": booked}),
        ("cancel_train", train),
        ("withdraw", "bus", min(bus, 2)),
        ("acknowledge", rng.choice(notices).id if notices else 0),
        ("improve",),
    ]
    return rng.choice(calls)


def make(dispatcher, name, *arguments):
    """None if the call makes no sense any more."""
    options = {"improve": {"iterations": 20}, "withdraw": {"at_once": True}}.get(name, {})
    with suppress(InputError):
        return getattr(dispatcher, name)(*arguments, **options)
    return None


def with_every_table(dispatcher, paused):
    """Runs a morning that fills each table, and calls `paused` in its last repair, with riders displaced."""
    home = {"direction": "from_station"}
    for request in (
        row("late"),
        row("no-show"),
        row("moved", "T1", "B", extra={"phone": "555 0100"}),
        row("stranded", "T0", "C", persons=4),
        row("home", "T3", "B", **home),
        row("last", "T5", "C", name="Conceição"),
        row("gone", "T5"),
    ):
        assert dispatcher.book(request)
    bus = {key: dispatcher.book(request).number for key, request in _requests(dispatcher).items()}
    dispatcher.advance("6:54")
    dispatcher.cancel("no-show")
    dispatcher.cancel("gone")
    dispatcher.delay_vehicle("bus", bus["late"], 600)
    dispatcher.withdraw("bus", bus["stranded"], at_once=True)
    dispatcher.delay_vehicle("bus", BUSES, 300)
    dispatcher.cancel_train("T1")
    dispatcher.acknowledge(1)
    with dispatcher._day.turn() as day:  # as a real-time message leaves them
        day.ledger.trains["X"] = Train(id="X", station="M", departure=12 * 3600)
        day.trains.note("X")
        day.ledger.predicted["X"], day.ledger.facts["realtime_at"] = "entity 7", 1_760_507_640
    assert dispatcher.book(row("added", "X"))
    dispatcher.delay_train("T5", 900)
    day.pause = lambda: bool(day.ledger.displaced and (day._commit(), paused(), vars(day).pop("pause")))
    dispatcher.delay_train("T3", 600)


def assert_is_the_sample(dispatcher):
    """What `with_every_table` left when it paused, with its last repair finished."""
    assert (dispatcher.now, check(dispatcher.plan).valid) == (at("6:54"), True)
    assert [(one.id, one.request, one.cause, one.aboard) for one in dispatcher.notices] == [
        (2, "stranded", "withdrawal", True),
        (3, "moved", "cancelled_train", False),
        (4, "home", "late_train", False),
    ]
    assert {key: (one.train, one.earliest) for key, one in dispatcher.promises.items()} == {
        "late": ("T0", at("6:49:30")),
        "moved": ("T2", at("7:29:30")),
        "home": ("T3", at("8:12")),
        "last": ("T5", at("8:29:30")),
        "added": ("X", at("11:49:30")),
    }
    late, ended = dispatcher.deviations
    assert (late.times, ended.ended_at, ended.taken_off) == (
        (at("6:52:30"), at("7:08")),
        at("6:54"),
        ("stranded",),
    )
    state = state_of(dispatcher)
    assert (state["held"], state["missing"]) == ({("bus", 5): (at("6:54"), 300)}, {"late": True})
    assert (state["predicted"], state["facts"]["realtime_at"]) == ({"X": "entity 7"}, 1_760_507_640)
    assert state["day"] == (read_instance(village()), 0, True)
    assert (state["requests"]["last"].train, state["trains"]["T5"].departure) == ("T5", at("8:55"))
    assert not dispatcher.book(row("new", "T1"))


def _requests(dispatcher):
    return {request.id: request for request in dispatcher.instance.requests}


def state_of(dispatcher):
    """To compare. A plan that is read has its no-shows marked, which tells nothing more than `cancelled`."""
    state = dispatcher.__getstate__() if isinstance(dispatcher, Dispatcher) else dispatcher
    tables = {name: dict(getattr(state.ledger, name)) for name in TABLES}
    tables["duties"] = {
        bus: [replace(trip, visits=[replace(one, no_shows=()) for one in trip.visits]) for trip in duty]
        for bus, duty in tables["duties"].items()
    }
    orders = [list(tables[name]) for name in ("requests", "unserved", "notices")]
    return tables | {"orders": orders, "day": (state.instance, state.seed, state.repeatable)}


def saved(path):
    """Without finishing a repair."""
    return state_of(read_state(path, KnownFiles()))


def damage(rng, node):
    """Overwrite one value somewhere inside."""
    while True:
        key = rng.choice(list(node) if isinstance(node, dict) else range(len(node)))
        if not (isinstance(node[key], dict | list) and node[key] and rng.randrange(4)):
            break
        node = node[key]
    node[key] = rng.choice(
        [None, 0, 2, True, -1, 10**30, "", "last", "A", "C", "T2", "6:00", "8:00", [], {}, [0]]
    )


def rows_in(path, table):
    """As another program reads them."""
    with closing(sqlite3.connect(path)) as connection:
        return [
            json.loads(text) for (text,) in connection.execute(f"SELECT json FROM {table} ORDER BY position")
        ]


def back_up(path, copy):
    with closing(sqlite3.connect(path)) as source, closing(sqlite3.connect(copy)) as target:
        source.backup(target)


class Child:
    """A forked process that runs `work(tell)`."""

    def __init__(self, work):
        reading, writing = os.pipe()
        self.pid = os.fork()
        if not self.pid:
            status = 1
            try:
                signal.signal(signal.SIGALRM, signal.SIG_DFL)
                signal.alarm(300)  # only so that one that hangs fails its test
                work(lambda *told: os.write(writing, json.dumps(told).encode() + b"\n"))
                status = 0
            except BaseException:
                traceback.print_exc()
            finally:
                os._exit(status)
        os.close(writing)
        self._lines = open(reading, "rb")  # noqa: SIM115

    def hear(self, count=None):
        """The next things that it tells; by default all the rest."""
        return [json.loads(line) for line in itertools.islice(self._lines, count)]

    def kill(self):
        os.kill(self.pid, signal.SIGKILL)

    def wait(self):
        """Its exit status, or minus the signal that ended it."""
        status = os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])
        self._lines.close()
        return status


def die(*_):
    os.kill(os.getpid(), signal.SIGKILL)


@contextmanager
def statements_traced(monkeypatch, trace):
    """Calls `trace` with each SQL statement of the connections that are made meanwhile, as it starts."""
    connect = sqlite3.connect

    def traced(*arguments, **options):
        (connection := connect(*arguments, **options)).set_trace_callback(trace)
        return connection

    with monkeypatch.context() as patch:
        patch.setattr(sqlite3, "connect", traced)
        yield
