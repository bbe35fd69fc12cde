"""The index sets of the arc model.

The paper's index k is a vehicle. Here it is a trip, named after its first request in the instance's order.
A vehicle can then make several trips, and no two solutions differ only in how trips are numbered.
"""

from typing import NamedTuple

from drt_engine._base.clock import HORIZON
from drt_engine.exact._data import Leg, ModelData, Party

# A node is a place's row: a depot, a stop that is visited, or a station, which is an origin in legs from it
# and the end in legs to it. A place in any other role has a name, such as "board_9" or "from_4".
Node = int | str
LAST_STOP = "end"  # the end of a trip that arrives at no station


class Slot(NamedTuple):
    """What the trip named after one request might use."""

    riders: list[int]
    stops: list[int]
    origins: dict[int, Node]  # by place
    boardings: dict[int, Node]  # by station
    ends: list[Node]
    legs: dict[tuple[Node, Node], Leg]
    earliest: int  # arrival
    latest: int
    longest: int  # seconds that the trip cannot exceed
    first_call: tuple[int, int]  # its earliest and latest time

    @property
    def soonest(self) -> int:
        """No departure is earlier."""
        return self.earliest - self.longest


def companions(data: ModelData, first: int) -> list[int]:
    """The requests from `first` on that room and trains do not bar from its trip."""
    leader = data.parties[first]
    if not _can_ride(data, leader):
        return []

    def fits(party: Party) -> bool:
        if party.home == leader.home:
            return party.station == leader.station and _can_ride(data, leader, party)
        home, out = (party, leader) if party.home else (leader, party)
        return _can_ride(data, party) and home.earliest <= out.closes and _ends_after(home) <= out.latest

    later = enumerate(data.parties[first + 1 :], first + 1)
    return [first, *(row for row, party in later if fits(party))]


def _ends_after(party: Party) -> int:
    return max(party.earliest, party.opens)


def _starts_by(party: Party) -> int:
    return min(party.latest, party.closes)


def _can_ride(data: ModelData, *parties: Party) -> bool:
    """Whether parties who go the same way could all be aboard at the station."""
    if parties[0].home:
        in_time = max(party.earliest for party in parties) <= min(map(_starts_by, parties))
    else:
        in_time = max(map(_ends_after, parties)) <= min(party.latest for party in parties)
    seats, names = sum(party.seats for party in parties), {name for party in parties for name in party.spaces}
    spaces = {name: sum(party.spaces.get(name, 0) for party in parties) for name in names}
    has_room = any(
        seats <= kind.seats and all(spaces[name] <= kind.spaces.get(name, 0) for name in names)
        for kind in data.kinds.values()
    )
    return in_time and has_room and all(party.walks for party in parties)


def origins_of(data: ModelData) -> list[int]:
    origins = {depot for depots in data.depots.values() for depot in depots}
    if any(kind.max_trips != 1 for kind in data.kinds.values()):
        for party in data.parties:
            origins |= set(party.walks) if party.home else {party.station}
    return sorted(origins)


def stops_of(data: ModelData, riders: list[int]) -> list[int]:
    return sorted({stop for row in riders for stop in data.parties[row].walks})


def _stations(data: ModelData, riders: list[int], *, home: bool) -> list[int]:
    return sorted({data.parties[row].station for row in riders if data.parties[row].home == home})


def count_arcs(data: ModelData) -> int:
    """At most this many arc variables. It reads no matrix, so that a refusal is quick."""
    origins, count = len(origins_of(data)), 0
    for first in range(len(data.parties)):
        riders = companions(data, first)
        stops, boardings = len(stops_of(data, riders)), len(_stations(data, riders, home=True))
        ends = len(_stations(data, riders, home=False)) + data.parties[first].home
        count += stops * (stops - 1 + origins + ends) + boardings * (origins + stops)
    return count


def new_slot(data: ModelData, first: int) -> Slot | None:
    """None if no trip can carry this request."""
    riders, leader = companions(data, first), data.parties[first]
    if not riders:
        return None
    stops = stops_of(data, riders)
    origins: dict[int, Node] = {p: f"from_{p}" if p in data.dwell else p for p in origins_of(data)}
    boardings: dict[int, Node] = {p: f"board_{p}" for p in _stations(data, riders, home=True)}
    stations = _stations(data, riders, home=False)

    # The trip carries its leader, so one named after a rider home boards, and any other ends at a station.
    first_calls = boardings if leader.home else {stop: stop for stop in stops} | boardings
    roads: dict[tuple[Node, Node], Leg | None] = {
        (origin, call): data.leg(a, b, visited=False)
        for a, origin in origins.items()
        for b, call in first_calls.items()
    }
    roads |= {(boarding, b): data.leg(a, b) for a, boarding in boardings.items() for b in stops}
    roads |= {(a, b): data.leg(a, b) for a in stops for b in stops if a != b}
    roads |= {(a, b): data.leg(a, b) for b in stations for a in stops}
    if leader.home:
        drop_offs = stops_of(data, [row for row in riders if data.parties[row].home])
        roads |= {(a, LAST_STOP): data.leg(a, a) for a in drop_offs}
    legs = {pair: leg for pair, leg in roads.items() if leg}

    longest = _longest(data, riders, legs, len(riders) + 1 + bool(boardings))
    earliest = _ends_after(leader)
    if leader.home:
        latest = min(_starts_by(leader) + longest, HORIZON)
        first_call = max(leader.earliest, earliest - longest), _starts_by(leader)
    else:
        latest = min(leader.latest, leader.closes + longest)
        first_call = earliest - longest, latest
    if earliest > latest:
        return None
    return Slot(
        riders=riders,
        stops=stops,
        origins=origins,
        boardings=boardings,
        ends=[*stations, LAST_STOP] if leader.home else [*stations],
        legs=legs,
        earliest=earliest,
        latest=latest,
        longest=longest,
        first_call=first_call,
    )


def _longest(data: ModelData, riders: list[int], legs: dict[tuple[Node, Node], Leg], most_legs: int) -> int:
    """A trip reaches each node once, and has no more visits than riders."""
    slowest: dict[Node, int] = {}
    for (_, target), leg in legs.items():
        slowest[target] = max(slowest.get(target, 0), leg.seconds)
    standing = sum(
        data.instance.rules.max_hold_seconds + data.parties[row].boarding_seconds for row in riders
    )
    return min(data.longest, sum(sorted(slowest.values())[-most_legs:]) + standing)
