"""What the paper reports in section 5. No other figure on the page is typed."""

from typing import NamedTuple


class Published(NamedTuple):
    """A row of Table 5, in minutes and kilometres."""

    cplex: float
    colony: float
    cplex_minutes: float
    colony_minutes: float
    ride: float
    wait: float
    km: float
    drive: float

    @property
    def gap(self) -> float:
        return self.colony / self.cplex - 1


TABLE_5 = {
    3: Published(941.2, 980.4, 19.2, 1.1, 858.1, 122.3, 32.6, 70.7),
    4: Published(751.1, 790.6, 121.2, 1.4, 668.3, 122.3, 33.6, 71.5),
    5: Published(673.8, 716.9, 1434.4, 1.6, 594.6, 122.3, 38.6, 81.3),
}
LARGEST_GAP = 0.07
SYNC_PRICE = {"soft": 0.004, "hard": 0.049}  # rise in total travel time over no synchronisation
