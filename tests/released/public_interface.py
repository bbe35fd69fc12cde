"""Describes what programs and scripts can rely on, as JSON data, and compares two such descriptions.

In a description, a dict may gain keys, a list may gain items at its end, and anything else must stay.
"""

import contextlib
import csv
import dataclasses
import inspect
import io
import json
import math
import os
import re
import signal
import subprocess
import sys
import time
import typing
import warnings
from pathlib import Path

import click
import openpyxl
import pandas as pd
import specimens
from specimens import DATE, INPUTS, SAMPLES, TABLES

import drt_engine
from drt_engine import exact, plot
from drt_engine._cli.app import app

PATIENCE = 600  # seconds; a command may have to compile the kernels


def differences(old, new, *, lists_may_grow=True, place=""):
    """A sentence for each thing in `old` that `new` does not keep."""
    if isinstance(old, dict) and isinstance(new, dict):
        if "parameters" in old and "parameters" in new:
            new = _without_new_defaults(old, new)
        yield from (f"{place}/{key} is gone" for key in old if key not in new)
        pairs = [(key, old[key], new[key]) for key in old if key in new]
    elif isinstance(old, list) and isinstance(new, list):
        if len(new) < len(old) or (len(new) > len(old) and not lists_may_grow):
            yield f"{place} had {len(old)} items, and has {len(new)}"
        pairs = zip(range(len(old)), old, new, strict=False)
    else:
        if old != new and not (isinstance(old, float) and isinstance(new, float) and math.isclose(old, new)):
            yield f"{place} was {old!r}, and is {new!r}"
        return
    for key, was, now in pairs:
        yield from differences(was, now, lists_may_grow=lists_may_grow, place=f"{place}/{key}")


def _without_new_defaults(old, new):
    """A signature as if no required parameter had become optional, which breaks no call."""
    eased = {name for name in old["required"].split() if " = " in new["parameters"].get(name, "")}
    return new | {
        "required": " ".join(sorted(eased.union(new["required"].split()))),
        "parameters": new["parameters"]
        | {name: new["parameters"][name].partition(" = ")[0] for name in eased},
    }


def _unordered(items):
    return dict.fromkeys(sorted(items), True)


def signature(function):
    parameters = inspect.signature(function).parameters.values()
    gathering = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)
    required = [p.name for p in parameters if p.default is p.empty and p.kind not in gathering]
    return {
        "required": " ".join(sorted(required)),  # as text, so that it cannot grow
        "positional": [p.name for p in parameters if p.kind < p.KEYWORD_ONLY],
        "parameters": {
            p.name: p.kind.description + ("" if p.default is p.empty else f" = {p.default!r}")
            for p in parameters
        },
    }


def _member(cls, name):
    member = getattr(cls, name, None)
    if not inspect.isroutine(member) or inspect.ismethoddescriptor(member):
        return "attribute"
    return {"kind": type(inspect.getattr_static(cls, name)).__name__, **signature(member)}


def _choices(hint):
    if typing.get_origin(hint) is typing.Literal:
        return typing.get_args(hint)
    return [choice for part in typing.get_args(hint) for choice in _choices(part)]


def class_(cls):
    if dataclasses.is_dataclass(cls):
        fields = [field.name for field in dataclasses.fields(cls)]
    else:
        fields = list(getattr(cls, "__struct_fields__", ()))
    hints = typing.get_type_hints(cls) if fields else {}
    names = {*fields, *dir(cls)} - set(dir(Exception))
    return {
        "bases": _unordered(base.__name__ for base in cls.__mro__ if base.__module__ == "builtins"),
        "constructor": signature(cls),
        "fields": fields,
        "choices": {name: _unordered(_choices(hints[name])) for name in fields if _choices(hints[name])},
        "hashable": cls.__hash__ is not None,
        "members": {
            name: _member(cls, name) for name in sorted(names) if name[0] != "_" or name == "__bool__"
        },
    }


