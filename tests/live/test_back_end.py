"""The back end of docs/guide/back-end.md, cut from that page and run as a server on a port of its own."""

import datetime
import http.client
import json
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from functools import partial
from zoneinfo import ZoneInfo

import pytest

from drt_engine import Dispatcher

COMMAND = [sys.executable, "-m", "flask", "--app", 'back_end:create_app("today.db", "today.json")', "run"]


def call(port, method, path, body=None):
    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=300)) as connection:
        connection.request(method, path, json.dumps(body), {"Content-Type": "application/json"})
        response = connection.getresponse()
        return response.status, json.loads(response.read() or "null")


@contextmanager
def serving(log):
    """The server ends by being killed. Its output is then added to `log`."""
    with subprocess.Popen([*COMMAND, "--port", "0"], stderr=subprocess.PIPE, text=True) as server:
        try:
            for line in server.stderr:
                log.append(line)
                if address := re.search(r"Running on http://127.0.0.1:(\d+)", line):
                    break
            assert address, "".join(log)
            yield partial(call, int(address[1]))
        finally:
            server.kill()
            log += server.stderr


@pytest.fixture
def dawn(root, village, tmp_path, monkeypatch):
    """The server reads the real clock, so the village is put in a zone where it is 4:00 to 5:00."""
    page = (root / "docs/guide/back-end.md").read_text(encoding="utf-8")
    (tmp_path / "back_end.py").write_text(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1])
    moment = datetime.datetime.now(datetime.UTC)
    now = moment.astimezone(ZoneInfo(f"Etc/GMT{(moment.hour + 8) % 24 - 12:+}"))
    village["stations"][0]["name"] = "Market"
    village["trains"] += [
        {"id": "gone", "station": "M", "departure": "3:30"},
        {"id": "A1", "station": "M", "arrival": "8:20"},
    ]
    village["vehicles"][0]["shift"] = ["3:00", "10:00"]
    day = {"date": now.date().isoformat(), "timezone": now.tzinfo.key, "requests": []}
    (tmp_path / "today.json").write_text(json.dumps(village | day))
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(root), prepend=os.pathsep)
    return now


def test_a_day_over_http_outlives_its_server(dawn):
    leaves = dawn.replace(hour=7, minute=2, second=0).astimezone(datetime.UTC).isoformat()
    there = {"id": "web/1", "train": leaves, "station": "market", "stops": {"A": 60}}
    home = {"id": "home", "train": "8:20", "direction": "from station", "stops": {"B": 0}}
    log = []
    with serving(log) as send:
        status, offer = send("POST", "/offer", there)
        assert (status, offer["train"], offer["stop"], offer["pickup"]) == (200, "T1", "A", "06:54:30")
        assert send("POST", "/book", there) == (200, offer)
        assert send("POST", "/change", there | {"persons": 9})[1]["reason"] == "too_large"
        assert send("POST", "/change", there | {"train": "7:32"})[1]["train"] == "T2"
        assert send("POST", "/book", there | {"id": "late", "train": "gone"})[1]["reason"] == "timing"

        status, error = send("POST", "/book", there | {"train": "7:10"})
        assert status == 400
        assert error["faults"][0].endswith("Market at 07:10; the nearest leave at 07:02 and 07:32")
        assert send("POST", "/book", ["no", "request"])[0] == send("DELETE", "/bookings/nobody")[0] == 400
        assert send("PUT", "/trains/A1/delay", "soon")[0] == send("DELETE", "/notices/7")[0] == 400

        crowd = [{"id": f"c{k}", "train": "T3", "stops": {"C": 0}} for k in range(4)]
        with ThreadPoolExecutor(4) as pool:
            assert all(answer["accepted"] for _, answer in pool.map(partial(send, "POST", "/book"), crowd))
        assert send("DELETE", "/bookings/web/1") == (200, [])
        assert send("POST", "/book", home)[1]["pickup"] == "08:22:00"
        _, (first,) = send("PUT", "/trains/8:20/delay", 600)
        _, (second,) = send("PUT", "/trains/A1/delay", 1200)
        assert (second["request"], second["how"], second["cause"]) == ("home", "moved", "late_train")
        assert send("DELETE", f"/notices/{first['id']}") == (204, None)

    with serving(log) as send:
        assert send("GET", "/notices") == (200, [second])
        _, again = send("POST", "/book", home)
        assert again["earliest"] == second["answer"]["earliest"] == "08:42:00"

    with Dispatcher.open("today.db") as dispatcher:
        assert sorted(dispatcher.promises) == ["c0", "c1", "c2", "c3", "home"]
        assert dispatcher.now >= 4 * 3600
    assert 'INFO booked request "web/1"' in "".join(log)
    assert "Traceback" not in "".join(log)
