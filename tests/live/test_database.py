"""`Dispatcher.open`: a day in SQLite."""

import _thread
import base64
import copy
import itertools
import json
import operator
import os
import pickle
import random
import resource
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing, suppress
from functools import partial

import numpy as np
import pytest
from support import bad_days
from support.bad_days import Child, back_up, make, random_call, row, rows_in, state_of, statements_traced

import drt_engine
from drt_engine import Dispatcher, InputError, check
from drt_engine._live.ledger import TABLES
from drt_engine._live.storage import schema
from drt_engine._model.instance import streets_of


@pytest.fixture
def path(tmp_path):
    return tmp_path / "today.db"


@pytest.fixture
def dispatcher(path):
    with Dispatcher.open(path, bad_days.village(), repeatable=True) as dispatcher:
        assert dispatcher.book(row("first"))
        yield dispatcher


@pytest.fixture
def sample(samples, path):
    """`bad_days.with_every_table`, as the first version of the format holds it."""
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript((samples / "dispatcher-db-1.sql").read_text(encoding="utf-8"))
    return path


def stored(path):
    """Without taking the lock, or finishing a repair."""
    with closing(sqlite3.connect(path)) as connection:
        return state_of(schema.read(connection, "stored")[0])


def edit(path, *statement):
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.execute(*statement)


def test_a_day_goes_on_where_it_was_left(path, village, village_plan):
    with Dispatcher.open(path, village, village_plan, margin_seconds=60, seed=2**100) as first:
        first.advance("6:50")
        first.cancel("R2")
        (notice,) = first.cancel_train("T2")
    assert os.listdir(path.parent) == [path.name]
    for arguments in ((), (village,), (village, village_plan)):
        with Dispatcher.open(path, *arguments, margin_seconds=60) as again:
            assert state_of(again) == state_of(first)
            assert (again.plan, again.promises, again.notices) == (first.plan, first.promises, (notice,))


@pytest.mark.parametrize("seed", range(3))
def test_each_commit_leaves_the_whole_day_in_either_format(dispatcher, path, monkeypatch, seed):
    """Repairs pause at every step, so some commits have riders who are displaced."""
    rng, keep, paused = random.Random(seed), dispatcher._day.keep, []

    def keep_and_compare(journal):
        keep(journal)
        state = state_of(dispatcher)
        paused.append(bool(state["displaced"]))
        dispatcher.save(path.with_suffix(".json"))
        assert stored(path) == bad_days.saved(path.with_suffix(".json")) == state

    monkeypatch.setattr(dispatcher._day, "keep", keep_and_compare)
    monkeypatch.setattr(dispatcher._day._turns, "is_overdue", lambda: True)
    for number in range(45):
        make(dispatcher, *random_call(rng, dispatcher, f"r{number}"))
    assert any(paused)


def test_every_table_is_stored(path):
    def compare():
        compared.append(state_of(dispatcher))
        assert stored(path) == compared[0]

    compared = []
    with Dispatcher.open(path, bad_days.village(), repeatable=True) as dispatcher:
        bad_days.with_every_table(dispatcher, compare)
    assert [name for name in TABLES if not compared[0][name]] == []


def test_the_sample_of_version_1_opens_whole(sample, samples):
    assert stored(sample) == bad_days.saved(samples / "dispatcher-1-bad-day.json")
    with Dispatcher.open(sample, bad_days.village()) as dispatcher:
        bad_days.assert_is_the_sample(dispatcher)
        assert stored(sample) == state_of(dispatcher)


def test_a_booking_writes_its_own_rows_and_other_calls_nothing(path, monkeypatch):
    """With one bus, whose duty has all the trips."""
    village, seen = bad_days.village(), []
    village["vehicles"][0]["count"] = 1
    with statements_traced(monkeypatch, seen.append), Dispatcher.open(path, village) as dispatcher:
        for train in range(2, bad_days.TRAINS):
            assert dispatcher.book(row(f"r{train}", f"T{train}", persons=4))
        dispatcher.advance("6:00")
        assert len(dispatcher.plan.trips) == 10
        seen.clear()
        assert dispatcher.book(row("early"))
        # Its request, its promise, its trip, and the next trip, which now starts at the station.
        assert sorted(line.split()[0] for line in seen) == ["BEGIN", "COMMIT", *["REPLACE"] * 3, "UPDATE"]
        seen.clear()
        dispatcher.offer(row("other"))
        assert dispatcher.book(row("early"))
        assert not dispatcher.book(row("crowd", persons=9))
        assert not dispatcher.change(row("early", persons=9))
        assert dispatcher.advance("6:00") == dispatcher.delay_train("T4", 0) == dispatcher.notices == ()
        assert seen == []