def names(folder):
    """The public names, and the classes of an instance's parts. Violation types are among the choices."""
    found = {"drt_engine.__version__": type(drt_engine.__version__).__name__}
    for module in (drt_engine, exact, plot):
        for name in module.__all__:
            thing = getattr(module, name)
            found[f"{module.__name__}.{name}"] = class_(thing) if inspect.isclass(thing) else signature(thing)
    town = specimens.town()
    found |= {f"Instance.{table}[0]": class_(type(getattr(town, table)[0])) for table in TABLES}
    return found | {f"Instance.{p}": class_(type(getattr(town, p))) for p in ("rules", "weights", "walking")}


def _parameter(parameter):
    about = parameter.to_info_dict()
    default = about["default"]
    # Most defaults are left to the function that is called, and only the help states them.
    stated = re.search(r"\[default: ([\d. ]+|hard|soft|none|auto)\]", about.get("help") or "")
    if default is None and stated:
        default = stated[1]
    return {
        "takes": "nothing" if about.get("is_flag") else about["nargs"],
        "repeats": about["multiple"],
        "default": str(bool(default) if about.get("is_flag") else default),
        "choices": _unordered(about["type"].get("choices", ())),
        "number": {click.INT: "whole", click.FLOAT: "any"}.get(parameter.type),
    }


def command(one):
    context = click.Context(one, **app.context_settings)
    options = [p for p in one.get_params(context) if isinstance(p, click.Option)]
    arguments = [p for p in one.params if isinstance(p, click.Argument)]
    return {
        "required": f"{sum(p.required for p in arguments)} arguments, "
        f"{sum(p.required for p in options)} flags",
        "arguments": [_parameter(p) for p in arguments],
        "flags": {
            flag: _parameter(p) | {"required": p.required}
            for p in options
            for flag in sorted(p.opts + p.secondary_opts)
        },
    }


def commands(folder):
    return {"drt-engine": command(app)} | {name: command(one) for name, one in app.commands.items()}


def _start(line, folder):
    words = [word.format(inputs=INPUTS, samples=SAMPLES) for word in line.split()]
    environment = os.environ | {"PYTHONPATH": str(Path(drt_engine.__file__).parent.parent)}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
    return subprocess.Popen(
        [sys.executable, "-m", "drt_engine", *words], cwd=folder, env=environment, **pipes
    )


def _run(line, folder):
    with _start(line, folder) as process:
        printed, errors = process.communicate(timeout=PATIENCE)
    assert "Traceback" not in errors, errors  # a crash has the status of a broken rule
    return process.returncode, printed


def _interrupted(folder):
    os.mkfifo(pipe := folder / "pipe.json")
    with _start("solve pipe.json", folder) as process:
        while process.poll() is None:
            # Opening fails until the command has opened the other end.
            with contextlib.suppress(OSError), open(os.open(pipe, os.O_WRONLY | os.O_NONBLOCK), "wb"):
                process.send_signal(signal.SIGINT)
                process.communicate(timeout=PATIENCE)
            time.sleep(0.01)
    return process.returncode


def _own(columns):
    """Without the columns of the user's extras, which stay behind any new ones."""
    return [name for name in columns if not name.startswith("extra_")]


def _header(text):
    return _own(next(csv.reader(io.StringIO(text))))


BUILD = (
    "build --bookings {inputs}/bookings.csv --fleet {inputs}/fleet.csv --gtfs {inputs}/gtfs "
    f"--stops {{inputs}}/stops.csv --date {DATE} -o built.json"
)
TRAINS = f"trains --gtfs {{inputs}}/gtfs --station Mid --date {DATE}"
COMPARE = "compare {samples}/village.json --vehicles 1,2 --iterations 10 -o -"
RUNS = (
    "--version",
    "slove",
    "generate 3 -o generated.json",
    "generate 3 --sync never",
    BUILD,
    f"{BUILD} --strict",
    TRAINS,
    COMPARE,
    "solve {samples}/village.json --iterations 10",
    "solve absent.json",
    "solve infeasible.json --iterations 10",
    "exact {samples}/village.json",
    "exact infeasible.json",
    "simulate {samples}/village.json --hindsight-seconds 0.05",
    "check {samples}/village.json {samples}/village-plan.json",
    "check {samples}/village.json broken.json",
    "check {samples}/village.json absent.json",
    "report {samples}/village.json {samples}/village-plan.json -o page.html",
    "report {samples}/village.json broken.json -o page.html",
    "export {samples}/village.json {samples}/village-plan.json -o export",
    "export {samples}/village.json broken.json -o export",
)


