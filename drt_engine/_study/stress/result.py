"""What `stress` returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

PUNCTUAL_SECONDS = 300  # the usual limit of "on time" for a bus


@dataclass(frozen=True, repr=False, eq=False)
class Stress:
    """What `stress` found. Figures are means over the replays, and a ``_share`` is a share of the replays.

    Attributes
    ----------
    slower_percent, spread_percent, seed
        The options that it ran with.
    """

    slower_percent: float
    spread_percent: float
    seed: int
    _tables: Mapping[str, Any]  # DataFrames; naming their type would load pandas with the package

    @property
    def riders(self) -> "pd.DataFrame":
        """One row a served request: how late it is picked up and arrives, and whether it misses its train."""
        return self._table("riders")

    @property
    def trips(self) -> "pd.DataFrame":
        """One row a trip, the weakest first."""
        return self._table("trips")

    @property
    def vehicles(self) -> "pd.DataFrame":
        """One row a used vehicle: how late its day ends, and whether that is after its shift."""
        return self._table("vehicles")

    @property
    def replays(self) -> "pd.DataFrame":
        """One row a replay, with the persons who miss their train in it."""
        return self._table("replays")

    def _table(self, name: str) -> "pd.DataFrame":
        table: pd.DataFrame = self._tables[name]
        return table

    @property
    def to_train_persons(self) -> int:
        """The served persons who have a train to catch."""
        return int(self.trips["to_train_persons"].sum())

    @property
    def missed_persons(self) -> float:
        """Those among them who miss it."""
        return float(self.replays["missed_persons"].mean())

    @property
    def missed_share(self) -> float:
        """`missed_persons` for each of `to_train_persons`; 0 if nobody has a train to catch."""
        return self.missed_persons / (self.to_train_persons or 1)

    def summary(self) -> str:
        """The headline figures, as a few lines of text."""
        from drt_engine._study.stress.summary import summarise

        return summarise(self)

    def __repr__(self) -> str:
        return f"<Stress: {self.missed_persons:,.1f} of {self.to_train_persons:,} persons miss their train>"

    def _repr_html_(self) -> str:
        from drt_engine._study.stress.summary import stress_html

        return stress_html(self)
