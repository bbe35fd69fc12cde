"""`stress`: a plan replayed in slower traffic."""

from collections.abc import Callable
from typing import overload

from drt_engine._base.errors import InputError
from drt_engine._base.text import counted
from drt_engine._check.plan import check
from drt_engine._formats.instance.reader import read_instance
from drt_engine._formats.options import CALLBACK, check_options, number, optional, whole
from drt_engine._formats.plan.arguments import InstanceSource, PlanSource, instance_optional
from drt_engine._formats.plan.parser import parse_plan, source_label
from drt_engine._model.instance import Instance
from drt_engine._model.lateness import courses
from drt_engine._model.lookup import Lookup
from drt_engine._model.plan import Plan
from drt_engine._solver.options import SEED
from drt_engine._study.stress.result import Stress

DEFAULT_REPLAYS = 1000  # tells a share to within about 1.5 points
MAX_REPLAYS = 1_000_000
MOST_VIOLATIONS_SHOWN = 5

_TYPES = {
    "slower_percent": number(0, 1000, "a percentage from 0 to 1,000, such as 10"),
    "spread_percent": number(0, 100, "a percentage from 0 to 100, such as 15"),
    "replays": optional(whole(1, MAX_REPLAYS)),
    "seed": SEED,
    "on_progress": CALLBACK,
}


@overload
def stress(
    plan: Plan,
    *,
    slower_percent: float = 10,
    spread_percent: float = 0,
    replays: int | None = None,
    seed: int = 0,
    on_progress: Callable[[float], object] | None = None,
) -> Stress: ...
@overload
def stress(
    instance: InstanceSource,
    plan: PlanSource,
    *,
    slower_percent: float = 10,
    spread_percent: float = 0,
    replays: int | None = None,
    seed: int = 0,
    on_progress: Callable[[float], object] | None = None,
) -> Stress: ...
@instance_optional
def stress(
    instance: InstanceSource,
    plan: PlanSource,
    *,
    slower_percent: float = 10,
    spread_percent: float = 0,
    replays: int | None = None,
    seed: int = 0,
    on_progress: Callable[[float], object] | None = None,
) -> Stress:
    """Replay a plan in slower traffic, and tell who misses a train.

    No bus leaves a call early, and lateness carries along its duty. Holds, layovers and the buffer absorb
    it. Dwell and breaks take as long as planned.

    Parameters
    ----------
    instance, plan
        As for `check`, so ``stress(plan)`` will do for a `Plan`. The plan must keep every rule, but need
        not state its cost rightly.
    slower_percent
        How much longer every drive takes; with a spread, on average.
    spread_percent
        The standard deviation of a drive's time. Above 0, delays are random. A drive shares its luck with
        its neighbours in the duty, and with the other buses at that time.
    replays
        How many random days to draw: by default 1,000. It needs a spread.
    seed
        The same seed gives the same days.
    on_progress
        Called now and then with the share of the replays that is done.

    Returns
    -------
    Stress
        DataFrames of the riders, trips, vehicles and replays, and a ``summary()``.

    Raises
    ------
    InputError
        If the instance or an option cannot be used, or the plan breaks a rule.
    """
    given = slower_percent, spread_percent, replays, seed, on_progress
    options = check_options(dict(zip(_TYPES, given, strict=True)), _TYPES)
    slower, spread, seed = options["slower_percent"], options["spread_percent"], options["seed"]
    if not spread and (options["replays"] or 1) > 1:
        raise InputError("replays: without a spread they are all alike; give spread_percent too, such as 15")
    count = options["replays"] or (DEFAULT_REPLAYS if spread else 1)
    valid = _valid_plan(read_instance(instance), plan)

    from drt_engine._study.stress.replays import run_replays
    from drt_engine._study.stress.tables import tabulate

    days = courses(Lookup(valid.instance), valid.trips, valid.returns)
    totals = run_replays(days, slower / 100, spread / 100, count, seed, on_progress or (lambda share: None))
    return Stress(slower, spread, seed, tabulate(valid, days, totals))


def _valid_plan(instance: Instance, source: PlanSource) -> Plan:
    stated = source if isinstance(source, Plan) else parse_plan(source)
    plan = Plan(instance, 0.0, stated.trips, stated.unserved, returns=stated.returns)
    broken = [one for one in check(instance, plan).violations if one.type != "stale_cost"]
    if broken:
        label = "" if isinstance(source, Plan) else source_label(source)
        raise InputError(
            f"{label or 'plan'}: it has {counted(len(broken), 'violation')}, so it cannot be replayed; "
            "correct what check lists, or give the instance that the plan was made for",
            *(f"{one.type}: {one.message}" for one in broken[:MOST_VIOLATIONS_SHOWN]),
        )
    return plan