def runs(folder):
    """The exit statuses of real runs, their CSV columns, and the settings that they give an instance."""
    specimens.too_many_vehicles().write(folder / "infeasible.json")
    (folder / "broken.json").write_text(json.dumps(specimens.village_plan().to_dict() | {"unserved": []}))
    done = {line: _run(line, folder) for line in RUNS}
    made = {name: drt_engine.read_instance(folder / name) for name in ("built.json", "generated.json")}
    return {
        "statuses": {line: status for line, (status, _) in done.items()} | {"Ctrl-C": _interrupted(folder)},
        "columns": {"trains": _header(done[TRAINS][1]), "compare": _header(done[COMPARE][1])},
        "settings": {
            name: {part: specimens.contents(getattr(one, part)) for part in ("rules", "weights", "walking")}
            for name, one in made.items()
        },
    }


def _columns(table):
    kinds = {"b": "boolean", "i": "integer", "u": "integer", "f": "float", "m": "duration", "M": "datetime"}
    return [f"{name}: {kinds.get(dtype.kind, 'other')}" for name, dtype in table.dtypes.items()]


def _plans():
    """With latitudes and streets, and with x and y."""
    return {"town": specimens.solved(specimens.town()), "generated": specimens.solved(drt_engine.generate(5))}


def tables(folder):
    frames = {
        "trains": drt_engine.trains(INPUTS / "gtfs", "Mid", DATE),
        "compare": drt_engine.compare(specimens.village(), vehicles=[1, 2], iterations=10),
    }
    every_field = drt_engine.read_instance(SAMPLES / "instance-1.json")
    frames |= {f"every field: to_frames {part}": value for part, value in every_field.to_frames().items()}
    for name, plan in _plans().items():
        for method in ("riders_table", "trips_table", "visits_table"):
            frames[f"{name}: {method}"] = getattr(plan, method)()
        frames |= {f"{name}: to_frames {part}": value for part, value in plan.instance.to_frames().items()}
    return {
        name: _columns(one) if isinstance(one, pd.DataFrame) else "no table" for name, one in frames.items()
    }


def exports(folder):
    found = {}
    for name, plan in _plans().items():
        with warnings.catch_warnings(action="ignore"):
            paths = drt_engine.export(plan.instance, plan, folder / name)
        book = openpyxl.load_workbook(folder / name / "riders.xlsx")
        features = json.loads((folder / name / "plan.geojson").read_text(encoding="utf-8"))["features"]
        found[name] = {
            "files": [path.name for path in paths],
            "riders.csv": _header((folder / name / "riders.csv").read_text(encoding="utf-8")),
            "riders.xlsx": [{sheet.title: _own(cell.value for cell in sheet[1])} for sheet in book],
            "plan.geojson": {one["properties"]["kind"]: _unordered(one["properties"]) for one in features},
        }
    return found


def reasons(folder):
    """The code that each case gets, including the codes that no annotation lists."""
    request = {"id": "new", "train": "T2", "stops": {"C": 0}}
    changes = {
        "no stops": {"stops": {}},
        "a large party": {"persons": 9},
        "no bus in time": {"train": "T1"},
        "a window that has closed": {"window": ["06:00", "06:10"]},
        "an id that is taken": {"id": "R3", "persons": 2},
    }
    dispatcher = specimens.mid_day(specimens.village())
    cut_off = specimens.village().to_dict()["travel"]
    cut_off["seconds"][cut_off["ids"].index("C")] = [0 if place == "C" else None for place in cut_off["ids"]]
    plans = {
        "town": specimens.solved(specimens.town()),
        "short trips": specimens.solved(specimens.village(rules={"max_trip_metres": 3000})),
        "no roads": specimens.solved(specimens.village(travel=cut_off)),
        "before the day": drt_engine.Dispatcher(specimens.village()).plan,
        "mid-day": dispatcher.plan,
    }
    found = {case: dispatcher.offer(request | change).reason for case, change in changes.items()}
    return found | {name: " ".join(plan.riders_table().reason.dropna()) for name, plan in plans.items()}


SECTIONS = {one.__name__: one for one in (names, commands, runs, tables, exports, reasons)}
"""Each takes an empty folder to work in."""