def test_a_commit_is_synced(dispatcher):
    """Only then does it outlast a power cut. 3 is EXTRA."""
    with dispatcher._database._writer.transaction() as connection:
        settings = [
            connection.execute(f"PRAGMA {name}").fetchone() for name in ("journal_mode", "synchronous")
        ]
    assert settings == [("wal",), (3,)]


def test_ctrl_c_at_any_line_of_a_commit_leaves_memory_and_disk_alike(dispatcher, path):
    outcomes = set()
    for count in itertools.count(1):
        lines = itertools.count(1)

        def trace(frame, event, _, lines=lines, count=count):
            if frame.f_code.co_name not in ("_commit", "keep", "transaction", "write", "_connect"):
                return None
            if event == "line" and next(lines) == count:
                raise KeyboardInterrupt
            return trace

        former = sys.gettrace()
        sys.settrace(trace)
        try:
            dispatcher.book(row("second"))
            break
        except KeyboardInterrupt:
            pass
        finally:
            sys.settrace(former)
        outcomes.add("second" in dispatcher.promises)
        assert stored(path) == state_of(dispatcher)
        with suppress(InputError):
            dispatcher.cancel("second")
    assert outcomes == {False, True}


def test_ctrl_c_during_the_commit_itself_takes_nothing_back(path, monkeypatch):
    """Python heeds a signal at its next chance. So this commit ends with one, sent by a built-in."""

    class Interrupted(sqlite3.Connection):
        @property
        def commit(self):
            steps = super().commit, _thread.interrupt_main
            return partial(list, map(operator.call, steps[: 1 + armed]))

    armed = False
    monkeypatch.setattr(sqlite3, "connect", partial(sqlite3.connect, factory=Interrupted))
    with Dispatcher.open(path, bad_days.village()) as dispatcher:
        armed = True
        with pytest.raises(KeyboardInterrupt):
            dispatcher.book(row("first"))
        assert "first" in dispatcher.promises
        assert stored(path) == state_of(dispatcher)


def test_a_full_disk_refuses_changes_until_there_is_room(path):
    def work(tell):
        with Dispatcher.open(path, bad_days.village()) as dispatcher:
            dispatcher.book(row("first"))
            before, limits = state_of(dispatcher), resource.getrlimit(resource.RLIMIT_FSIZE)
            resource.setrlimit(resource.RLIMIT_FSIZE, (os.path.getsize(f"{path}-wal") + 5000, limits[1]))
            for call in (("book", row("second")), ("withdraw", "bus", 1)):
                with pytest.raises(OSError, match=r"today\.db: the change could not be stored"):
                    make(dispatcher, *call)
            assert dispatcher.offer(row("second"))
            assert state_of(dispatcher) == before == stored(path)
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
            dispatcher.book(row("third"))

    assert Child(work).wait() == 0
    assert stored(path)["promises"].keys() == {"first", "third"}


def test_a_closed_day_can_be_read_but_not_changed(dispatcher, path):
    dispatcher.close()
    with pytest.raises(InputError, match="is closed"):
        dispatcher.book(row("second"))
    assert dispatcher.promises.keys() == {"first"}
    with Dispatcher.open(path) as again:
        dispatcher.close()  # which is no longer its business
        assert again.book(row("second"))


@pytest.mark.parametrize("clone", [copy.copy, copy.deepcopy, lambda one: pickle.loads(pickle.dumps(one))])
def test_a_copy_runs_its_own_day_in_memory(dispatcher, path, clone):
    with clone(dispatcher) as other:
        other.cancel("first")
    assert dispatcher.book(row("second"))
    assert stored(path)["promises"].keys() == {"first", "second"}


def test_a_second_writer_is_refused_under_any_name(dispatcher, path, monkeypatch):
    path.with_name("link").symlink_to(path)
    monkeypatch.chdir(path.parent)

    def try_all(_=None):
        for name in (path, "link", "./today.db"):
            with pytest.raises(InputError, match="another dispatcher has it open"):
                Dispatcher.open(name)

    try_all()
    assert Child(try_all).wait() == 0
    assert dispatcher.book(row("second"))


