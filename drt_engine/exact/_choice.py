"""Which model suits an instance, or why none does. Quick, and free of heavy imports."""

from collections import Counter
from importlib.util import find_spec

from drt_engine._base.errors import InputError
from drt_engine._model.instance import Instance, operator_fields, whole_day_fields
from drt_engine._model.morning import require_morning
from drt_engine.exact._arcs.slots import count_arcs, origins_of
from drt_engine.exact._data import ModelData
from drt_engine.exact._result import Model

# A label holds its requests in one int64, and in another its stops that several requests could use.
MAX_REQUESTS = 60
MAX_SHARED_STOPS = 60
MAX_PLACES = 400  # the labelling finds shortest paths between all of them
MAX_KINDS = 20  # each is labelled on its own
MAX_ARCS = 50_000  # takes Pyomo about ten seconds to build

_ADVICE = "use drt_engine.solve (drt-engine solve), or cut out a part of the instance"


def require_extra() -> None:
    if missing := [name for name in ("pyomo", "highspy") if find_spec(name) is None]:
        needs = " and ".join(missing)
        raise ImportError(f'the exact model needs {needs}; run: pip install "drt-engine[exact]"')


def read_data(instance: Instance) -> ModelData:
    for count, limit, noun in (
        (len(instance.requests), MAX_REQUESTS, "requests"),
        (len(instance.vehicles), MAX_KINDS, "kinds of vehicle"),
    ):
        if count > limit:
            raise InputError(
                f"too large for the exact model: {count:,} {noun}, of {limit} at most; {_ADVICE}"
            )
    return ModelData(instance)


def choose(data: ModelData, wanted: str) -> Model:
    if wanted == "trips":
        require_morning(data.instance, 'the model "trips"', 'give the model "arcs"')
    obstacle = _obstacle_to_trips(data)
    if wanted != "arcs" and obstacle is None:
        return "trips"
    if wanted == "trips":
        raise InputError(f'model: "trips" cannot be used, as {obstacle}; give "arcs"')
    if (arcs := count_arcs(data)) > MAX_ARCS:
        raise InputError(f"too large for the arc model: {arcs:,} arcs, of {MAX_ARCS:,} at most; {_ADVICE}")
    return "arcs"


def _obstacle_to_trips(data: ModelData) -> str | None:
    if whole_day_fields(data.instance) or operator_fields(data.instance):
        return "it covers only mornings without an operator's rules"
    if any(kind.max_trips != 1 for kind in data.kinds.values()):
        return "it needs max_trips to be 1 for every vehicle"
    users = Counter(stop for party in data.parties for stop in party.walks)
    if sum(count > 1 for count in users.values()) > MAX_SHARED_STOPS:
        return f"more than {MAX_SHARED_STOPS} stops are candidates of several requests"
    if len(users) + len(origins_of(data)) > MAX_PLACES:
        return f"more than {MAX_PLACES} stops and depots are in use"
    return None
