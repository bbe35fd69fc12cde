"""The command line as a real process: signals, pipes, encodings and terminals."""

import contextlib
import json
import os
import select
import signal
import subprocess
import sys
import time

import pytest

import drt_engine

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and terminals")

COMMAND = [sys.executable, "-m", "drt_engine"]
PATIENCE = 300  # seconds; only so that a hang fails, and long enough to compile


def polling():
    deadline = time.monotonic() + PATIENCE
    while time.monotonic() < deadline:
        yield
        time.sleep(0.01)
    pytest.fail("the process hangs")


@contextlib.contextmanager
def started(*arguments, command=COMMAND, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    with subprocess.Popen([*command, *map(str, arguments)], **options) as process:
        try:
            yield process
        finally:
            process.kill()


def finished(*arguments, **options):
    with started(*arguments, **options) as process:
        out, err = process.communicate(timeout=PATIENCE)
    return process.returncode, out, err


@contextlib.contextmanager
def on_a_terminal(*arguments, **options):
    """A process whose stderr is a terminal, and a function that reads that until some text appears."""
    screen, terminal = os.openpty()
    shown = bytearray()

    def wait_for(text):
        for _ in polling():
            if text in shown:
                break
            if select.select([screen], [], [], 0)[0]:
                shown.extend(os.read(screen, 65536))
        return bytes(shown)

    environment = os.environ | {"TERM": "xterm", "COLUMNS": "100"}
    with open(screen, "rb"), started(*arguments, stderr=terminal, env=environment, **options) as process:
        os.close(terminal)
        yield process, wait_for


def test_ctrl_c_during_the_search_keeps_the_best_plan(tmp_path):
    output = tmp_path / "plan.json"
    with on_a_terminal("solve", "--example", "--time-limit", 3600, "-o", output) as (process, wait_for):
        wait_for(b"Searching: cost")
        wait_for(b"0%")  # shown from the first tick on
        process.send_signal(signal.SIGINT)
        wait_for(b"Wrote")
        printed = process.communicate(timeout=PATIENCE)[0]
    assert process.returncode == 0
    assert b"pick up" in printed
    assert printed.endswith(b", interrupted\n")
    assert b"\x1b" not in printed
    assert drt_engine.check(drt_engine.example(), output).valid


def test_ctrl_c_while_reading_ends_the_process(tmp_path):
    pipe = tmp_path / "slow.json"
    os.mkfifo(pipe)
    with started("solve", pipe, "-o", tmp_path / "plan.json") as process:
        for _ in polling():
            assert process.poll() is None, process.stderr.read()
            with contextlib.suppress(OSError):  # until the process has opened the other end
                writer = os.open(pipe, os.O_WRONLY | os.O_NONBLOCK)
                break
        with open(writer, "wb"):
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=PATIENCE) == (b"", b"Interrupted.\n")
    assert process.returncode == 130
    assert list(tmp_path.iterdir()) == [pipe]


ENDLESS_COMPILATION = """
import hashlib
import drt_engine._cli, drt_engine._solver.api

def run(instance, on_compile, **options):
    on_compile(True)
    hashlib.pbkdf2_hmac("sha512", b"", b"", 2**31 - 1)  # like LLVM, one long call that ignores signals

drt_engine._solver.api.run = run
drt_engine._cli.main()
"""


def test_ctrl_c_while_compiling_ends_the_process_and_leaves_the_cursor_on():
    command = [sys.executable, "-c", ENDLESS_COMPILATION]
    with on_a_terminal("solve", "--example", command=command) as (process, wait_for):
        wait_for(b"\x1b[?25h")
        wait_for(b"Compiling")
        process.send_signal(signal.SIGINT)
        shown = wait_for(b"Interrupted.")
        assert process.wait(timeout=PATIENCE) == 130
    assert shown.rfind(b"\x1b[?25h") > shown.rfind(b"\x1b[?25l")


@pytest.mark.parametrize(("cost", "status"), [(82.25, 0), (1, 1)])
def test_a_closed_pipe_leaves_the_status_alone(samples, village_plan, tmp_path, cost, status):
    (tmp_path / "plan.json").write_text(json.dumps(village_plan | {"cost": cost}))
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as closed:
        result = finished("check", samples / "village.json", tmp_path / "plan.json", stdout=closed)
    assert result == (status, None, b"")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk_is_reported():
    with open("/dev/full", "wb") as full:
        status, _, err = finished("generate", 5, stdout=full)
    assert status == 2
    assert err.startswith(b"Error: cannot write to standard output")
    assert err.count(b"\n") == 1


def test_an_ascii_terminal_gets_names_spelt_out(village, tmp_path):
    village["name"] = "Fórum 東"
    (tmp_path / "town.json").write_text(json.dumps(village))
    status, out, err = finished(
        "solve", tmp_path / "town.json", env=os.environ | {"PYTHONIOENCODING": "ascii"}
    )
    assert (status, err) == (0, b"")
    assert rb"F\xf3rum \u6771" in out


def test_solving_into_a_pipe_loads_neither_rich_nor_pandas():
    """Each would add a tenth of a second or more to a run that should feel instant."""
    status, _, err = finished("solve", "--example", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    loaded = {line.rpartition("|")[2].strip() for line in err.decode().splitlines()}
    assert status == 0
    assert "click" in loaded
    assert {"rich", "pandas"}.isdisjoint(loaded)