@pytest.mark.parametrize("name", ["today.db", ".today.db.lock"])
def test_nothing_is_promised_once_the_file_or_its_lock_is_gone(dispatcher, path, name):
    path.with_name(name).unlink()
    with pytest.raises(OSError, match="moved, replaced or deleted"):
        dispatcher.book(row("second"))
    assert dispatcher.promises.keys() == {"first"}


def test_others_read_and_back_up_while_it_runs(dispatcher, path):
    with closing(sqlite3.connect(path)) as reader:
        reader.execute("BEGIN")
        reader.execute("SELECT * FROM promises").fetchall()
        assert dispatcher.book(row("second"))
    back_up(path, path.with_name("copy.db"))
    with Dispatcher.open(path.with_name("copy.db")) as restored:
        assert state_of(restored) == state_of(dispatcher)
    assert rows_in(path, "promises") == [promise.to_dict() for promise in dispatcher.promises.values()]
    assert rows_in(path, "requests") == dispatcher.instance.to_dict()["requests"]
    assert rows_in(path, "duties") == dispatcher.plan.to_dict()["trips"]


def test_a_plain_copy_and_a_reader_cost_no_booking(path):
    """Closing the copied file lifts SQLite's locks, so that the reader takes itself for the last user."""
    look = (
        "import sqlite3, sys; c = sqlite3.connect(sys.argv[1]); c.execute('PRAGMA user_version'); c.close()"
    )

    def work(_):
        dispatcher = Dispatcher.open(path, bad_days.village())
        dispatcher.book(row("first"))
        shutil.copy(path, path.with_name("copy.db"))
        subprocess.run([sys.executable, "-S", "-c", look, path], check=True)
        dispatcher.book(row("second"))
        bad_days.die()

    assert Child(work).wait() == -signal.SIGKILL
    assert stored(path)["promises"].keys() == {"first", "second"}


@pytest.mark.parametrize(
    ("change", "options", "fault"),
    [
        ({"date": "2025-10-16"}, {}, "another instance, which differs in date; name a new file"),
        ({"requests": [row("R1")]}, {}, "differs in requests"),
        ({"trains": [], "rules": {}}, {}, "differs in rules, trains"),
        ({}, {"margin_seconds": 60}, "runs with margin_seconds=180, not 60"),
        ({}, {"seed": 1}, "seed=0, not 1"),
        ({}, {"repeatable": False}, "repeatable=True, not False"),
        ({}, {"seed": "x"}, 'seed: "x" cannot be used'),
    ],
)
def test_another_day_is_refused(dispatcher, path, change, options, fault):
    dispatcher.close()
    with pytest.raises(InputError, match=fault):
        Dispatcher.open(path, bad_days.village() | change, **options)
    Dispatcher.open(path, bad_days.village(), margin_seconds=180).close()


def test_a_start_that_fails_leaves_nothing(path, village):
    with pytest.raises(InputError, match="no such file; check the path, or give an instance"):
        Dispatcher.open(path)
    with pytest.raises(InputError, match="repair it"):
        Dispatcher.open(path, village, {"trips": []})
    assert os.listdir(path.parent) == []


