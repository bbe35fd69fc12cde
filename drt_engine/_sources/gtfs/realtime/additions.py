"""Rows for the trains that a message adds at our stations."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import count, takewhile

from msgspec.structs import replace

from drt_engine._model.instance import Train
from drt_engine._sources.gtfs.departures import Departure
from drt_engine._sources.gtfs.realtime.journeys import Call, beyond
from drt_engine._sources.gtfs.realtime.matching import Match
from drt_engine._sources.gtfs.realtime.railway import Railway
from drt_engine._sources.gtfs.trips import Route


class Additions:
    """A row's id follows from its trip's name, so it stays the same from message to message."""

    def __init__(self, railway: Railway, known: Mapping[str, Train]) -> None:
        self._railway, self._known, self._stops = railway, known, railway.feed.stops

    def earlier(self, name: str) -> list[str]:
        """The rows that earlier messages added for a trip."""
        return [
            key
            for match in self._railway.matches
            for arriving in (False, True)
            for key in takewhile(self._known.__contains__, (_id(name, match, arriving, k) for k in count(1)))
        ]

    def rows(
        self, name: str, route: Route, journey: Sequence[Call], but: Collection[str] = ()
    ) -> Iterator[tuple[str, Train | None]]:
        """Those of a journey, at all our stations `but` some. Arrivals only if the instance lists any."""
        calls: Counter[str] = Counter()
        for position, call in enumerate(journey):
            for match in self._railway.stations.get(call.stop, ()):
                # As in `build`, buses count only where they stand in for trains, or no train calls.
                wanted = route.replacement or not route.by_road or match.has_buses
                if not wanted or match.id in but:
                    continue
                calls[match.id] += 1
                for arriving in (False, True)[: 1 + self._railway.has_arrivals]:
                    key = _id(name, match, arriving, calls[match.id])
                    if not (call.alights if arriving else call.boards):
                        if key in self._known:
                            yield key, None
                    elif row := self._row(key, match, route, journey, position, arriving):
                        yield key, row

    def _row(
        self, key: str, match: Match, route: Route, journey: Sequence[Call], position: int, arriving: bool
    ) -> Train | None:
        railway, stops, call = self._railway, self._stops, journey[position]
        moment = call.time(arriving)
        if moment is None or not 0 <= (seconds := railway.shown(moment, match)) <= railway.end:
            return None
        arrival, departure = (seconds, None) if arriving else (None, seconds)
        onward = tuple(
            stops.place(stops.station(stop))
            for stop in beyond(journey, position, arriving)
            if not stops.together(stop, call.stop)
        )
        # An arrival's earlier stops drop out of the feed as the train passes them.
        if (before := self._known.get(key)) and (onward or arriving):
            return replace(before, arrival=arrival, departure=departure)
        if not onward:
            return None
        name = Departure(
            seconds, "", route.name, onward[-1].name, route.by_road, onward, arrives=arriving
        ).name
        line = railway.lines.get((match.id, arriving, onward[0].id), onward[0].name)
        return Train(id=key, name=name, station=match.id, line=line, arrival=arrival, departure=departure)


def _id(name: str, match: Match, arriving: bool, call: int) -> str:
    return f"{'A' if arriving else 'T'}-{name}-{match.id}{f'-{call}' if call > 1 else ''}"
