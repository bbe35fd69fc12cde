"""Convex, piecewise linear costs of a time. All but the join change `routing.curve`, near its late end."""

from drt_engine._kernels.core.journal import edit_curve
from drt_engine._kernels.core.problem import IMPOSSIBLE, NEVER, Problem
from drt_engine._kernels.core.routing import HINGES, Curve, Routing
from drt_engine._kernels.jit import kernel


@kernel
def flat(problem: Problem) -> float:
    """A slope that is no more than rounding. The lesser of two weights far apart still counts."""
    rounding, lesser = 1e-9 * (problem.wait + problem.ride), min(problem.wait, problem.ride)
    return min(rounding, lesser / 4) if lesser else rounding


@kernel
def resume(routing: Routing, source: Curve, seconds: int) -> None:
    """Go on from a settled curve, `seconds` later and at no cost so far."""
    curve = routing.curve
    curve.lo, curve.hi, curve.offset, curve.count = source.lo, NEVER, seconds, source.count
    curve.value = curve.slope = 0.0
    for place in range(source.count):
        routing.hinges[curve.first + place] = routing.hinges[source.first + place]


@kernel
def cut_last_piece(routing: Routing) -> None:
    curve = routing.curve
    curve.count -= 1
    hinge = routing.hinges[curve.first + curve.count]
    curve.value -= curve.slope * (curve.hi - hinge.time)
    curve.hi, curve.slope = hinge.time, curve.slope - hinge.weight


@kernel
def narrow(routing: Routing, opens: int, closes: int) -> bool:
    """Keep to a window. False if no time is left."""
    curve = routing.curve
    curve.lo, hi = max(curve.lo, opens - curve.offset), closes - curve.offset
    if hi < curve.hi:
        while curve.count and routing.hinges[curve.first + curve.count - 1].time >= hi:
            cut_last_piece(routing)
        curve.value -= curve.slope * (curve.hi - hi)
        curve.hi = hi
    return curve.lo <= curve.hi


@kernel
def tilt(curve: Curve, rate: float, since: int) -> None:
    """Add a cost of `rate` for each second after `since`."""
    curve.value += rate * (curve.hi + curve.offset - since)
    curve.slope += rate


@kernel
def allow_hold(routing: Routing, seconds: int, rate: float) -> None:
    """Let the time be up to `seconds` later, at `rate` a second. The steeper pieces move by as much."""
    curve, hinges, steeper = routing.curve, routing.hinges, rate + flat(routing.problem)
    place = end = curve.first + curve.count
    slope, time = curve.slope, curve.hi
    while slope > steeper and place > curve.first and hinges[place - 1].time > curve.lo:
        place -= 1
        slope, time = slope - hinges[place].weight, hinges[place].time
        hinges[place].time += seconds
    weight = rate - slope
    if slope > steeper:
        time, weight = curve.lo + seconds, slope - rate
    elif place < end:
        hinges[place].weight -= weight
    else:
        curve.slope = rate
    if weight > flat(routing.problem):
        for later in range(end, place, -1):
            hinges[later] = hinges[later - 1]
        hinges[place].time, hinges[place].weight = time, weight
        curve.count += 1
    curve.hi, curve.value = curve.hi + seconds, curve.value + rate * seconds


@kernel
def settle(routing: Routing) -> None:
    """Let the bus stand for free as long as it likes. Then the curve never rises, and ends at `value`."""
    curve, level = routing.curve, flat(routing.problem)
    while (
        curve.slope > level and curve.count and routing.hinges[curve.first + curve.count - 1].time > curve.lo
    ):
        cut_last_piece(routing)
    if curve.slope > level:
        curve.value, curve.count = curve.value - curve.slope * (curve.hi - curve.lo), 0
    elif curve.slope < -level:
        hinge = routing.hinges[curve.first + curve.count]
        hinge.time, hinge.weight, curve.count = curve.hi, -curve.slope, curve.count + 1
    curve.hi, curve.slope = NEVER, 0.0


@kernel
def cheapest_from(routing: Routing, curve: Curve) -> int:
    """The time, without its offset, from which a settled curve is at its least."""
    return max(curve.lo, routing.hinges[curve.first + curve.count - 1].time) if curve.count else curve.lo


@kernel
def step_back(routing: Routing, curve: Curve, time: int, count: int, slope: float) -> tuple[int, int, float]:
    """The piece just before `time`, with `count` hinges left: its start, those left, its price."""
    while count and routing.hinges[curve.first + count - 1].time >= time:
        count, slope = count - 1, slope + routing.hinges[curve.first + count - 1].weight
    start = max(routing.hinges[curve.first + count - 1].time, curve.lo) if count else curve.lo
    return start, count, slope if time > curve.lo else IMPOSSIBLE


@kernel
def join_curves(routing: Routing, ahead: Curve, behind: Curve, gap: int) -> float:
    """What it costs to keep `gap` seconds between two settled curves, the second in negated time."""
    room = -gap - ahead.offset - behind.offset
    if ahead.lo + behind.lo > room:
        return IMPOSSIBLE
    one, other, cost = cheapest_from(routing, ahead), cheapest_from(routing, behind), 0.0
    ones, others, one_price, other_price = ahead.count, behind.count, 0.0, 0.0
    while one + other > room:
        one_start, ones, one_price = step_back(routing, ahead, one, ones, one_price)
        other_start, others, other_price = step_back(routing, behind, other, others, other_price)
        if one_price <= other_price:
            step = min(one + other - room, one - one_start)
            one, cost = one - step, cost + one_price * step
        else:
            step = min(one + other - room, other - other_start)
            other, cost = other - step, cost + other_price * step
    return cost


@kernel
def keep_curve(routing: Routing, index: int) -> bool:
    """Store the settled `routing.curve` as a trip's. True if its shape differs from what was there."""
    curve, kept, hinges = routing.curve, edit_curve(routing, index), routing.hinges
    first, end = curve.first, curve.first + curve.count
    while first < end and hinges[first].time <= curve.lo:
        first += 1
    while end - first > HINGES:
        early, late = hinges[first], hinges[first + 1]
        late.time -= int((late.time - early.time) * early.weight / (early.weight + late.weight))
        late.weight, early.weight, first = late.weight + early.weight, 0.0, first + 1
    changed = kept.lo != curve.lo + curve.offset or kept.count != end - first
    kept.lo, kept.count, kept.value = curve.lo + curve.offset, end - first, curve.value
    for place in range(end - first):
        new, old = hinges[first + place], hinges[kept.first + place]
        changed |= old.time != new.time + curve.offset or abs(old.weight - new.weight) > flat(routing.problem)
        old.time, old.weight = new.time + curve.offset, new.weight
    return changed
