"""A table without ids is numbered by its rows, so deleting a row hands each later id to another rider."""

import re
from collections import defaultdict

from drt_engine._base.errors import InputError
from drt_engine._base.quote import quote
from drt_engine._solver.replanning.promises import Promises

_BY_ROW = re.compile(r"R\d+\+*(-return\+*)?")
_FEWEST = 3
"""Fewer could be chance. They do no harm either, as whoever does not suit a promise is rung."""


def refuse_shifted_ids(promises: Promises) -> None:
    """The sign is that riders do not suit the stop of their own id, but a seat that has lost its rider."""

    def strays(key: str) -> bool:
        return (
            key not in promises.requests or promises.seats[key].visit.stop not in promises.requests[key].stops
        )

    vacant = defaultdict(list)
    for key, seat in promises.seats.items():
        if _BY_ROW.fullmatch(key) and strays(key):
            vacant[seat.visit.stop].append(key)
    shifted = {}
    for key in promises.told:
        if _BY_ROW.fullmatch(key) and strays(key):
            terms = promises.wished(key)
            others = (other for stop in terms.request.stops for other in vacant.get(stop, ()))
            if other := next((other for other in others if terms.allow(promises.seats[other])), None):
                shifted[key] = other
    if len(shifted) >= _FEWEST and 2 * len(shifted) >= sum(map(strays, promises.told)):
        key, other = next(iter(shifted.items()))
        raise InputError(
            f"start: ids have passed to other riders: {len(shifted):,} requests suit the stop and time of "
            f"another id but not their own, as {quote(key)} suits those of {quote(other)}. Bookings without "
            'ids are numbered by their rows. Add a column "id" with each rider\'s "request" from the '
            "export's rider table, give new bookings new ids, and build again"
        )
