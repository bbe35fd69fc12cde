"""Each party's longest ride, derived from its direct one."""

import math
from functools import cache

from msgspec.structs import replace

from drt_engine._base.limits import MAX_AMOUNT
from drt_engine._model.instance import Instance, Request, goes_home, with_rows
from drt_engine._model.lookup import Lookup


def with_ride_limits(instance: Instance, factor: float, extra_minutes: float) -> Instance:
    """A request keeps a limit of its own, and the rule's caps those that are derived."""
    lookup, cap = Lookup(instance), instance.rules.max_ride_seconds
    leg_between = cache(lookup.leg)

    def limit(request: Request) -> int | None:
        home, direct = goes_home(request), []
        for stop in sorted(request.stops, key=request.stops.__getitem__):
            leg = leg_between(request.station, stop) if home else leg_between(stop, request.station)
            if leg is not None:
                # A ride to the station starts with its own visit, and a ride home ends before it.
                direct.append((leg.seconds, 0 if home else lookup.dwell(stop) + request.boarding_seconds))
        if not direct:
            return None
        driving, standing = direct[0]  # the stop that the party would choose
        # Rounded first, as 1.1 * 100 is a little over 110.
        derived = math.ceil(round(factor * driving + 60 * extra_minutes, 6)) + standing
        return min(max(derived, *map(sum, direct)), MAX_AMOUNT if cap is None else cap)

    return with_rows(
        instance,
        (
            replace(request, max_ride_seconds=limit(request)) if request.max_ride_seconds is None else request
            for request in instance.requests
        ),
    )
