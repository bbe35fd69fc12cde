"""What `check` returns."""

from typing import Any, Literal

from msgspec import Struct

from drt_engine._model.plan import CostParts

ViolationType = Literal[
    "unknown_id",
    "missing_request",
    "duplicate_request",
    "empty_trip",
    "empty_visit",
    "repeated_stop",
    "no_road",
    "wrong_time",
    "wrong_stop",
    "wrong_station",
    "window",
    "missed_train",
    "early_arrival",
    "seats",
    "trip_duration",
    "trip_distance",
    "vehicle_number",
    "max_trips",
    "wrong_origin",
    "overlap",
    "shift",
    "idle_vehicle",
    "stale_cost",
    "empty_call",
    "long_hold",
    "early_boarding",
    "late_boarding",
    "missing_return",
    "wrong_return",
    "long_ride",
    "spaces",
    "missed_buffer",
    "missed_break",
]


class Violation(Struct, frozen=True):
    """One broken rule.

    Attributes
    ----------
    type
        Which rule, such as ``"window"``. New rules will bring new types.
    message
        A sentence with the place and the figures. Its wording may change.
    trip
        The position in the plan's ``trips`` of the trip concerned, if there is one. For a return, that is
        the last trip of its vehicle.
    request
        The id of the request concerned, if there is one.
    """

    type: ViolationType
    message: str
    trip: int | None = None
    request: str | None = None


class Verdict(Struct, frozen=True, kw_only=True):
    """The outcome of `check`. It is true if the plan is valid.

    Attributes
    ----------
    violations
        Every broken rule.
    cost, parts
        Recomputed from the trips and returns, leaving out unknown ids and legs without a road.
    unserved_persons
        The persons whom no trip carries, whether the plan lists them as unserved or not.
    """

    violations: tuple[Violation, ...]
    cost: float
    parts: CostParts
    unserved_persons: int

    @property
    def valid(self) -> bool:
        """Whether the plan keeps every rule and states its cost correctly."""
        return not self.violations

    def __bool__(self) -> bool:
        return self.valid

    def _repr_html_(self) -> str:
        from drt_engine._output.notebook.plan import verdict_html

        return verdict_html(self)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        from drt_engine._output.notebook.plan import verdict_text

        printer.text(verdict_text(self))
