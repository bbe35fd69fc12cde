"""The files and pickles that a release wrote open, and hold what they held."""

import copy
import importlib
import json
import os
import pickle
import pickletools
import subprocess
import sys

import pytest
from public_interface import differences
from record import PROTOCOLS
from specimens import MARGIN, contents, read_files

import drt_engine
from drt_engine._base.moved import MOVED


def lost(recorded, objects):
    found = {name: contents(one) for name, one in objects.items()}
    return list(differences(json.loads(recorded.read_text()), found, lists_may_grow=False))


def unpickled(stored, name, protocol=4):
    return pickle.loads((stored / "pickles" / str(protocol) / name).read_bytes())


def test_files_open_whole(stored):
    assert lost(stored / "files.json", read_files(stored / "files")) == []


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_pickles_load_whole_and_can_be_pickled_again(stored, protocol):
    names = [path.name for path in (stored / "pickles" / str(protocol)).iterdir()]
    objects = {name: unpickled(stored, name, protocol) for name in names}
    assert lost(stored / "pickles.json", objects) == []
    assert lost(stored / "pickles.json", pickle.loads(pickle.dumps(objects))) == []


def test_every_public_class_has_a_pickle_that_gives_todays_class(release, stored):
    names = json.loads((release / "interface.json").read_text(encoding="utf-8"))["names"]
    public = [name.rpartition(".") for name in names if name.startswith("drt_engine.")]
    things = [getattr(importlib.import_module(module), name) for module, _, name in public]
    loaded = {type(unpickled(stored, path.name)) for path in (stored / "pickles" / "4").iterdir()}
    assert {thing for thing in things if isinstance(thing, type)} <= loaded


def test_pickles_load_in_a_process_that_has_not_imported_the_package(root, stored):
    """The first module that a pickle names has to be found while the package itself is being imported."""
    by_first_module = {}
    for path in sorted((stored / "pickles" / "2").iterdir()):
        named = (word for code, word, _ in pickletools.genops(path.read_bytes()) if code.name == "GLOBAL")
        by_first_module[next(word for word in named if word.startswith("drt_engine")).split()[0]] = path.name
    program = "import pickle, sys; print(*(type(pickle.load(open(p, 'rb'))).__name__ for p in sys.argv[1:]))"
    for turn, name in enumerate(by_first_module.values()):
        path = stored / "pickles" / str(PROTOCOLS[turn % len(PROTOCOLS)]) / name
        environment = os.environ | {"PYTHONPATH": str(root)}
        printed = subprocess.check_output([sys.executable, "-c", program, path], env=environment, text=True)
        assert printed.strip() == type(unpickled(stored, name)).__name__


@pytest.mark.parametrize("source", [*PROTOCOLS, "dispatcher.json", "large-dispatcher.json"])
def test_a_dispatcher_goes_on_with_its_day(stored, source):
    if source in PROTOCOLS:
        dispatcher = unpickled(stored, "dispatcher", source)
    else:
        dispatcher = drt_engine.Dispatcher.load(stored / "files" / source)
    departed, promises = dispatcher.plan.trips[0], dict(dispatcher.promises)
    request = {"id": "new", "train": "T2", "stops": {"C": 0}}

    (broken,) = copy.copy(dispatcher).withdraw("bus", 1)
    assert broken.how == "dropped"  # as bus 2 is still withdrawn
    answer = dispatcher.book(request)
    assert answer.accepted
    assert answer.pickup - answer.earliest == MARGIN
    assert promises.items() <= dispatcher.promises.items()
    (trip,) = dispatcher.advance("08:00")  # the first trip does not depart again
    assert set(trip.visits[0].requests) == {"R3", "new"}
    assert dispatcher.plan.trips == (departed, trip)
    assert drt_engine.check(dispatcher.instance, dispatcher.plan).valid


@pytest.mark.parametrize("source", ["file", "pickle"])
def test_stored_streets_still_give_routes_and_walks(stored, source, tmp_path):
    plan = unpickled(stored, "plan") if source == "pickle" else read_files(stored / "files")["town-plan.json"]
    drt_engine.export(plan.instance, plan, tmp_path)
    features = json.loads((tmp_path / "plan.geojson").read_text(encoding="utf-8"))["features"]
    assert [10.502, 0.012] in features[0]["geometry"]["coordinates"]  # the bend in the only road
    request = {"id": "new", "lat": 0.014, "lon": 10.5007, "train": plan.instance.trains[-1].id}
    assert drt_engine.Dispatcher(plan.instance).offer(request).stop == "A"


@pytest.mark.parametrize(("former", "present"), MOVED.items())
def test_a_former_module_is_the_present_one(former, present):
    module = importlib.import_module(former)
    assert module is importlib.import_module(present)
    assert module.__spec__.name == present


@pytest.mark.parametrize("name", ["drt_engine._absent", "drt_engine._io.absent", "drt_engine._i"])
def test_other_modules_are_still_not_found(name):
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module(name)
