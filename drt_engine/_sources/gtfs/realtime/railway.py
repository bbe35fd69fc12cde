"""Our trains in one static feed."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Sequence

from drt_engine._base.clock import HORIZON, format_time
from drt_engine._base.errors import InputError
from drt_engine._base.quote import quote
from drt_engine._model.instance import Instance
from drt_engine._sources.gtfs.clocks import day_start, read_zone
from drt_engine._sources.gtfs.columns import DAY
from drt_engine._sources.gtfs.departures import Run
from drt_engine._sources.gtfs.feed import Feed
from drt_engine._sources.gtfs.realtime.journeys import Note
from drt_engine._sources.gtfs.realtime.matching import Link, Match, match_stations, times_of
from drt_engine._sources.gtfs.realtime.message import Relation, TripUpdate
from drt_engine._sources.gtfs.realtime.runs import Runs

LATEST_TRAIN = 3 * 3600  # after midnight, or after the last train of the night, a day is over


class Railway:
    """What is kept from one message to the next.

    Attributes
    ----------
    start, end
        The POSIX time at which the day starts, and the time of day at which it is over.
    links
        For each run, the times of our trains that are calls of it.
    stations
        For each stop of the feed, the stations of ours that it belongs to.
    lines
        By our station, whether it is an arrival, and the feed's neighbouring station: our name of the line.
    """

    def __init__(self, matches: Sequence[Match], instance: Instance) -> None:
        self.feed, self.matches = matches[0].station.feed, matches
        self.today = matches[0].clock.today
        zone = read_zone(self.feed.timezone) or read_zone(instance.timezone)
        if zone is None:
            raise InputError(
                f"{self.feed.label}, agency.txt: has no known agency_timezone, so the times of a message "
                'cannot be read; give one, such as "Europe/Lisbon"'
            )
        self.start = day_start(self.today, zone)
        self.end = min(max([DAY, *times_of(instance)]) + LATEST_TRAIN, HORIZON)
        self.has_arrivals = any(train.arrival is not None for train in instance.trains)
        self.links: dict[Run, list[tuple[Match, Link]]] = defaultdict(list)
        self.stations: dict[int, list[Match]] = defaultdict(list)
        lines: dict[tuple[str, bool, str], Counter[str | None]] = defaultdict(Counter)
        for match in matches:
            for stop_id in match.station.stop_ids:
                self.stations[self.feed.stops.index[stop_id]].append(match)
            for link in match.links:
                self.links[link.boarding.run].append((match, link))
                theirs = link.boarding.departure
                lines[match.id, theirs.arrives, theirs.onward[0].id][link.train.line] += 1
        self.lines = {key: names.most_common(1)[0][0] for key, names in lines.items()}
        self.stop_ids = frozenset(self.feed.stops.places[stop].id for stop in self.stations)
        self.station_ids = frozenset(match.id for match in matches)
        self.trains = frozenset(link.train.id for match in matches for link in match.links)
        self.runs = Runs(self.feed, zone, self.stations)

    def knows(self, update: TripUpdate) -> bool:
        """Whether its trip is in the feed, or need not be."""
        return (
            update.relation in (Relation.ADDED, Relation.NEW)
            or update.start.trip_id in self.feed.trips.index
            or (not update.start.trip_id and update.route_id in self.feed.trips.routes_by_id)
        )

    def shown(self, moment: int, match: Match | None = None) -> int:
        """A POSIX time as the instance writes it, at a station or else at the first."""
        seconds = moment - self.start
        return (
            (match or self.matches[0]).clock.show(self.today, seconds) if abs(seconds) < 9 * DAY else seconds
        )


def find_railways(
    instance: Instance, feeds: Sequence[Feed], date: datetime.date, note: Note
) -> list[Railway]:
    """One for each feed that has trains of ours. Raises `InputError` if none has."""
    matches = defaultdict(list)
    for match in match_stations(instance, feeds, date):
        matches[match.station.feed].append(match)
    railways = [Railway(found, instance) for found in matches.values()]
    lost = [train for train in instance.trains if not any(train.id in each.trains for each in railways)]
    if lost:
        first, labels = lost[0], ", ".join(feed.label for feed in feeds)
        time = format_time(first.departure or first.arrival or 0, short=True)
        example = f"on {date}, such as {quote(first.id)} at {time} at the station {quote(first.station)}"
        fix = "check the feed, the date, and the station's id, name or position"
        if not railways:
            raise InputError(f"{labels}: has none of the instance's trains {example}; {fix}")
        note(
            f"lost in {labels}",
            f"{labels}: lacks {len(lost):,} of the instance's {len(instance.trains):,} trains {example}, "
            f"so its messages cannot move them; {fix}",
        )
    if doubts := [doubt for found in matches.values() for match in found for doubt in match.doubts]:
        (train, call), other = doubts[0]
        note(
            "doubt",
            f"the train {quote(train.id)} could be the trip {quote(call.departure.trip)} or {quote(other)}, "
            'and the first is taken; give each such train its next station as "line"',
        )
    return railways
