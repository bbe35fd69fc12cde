"""The timing of a plan's calls as a linear program. Shares no code with the kernels."""

import numpy as np
from scipy.optimize import linprog

from drt_engine._model.lookup import duties
from support.day_enumeration import DayEnumeration
from support.reference import DAY, Reference


class _Rules(Reference):
    _arrivals = DayEnumeration._arrivals


def cheapest_timing(plan):
    """What another timing could save, as a share of the cost; the person-seconds held; the least of those."""
    instance, rules, weights = plan.instance, plan.instance.rules, plan.instance.weights
    known = _Rules(instance)
    rows = {request.id: row for row, request in enumerate(instance.requests)}
    times, bounds, gaps, waits, rides = [], [], [], [], []  # a gap is (later, sooner, most seconds between)

    def event(time, opens=0, closes=DAY):
        for column, value in ((times, time), (bounds, [opens, closes]), (waits, 0), (rides, 0)):
            column.append(value)
        return len(times) - 1

    def follows(time, seconds, hold=0):
        later = event(time)
        gaps.extend([(later - 1, later, -seconds), (later, later - 1, seconds + hold)])
        return later

    def narrow(index, window):
        bounds[index] = [max(bounds[index][0], window[0]), min(bounds[index][1], window[1])]

    def drive(origin, target):
        return 0 if origin == target else known.legs[origin, target][0]

    straight = 0  # person-seconds of riding with no hold
    for (kind, _), duty in duties(plan.trips).items():
        (vehicle,) = (row for row in instance.vehicles if row.id == kind)
        for trip in (plan.trips[position] for position in duty):
            start = event(trip.departure, *vehicle.shift)
            if trip is not plan.trips[duty[0]]:
                gaps.append((start - 1, start, -rules.layover_seconds))
            place, dwell, hold, since, calls = trip.origin, 0, 0, 0, {}
            stations = [(trip.boarding.station, trip.boarding.time)] if trip.boarding else []
            for target, time in stations + [(visit.stop, visit.time) for visit in trip.visits]:
                since += dwell + drive(place, target)
                calls[target] = follows(time, dwell + drive(place, target), hold), since
                place, dwell, hold = target, known.dwell.get(target, 0), rules.max_hold_seconds
            last = dwell + drive(place, trip.station or place)
            end = follows(trip.arrival, last), since + last
            gaps.append((end[0], start, DAY if rules.max_trip_seconds is None else rules.max_trip_seconds))
            for visit in trip.visits:
                for row in map(rows.get, visit.requests):
                    request = instance.requests[row]
                    sign = 1 if request.direction == "from_station" else -1
                    stop, station = calls[visit.stop], calls[request.station] if sign > 0 else end
                    narrow(stop[0], request.window)
                    narrow(station[0], known.arrivals[row] or (0, DAY))
                    rides[stop[0]] += sign * request.persons
                    rides[station[0]] -= sign * request.persons
                    straight += sign * request.persons * (stop[1] - station[1])
                    if known.arrivals[row]:
                        waits[station[0]] += sign * (1 if rules.wait_per_request else request.persons)
        final = trip.station or place
        narrow(end[0], (0, vehicle.shift[1] - drive(final, vehicle.end_depot or final)))
    if not times:
        return 0, 0, 0
    # Each time counts from the plan's own, which keeps the numbers small.
    unit, rides = np.eye(len(times)), np.array(rides)
    prices = (weights.wait * np.array(waits) + weights.ride * rides) / (weights.wait + weights.ride or 1)
    matrix = [unit[later] - unit[sooner] for later, sooner, _ in gaps]
    limits = [most - times[later] + times[sooner] for later, sooner, most in gaps]
    bounds = np.array(bounds) - np.array(times)[:, None]
    cheapest = linprog(prices, matrix, limits, bounds=bounds).fun
    fewest = linprog(rides, [*matrix, prices], [*limits, cheapest], bounds=bounds).fun
    held = rides @ times - straight
    return -cheapest * (weights.wait + weights.ride) / 60 / max(plan.cost, 1), held, held + fewest
