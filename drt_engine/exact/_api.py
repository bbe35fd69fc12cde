"""`solve` and `write_model`: they check their input, then load the solvers."""

import math
import os
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal

from drt_engine._base.errors import InputError
from drt_engine._base.files import write_atomically
from drt_engine._base.quote import escape
from drt_engine._formats.instance.reader import read_instance
from drt_engine._formats.options import check_options, one_of, optional, whole
from drt_engine._model.instance import Instance
from drt_engine._solver.options import read_options
from drt_engine.exact._choice import choose, read_data, require_extra
from drt_engine.exact._proof import Clock, OutOfTimeError, Proof
from drt_engine.exact._result import Model, Result, Status

_TYPES = {
    "model": one_of("auto", "arcs", "trips"),
    "objective": one_of("cost", "unserved"),
    "max_unserved": optional(whole(0, math.inf, "a whole number, 0 or more")),
}


def solve(
    instance: Instance | str | os.PathLike[str] | Mapping[str, Any],
    *,
    time_limit: float | None = 300.0,
    model: Literal["auto", "arcs", "trips"] = "auto",
) -> Result:
    """Find the plan that serves the most persons at the least cost, and prove it.

    Parameters
    ----------
    instance
        An `Instance`, the path of its JSON file, or that file's content as a dict.
    time_limit
        Seconds of wall time, building the model included, and imports and compilation aside. None sets
        no limit.
    model
        ``"arcs"`` is the paper's program, widened to every rule. ``"trips"`` is set partitioning, which
        proves far larger instances but needs ``max_trips`` to be 1. It covers no rides home, holds or
        returns, and of an operator's rules only the buffer. ``"auto"`` takes it where it can.

    Returns
    -------
    Result
        The best plan found, the bounds and the status.

    Raises
    ------
    InputError
        If the instance or an option cannot be used, or the instance is far too large.
    ImportError
        If the extra ``exact`` is not installed.
    RuntimeError
        If HiGHS crashes, or fails and so leaves the proof unfinished.
    """
    time_limit = read_options(time_limit=time_limit).time_limit
    check_options({"model": model}, _TYPES)
    require_extra()
    data = read_data(read_instance(instance))
    chosen = choose(data, model)

    from drt_engine.exact import _engine
    from drt_engine.exact._arcs import proof as arcs
    from drt_engine.exact._trips import pricing
    from drt_engine.exact._trips import proof as trips

    _engine.load(data.instance)
    if chosen == "trips":
        pricing.load()
    clock, proof = Clock(time_limit), Proof(data)
    searched = _engine.search(data.instance, time_limit)
    with suppress(OutOfTimeError):
        if chosen == "trips":
            proof.offer(searched)
            trips.prove(data, proof, clock)
        else:
            # This model never sees the engine's plan, so that each is a test of the other.
            arcs.prove(data, proof, clock)
    proof.offer(searched)
    proof.offer(())  # serving nobody is a plan too, unless every vehicle must move
    return _conclude(proof, chosen, clock)


def _conclude(proof: Proof, model: Model, clock: Clock) -> Result:
    from drt_engine.exact._engine import explain
    from drt_engine.exact._highs import ADVICE

    if proof.contradicted:
        raise RuntimeError(f"a valid plan beats the bound of the {model} model; please report this instance")
    status: Status = "infeasible" if proof.infeasible else "optimal" if proof.optimal else "time_limit"
    if status == "time_limit" and proof.failures:
        raise RuntimeError(f"{proof.failures[0]}, so the proof is unfinished; {ADVICE}")
    return Result(
        status=status,
        plan=None if proof.plan is None else explain(proof.plan),
        lower_bound=proof.cost_bound if status == "time_limit" else proof.cost,
        unserved_bound=0 if proof.infeasible else proof.unserved_bound,
        model=model,
        seconds=clock.elapsed(),
    )


def write_model(
    instance: Instance | str | os.PathLike[str] | Mapping[str, Any],
    path: str | os.PathLike[str],
    *,
    objective: Literal["cost", "unserved"] = "cost",
    max_unserved: int | None = None,
) -> None:
    """Save the arc model for another solver.

    Parameters
    ----------
    instance
        An `Instance`, the path of its JSON file, or that file's content as a dict.
    path
        Ends in ``.lp`` or ``.mps``, which chooses the format. The file is replaced whole or not at all.
    objective
        A file holds one stage: it minimises the cost, or the unserved persons.
    max_unserved
        The most persons that may be left unserved. The default is 0 for the cost, and else no limit.

    Raises
    ------
    InputError
        If the instance or an option cannot be used, the instance is far too large, or the file cannot be
        written.
    ImportError
        If the extra ``exact`` is not installed.
    """
    suffix = Path(path).suffix.lower()
    if suffix not in (".lp", ".mps"):
        raise InputError(f"{escape(os.fspath(path))}: the format is unknown; name a .lp or .mps file")
    limit = check_options({"objective": objective, "max_unserved": max_unserved}, _TYPES)["max_unserved"]
    if limit is None and objective == "cost":
        limit = 0
    require_extra()
    data = read_data(read_instance(instance))
    choose(data, "arcs")

    from pyomo.environ import Objective

    from drt_engine.exact._arcs.model import build

    program = build(data, Clock(None))
    program.unserved.setub(data.persons if limit is None else min(limit, data.persons))
    program.objective = Objective(expr=getattr(program, objective))
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, f"model{suffix}")
        program.write(str(draft), io_options={"symbolic_solver_labels": True})
        write_atomically(path, draft.read_bytes())
