"""Hands a Pyomo model to HiGHS.

Pyomo's own interfaces redirect the whole process's output while they solve, and watch neither the clock nor
Ctrl-C while they translate.
"""

import math
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import Future, wait
from typing import Any, NamedTuple

import highspy
import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from drt_engine.exact._proof import Clock

ADVICE = "upgrade highspy, try the other model, or give weights that are closer in size"
_OPTIONS = {"output_flag": False, "mip_rel_gap": 0.0, "mip_abs_gap": 1e-6}
_POLL_SECONDS = 0.05
_Status = highspy.HighsModelStatus
# No model here is unbounded, so the last means infeasible too.
_INFEASIBLE = (_Status.kInfeasible, _Status.kUnboundedOrInfeasible)


class Outcome(NamedTuple):
    found: bool  # if so, the model's variables hold the solution
    bound: float  # infinite if the model is infeasible
    finished: bool


def add_blocks(model: Any, blocks: Iterable[Callable[[Any], Iterable[Any]]], clock: Clock) -> None:
    """Add each function's constraints under the function's name. One that has none is left out."""
    for block in blocks:
        rows = pyo.ConstraintList()
        model.add_component(block.__name__, rows)
        for row in block(model):
            clock.left()
            if row is not True:  # what a comparison of two empty sums comes to
                rows.add(row)
        if not len(rows):
            model.del_component(rows)


def new_solver() -> Any:
    solver = highspy.Highs()
    for name, value in _OPTIONS.items():
        solver.setOptionValue(name, value)
    return solver


def run(solver: Any, failures: list[str]) -> bool:
    """Whether it found an optimum. Any other end than infeasibility or the time limit joins `failures`."""
    try:
        solver.run()
    except MemoryError:
        raise
    except Exception as error:
        raise RuntimeError(f"HiGHS {solver.version()} crashed: {error!r}; {ADVICE}") from error
    status = solver.getModelStatus()
    if status not in (_Status.kOptimal, _Status.kTimeLimit, *_INFEASIBLE):
        failures.append(f'HiGHS {solver.version()} stopped with "{solver.modelStatusToString(status)}"')
    return bool(status == _Status.kOptimal)


def minimise(model: Any, objective: Any, clock: Clock, failures: list[str], **options: Any) -> Outcome:
    solver = new_solver()
    variables = list(model.component_data_objects(pyo.Var))
    _load(solver, model, variables, objective, clock)
    for name, value in {**options, "time_limit": clock.left()}.items():
        solver.setOptionValue(name, value)
    _run_in_thread(solver, failures)

    status, info = solver.getModelStatus(), solver.getInfo()
    if status in _INFEASIBLE:
        return Outcome(found=False, bound=math.inf, finished=True)
    found = info.primal_solution_status == highspy.kSolutionStatusFeasible
    if found:
        for variable, value in zip(variables, solver.getSolution().col_value, strict=True):
            variable.set_value(value, skip_validation=True)
    bound = info.mip_dual_bound if status in (_Status.kOptimal, _Status.kTimeLimit) else -math.inf
    return Outcome(found=found, bound=bound, finished=status == _Status.kOptimal)


def _load(solver: Any, model: Any, variables: list[Any], objective: Any, clock: Clock) -> None:
    columns = {id(variable): column for column, variable in enumerate(variables)}
    lower, upper, starts, values = [], [], [], []
    indices: list[int] = []
    for row in model.component_data_objects(pyo.Constraint, active=True):
        clock.left()
        low, body, high = row.to_bounded_expression(evaluate_bounds=True)
        terms = generate_standard_repn(body, quadratic=False)
        lower.append(-math.inf if low is None else low - terms.constant)
        upper.append(math.inf if high is None else high - terms.constant)
        starts.append(len(indices))
        indices += [columns[id(variable)] for variable in terms.linear_vars]
        values += terms.linear_coefs
    terms, costs = generate_standard_repn(objective, quadratic=False), np.zeros(len(variables))
    costs[[columns[id(variable)] for variable in terms.linear_vars]] = terms.linear_coefs

    size, everything = len(variables), np.arange(len(variables), dtype=np.int32)
    bounds = np.array([variable.bounds for variable in variables], float)
    whole = np.array([variable.is_integer() for variable in variables], np.uint8)
    answers = (
        solver.addVars(size, bounds[:, 0].copy(), bounds[:, 1].copy()),
        solver.changeColsCost(size, everything, costs),
        solver.changeColsIntegrality(size, everything, whole),
        solver.changeObjectiveOffset(terms.constant),
        solver.addRows(len(lower), lower, upper, len(indices), starts, indices, values),
    )
    if highspy.HighsStatus.kError in answers:
        raise RuntimeError("HiGHS refused the model")


def _run_in_thread(solver: Any, failures: list[str]) -> None:
    """Solve on another thread, so that this one can take Ctrl-C."""
    cancelled = threading.Event()
    solved: Future[bool] = Future()

    def work() -> None:
        try:
            solved.set_result(run(solver, failures))
        except BaseException as error:
            solved.set_exception(error)

    solver.cbMipInterrupt.subscribe(lambda event: event.interrupt(cancelled.is_set()))
    threading.Thread(target=work, name="highs").start()
    try:
        while not solved.done():
            wait([solved], _POLL_SECONDS)
    finally:
        cancelled.set()
    solved.result()
