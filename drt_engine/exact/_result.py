"""What `exact.solve` returns."""

from dataclasses import dataclass
from typing import Literal

from drt_engine._model.plan import Plan

Status = Literal["optimal", "time_limit", "infeasible"]
Model = Literal["arcs", "trips"]


@dataclass(frozen=True, kw_only=True)
class Result:
    """The best plan found, and how much has been proven about it.

    Attributes
    ----------
    status
        ``"optimal"``: no plan serves more persons, and none that serves as many is cheaper.
        ``"infeasible"``: no plan uses every vehicle, as ``use_all_vehicles`` demands.
        ``"time_limit"``: the proof is unfinished, and the two bounds say how far it came.
    plan
        Has passed `check`. None if no plan was found, which only ``use_all_vehicles`` can cause.
    lower_bound
        No plan that serves at least as many persons as `plan` costs less. It is 0 until the number of
        persons is proven, the plan's cost if that is optimal, and infinite if there can be no plan.
    unserved_bound
        Every plan leaves at least this many persons unserved.
    model
        ``"arcs"`` or ``"trips"``.
    seconds
        Wall time, compilation aside.
    """

    status: Status
    plan: Plan | None
    lower_bound: float
    unserved_bound: int
    model: Model
    seconds: float

    @property
    def gap(self) -> float | None:
        """The share of the plan's cost that lies above `lower_bound`; None while more might be served."""
        if self.plan is None or self.plan.unserved_persons > self.unserved_bound:
            return None
        return 1 - self.lower_bound / self.plan.cost if self.plan.cost else 0.0

    def summary(self) -> str:
        """The status and what it proves, as two lines of text."""
        if self.status == "infeasible":
            proven = "no plan can use every vehicle"
        elif self.plan is None:
            proven = "nothing: a plan that uses every vehicle was neither found nor ruled out"
        elif self.status == "optimal":
            proven = "no plan serves more persons, or as many at a lower cost"
        elif self.gap is None:
            proven = f"at least {self.unserved_bound:,} unserved; a plan that serves more persons may exist"
        else:
            proven = f"no plan serves more persons; lower bound {self.lower_bound:,.4f}, gap {self.gap:.2%}"
        return f"Status    {self.status} ({self.model} model, {self.seconds:.1f} s)\nProven    {proven}"