@pytest.mark.parametrize(
    "name", ["file:a?mode=ro#%41", "Praça 日 'x'.db", "d" * 240, os.fsdecode(b"\xff.db")]
)
def test_an_odd_name_is_only_a_name(tmp_path, village, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    with Dispatcher.open(name, village) as dispatcher:
        monkeypatch.chdir(tmp_path.parent)
        assert dispatcher.book(row("a\0b'", "T1"))
    assert os.listdir(tmp_path) == [name]
    assert stored(tmp_path / name) == state_of(dispatcher)


@pytest.mark.parametrize(
    "name", ["", ".", "a/", "no/a.db", "a\0", ":memory:", "d" * 255, "d" * 300, None, b"a", "pipe"]
)
def test_what_cannot_be_a_database_is_refused(tmp_path, village, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    os.mkfifo("pipe")
    with pytest.raises(InputError):
        Dispatcher.open(name, village)


def test_other_files_are_refused_and_left_as_they_are(tmp_path, dispatcher, path, village):
    dispatcher.save(tmp_path / "saved")
    dispatcher.close()
    (tmp_path / "text").write_text("id,train\nR1,T1\n" * 20)
    (tmp_path / "short").write_text("x")
    (tmp_path / "cut").write_bytes(path.read_bytes()[:20_000])
    edit(tmp_path / "foreign", "CREATE TABLE day (sales)")
    edit(path, """UPDATE day SET json = '"drt-dispatcher-db/2"' WHERE name = 'format'""")
    faults = {
        "saved": "use Dispatcher.load",
        "cut": "damaged",
        "foreign": "another program",
        path.name: "upgrade",
    }
    for name, fault in (faults | dict.fromkeys(("text", "short"), "not an SQLite database")).items():
        before = (tmp_path / name).read_bytes()
        with pytest.raises(InputError, match=f"{name}: .*{fault}"):
            Dispatcher.open(tmp_path / name, village)
        assert (tmp_path / name).read_bytes() == before


def test_save_and_load_leave_a_database_alone(dispatcher, path):
    for _ in ("open", "closed"):
        with pytest.raises(InputError, match="it is a database"):
            dispatcher.save(path)
        with pytest.raises(InputError, match=r"use Dispatcher\.open"):
            Dispatcher.load(path)
        dispatcher.close()
    assert stored(path) == state_of(dispatcher)


@pytest.mark.parametrize(
    ("statement", "fault"),
    [
        ("DELETE FROM promises WHERE key = '\"last\"'", '"last" is on a trip but has none'),
        ("UPDATE promises SET json = json_set(json, '$.latest', 1)", "the plan does not keep it"),
        ("DELETE FROM trains WHERE key = '\"X\"'", 'there is no train "X"'),
        ("DELETE FROM facts WHERE key = '\"notices\"'", "there has been no notice"),
        ("DELETE FROM travel WHERE position = 2", "do not fit the places"),
        ("DROP TABLE held", "damaged"),
        (
            """UPDATE held SET key = '["bus",1]', json = json_set(json, '$.number', 1, '$.since', 30000)""",
            "cannot be run",
        ),
        ("UPDATE duties SET json = json_set(json, '$.visits', json('[]'))", "visits no stop"),
        ("UPDATE requests SET key = 'x' WHERE position = 1", "its keys are not those of its rows"),
        ("UPDATE notices SET json = '{'", "is not JSON"),
        ("UPDATE held SET json = json_set(json, '$.why', 1)", '"why" is no field'),
        ("UPDATE deviations SET json = json_set(json, '$.times', json('[1]'))", "fits none of its departed"),
        ("UPDATE duties SET json = json_set(json, '$.origin', 'N')", "plan, "),
    ],
)
def test_a_day_that_contradicts_itself_is_refused(sample, statement, fault):
    edit(sample, statement)
    with pytest.raises(InputError, match=r"today\.db") as error:
        Dispatcher.open(sample)
    assert fault in str(error.value)


def test_a_damaged_row_is_usable_or_refused(sample):
    rng, whole, refused = random.Random(0), sample.read_bytes(), 0
    for table in TABLES * 4:
        sample.write_bytes(whole)
        rows = rows_in(sample, table)
        old = json.dumps(damaged := rng.choice(rows), ensure_ascii=False, separators=(",", ":"))
        bad_days.damage(rng, damaged)
        edit(sample, f"UPDATE {table} SET json = ? WHERE json = ?", (json.dumps(damaged), old))
        try:
            dispatcher = Dispatcher.open(sample)
        except InputError:
            refused += 1
            continue
        with dispatcher:
            dispatcher.improve(iterations=20)
            assert check(dispatcher.plan).valid
    assert refused > len(TABLES)


def test_matrices_and_streets_are_inside_the_file(path, samples):
    town = drt_engine.generate(20, stops=1001)
    seconds, metres = town.matrices()
    travel = {"ids": list(town.places), "seconds": seconds, "metres": metres}
    streets = {"base64": base64.b64encode((samples / "streets-3.npz").read_bytes()).decode()}
    town = town.replace(travel=travel, streets=streets)
    Dispatcher.open(path, town).close()
    assert os.listdir(path.parent) == [path.name]
    with Dispatcher.open(path, town) as again:
        assert np.array_equal(again.instance.matrices()[1], metres)
        assert streets_of(again.instance) == streets_of(town)


def test_streets_that_were_missing_stay_named(path, village):
    village["streets"] = {"file": "village.streets.npz"}
    Dispatcher.open(path, village).close()
    with Dispatcher.open(path, village) as again:
        assert again.instance.to_dict()["streets"] == village["streets"]
