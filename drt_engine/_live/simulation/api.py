"""`simulate`: checks its options, runs the day live, and plans it again with hindsight."""

import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from drt_engine._base.frozen import FrozenDict
from drt_engine._formats.instance.reader import read_instance
from drt_engine._formats.options import CALLBACK, check_options, is_number, number, optional, such_that
from drt_engine._formats.values import ValueType
from drt_engine._live import tuning
from drt_engine._live.dispatcher import Dispatcher
from drt_engine._live.simulation import outcome, scenario
from drt_engine._live.simulation.replay import Replay
from drt_engine._live.simulation.result import Simulation
from drt_engine._model.instance import Instance, operator_fields, whole_day_fields, with_rows
from drt_engine._model.plan import Plan
from drt_engine._solver.api import solve

_WORKERS = 2
"""Of a repeatable hindsight, which must not depend on the machine's cores."""


def _range(most: int, wanted: str) -> ValueType:
    def holds(value: Any) -> bool:
        ends = value.tolist() if isinstance(value, np.ndarray) else value
        pair = isinstance(ends, list | tuple) and len(ends) == 2
        return pair and all(is_number(end, 0, most) for end in ends) and bool(ends[0] <= ends[1])

    return such_that(holds, f"the least and the most, {wanted}")


_SHARE = number(0, 1, "a share from 0 to 1, such as 0.1 for a tenth")
_TYPES = {
    "lead_minutes": _range(10**6, "such as 45 and 120"),
    "deadline_minutes": optional(number(0, 10**6)),
    "improve_seconds": number(0, 10**6),
    "hindsight_seconds": optional(number(0, 10**6)),
    "on_progress": CALLBACK,
    "cancel_share": _SHARE,
    "late_share": _SHARE,
    "late_minutes": _range(24 * 60, "from 0 to 1,440, such as 2 and 10"),
    "notice_minutes": number(0, 10**6),
}


def simulate(
    instance: Instance | str | os.PathLike[str] | Mapping[str, Any],
    *,
    lead_minutes: Sequence[float] = (45, 120),
    deadline_minutes: float | None = None,
    improve_seconds: float = 0.02,
    hindsight_seconds: float | None = None,
    margin_seconds: int = 180,
    seed: int = 0,
    on_progress: Callable[[float], object] | None = None,
    cancel_share: float = 0.0,
    late_share: float = 0.0,
    late_minutes: Sequence[float] = (2, 10),
    notice_minutes: float = 15,
    repeatable: bool = False,
) -> Simulation:
    """Book an instance's requests one by one with a `Dispatcher`, and compare that with knowing them all.

    Parameters
    ----------
    instance
        An `Instance`, or its path or dict. Requests are booked in the order of their ``booked_at``.
    lead_minutes
        The least and most minutes before its train at which a request without ``booked_at`` is booked.
    deadline_minutes
        Bookings that come later than this before their train come at this deadline instead.
    improve_seconds
        Of `Dispatcher.improve` after each booking, cancellation and delay.
    hindsight_seconds
        The time limit of `solve`. By default it stops by itself.
    margin_seconds
        As for `Dispatcher`.
    seed
        Of the lead times, the cancellations, the delays and the searches.
    on_progress
        Called with the share of the requests that has been booked.
    cancel_share
        Of the requests. Each is cancelled at a random time between its booking and its pickup interval.
    late_share, late_minutes
        The share of the trains that are late, and the least and most minutes by which. Each row of the
        instance's trains counts as one train.
    notice_minutes
        How long before a train's time in the timetable its delay becomes known.
    repeatable
        Whether the searches count iterations in place of seconds, so that the same options give the same
        day. Otherwise runs differ a little.

    Raises
    ------
    InputError
        If an option cannot be used, or a `Dispatcher` cannot run the instance.
    """
    given = (lead_minutes, deadline_minutes, improve_seconds, hindsight_seconds, on_progress)
    trouble = (cancel_share, late_share, late_minutes, notice_minutes)
    options = check_options(dict(zip(_TYPES, given + trouble, strict=True)), _TYPES)
    instance = read_instance(instance)
    dispatcher = Dispatcher(
        with_rows(instance, ()), margin_seconds=margin_seconds, seed=seed, repeatable=repeatable
    )
    day = scenario.Scenario(
        scenario.booking_times(instance, lead_minutes, options["deadline_minutes"], int(seed)),
        scenario.cancellations(instance, options["cancel_share"], int(seed)),
        scenario.delays(instance, options["late_share"], late_minutes, int(seed)),
        round(60 * options["notice_minutes"]),
    )
    replay = Replay(instance, day, dispatcher)
    replay.run(improve_seconds, on_progress)
    plan = outcome.with_refused(instance, day, dispatcher.plan, replay.refused)
    truth = scenario.in_hindsight(instance, day)
    missed, cost = outcome.as_it_went(plan, dispatcher.deviations, truth)
    return Simulation(
        plan,
        _hindsight(truth, options["hindsight_seconds"], seed, repeatable),
        tuple(replay.offer_seconds),
        tuple(replay.book_seconds),
        cancelled=tuple(day.cancellations),
        delays=FrozenDict(day.delays),
        broken=dispatcher.notices,
        missed=missed,
        real_cost=None if cost == plan.cost else cost,
    )


def _hindsight(instance: Instance, seconds: float | None, seed: int, repeatable: bool) -> Plan:
    if not repeatable:
        return solve(instance, time_limit=seconds, seed=seed)
    pace = tuning.DAY_PACE if whole_day_fields(instance) + operator_fields(instance) else tuning.MORNING_PACE
    iterations = None if seconds is None else int(seconds * pace)
    return solve(instance, iterations=iterations, seed=seed, workers=_WORKERS)
