"""Whole instances, as dicts in the file format, over every field."""

from hypothesis import strategies as st

from support.reference import DAY

LARGEST = 10**9
METHODS = st.sampled_from(["auto", "aco"])
SEEDS = st.integers(0, 2**32)

_TEXT = st.text(st.characters(codec="utf-8"), max_size=5)
_JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False, allow_infinity=False) | _TEXT,
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(_TEXT, inner, max_size=2),
    max_leaves=3,
)
_LABELS = st.fixed_dictionaries(
    {}, optional={"name": _TEXT, "extra": st.dictionaries(_TEXT, _JSON, max_size=2)}
)


class _Drawing:
    """One instance's draws. They share a grain and an hour, or ties and shared trips would be rare."""

    def __init__(self, draw, extremes):
        self.draw = draw
        # Hypothesis favours small and repeated values, and with those alone most instances are trivial.
        self.rng = draw(st.randoms(use_true_random=True)) if draw(st.integers(0, 3)) else draw(st.randoms())
        self.grain = self.pick(60, 1, 300)
        self.hour = self.pick(7 * 3600, 0, 23 * 3600 + 1800, DAY - 3600)
        self.extremes = self.pick(0, 0, 0.03, 0.15) if extremes else 0
        self.strictness = self.pick(0.15, 0.3, 0.5)

    def pick(self, *options):
        return self.draw(st.sampled_from(options))

    def happens(self, chance):
        return chance > 0 and self.rng.randrange(100) >= 100 * (1 - chance)

    def extreme(self, usual, *odd):
        return self.rng.choice(odd) if self.happens(self.extremes) else usual

    def amount(self, low, high):
        return self.extreme(self.rng.randint(low, high) // self.grain * self.grain, 0, 1, DAY, LARGEST)

    def time(self, low, high):
        return min(self.hour + self.amount(60 * low, 60 * high), DAY)

    def some(self, chance=None, **fields):
        return {key: value for key, value in fields.items() if self.happens(chance or self.strictness)}

    def interval(self, start, end):
        start, end = sorted(min(max(time, 0), DAY) for time in (start, end))
        return [None if self.happens(0.1) else time for time in (start, end)]

    def vehicle(self, key, depots):
        rng = self.rng
        return {"id": key, "seats": self.extreme(rng.choice([4, 2, 8, 16]), 0, LARGEST)} | self.some(
            count=self.extreme(rng.randint(2, 3), 1000),
            depots=rng.sample(depots, rng.randint(1, len(depots))),
            shift=self.interval(self.time(0, 25), self.time(35, 80)),
            max_trips=self.extreme(rng.randint(1, 2), LARGEST),
            fixed_cost=self.extreme(rng.choice([10, 0.25, 100]), 10**12),
        )

    def request(self, key, stops, stations, trains):
        rng = self.rng
        train = rng.choice(trains) if trains and not self.happens(0.15) else None
        closes = (train["departure"] if train else self.time(20, 60)) - self.amount(120, 1200)
        width = rng.choice([1800, 600, 600, 120, 1, 0])
        near = [] if self.happens(0.03) else rng.sample(stops, rng.randint(1, min(3, len(stops))))
        return (
            {"id": key, "stops": {stop: self.amount(0, 400) for stop in near}}
            | ({"train": train["id"]} if train else {"station": rng.choice(stations)})
            | self.some(0.5, persons=self.extreme(rng.randint(2, 4), 10_000))
            | self.some(0.2, seats=self.extreme(rng.choice([0, 1, 3, 5]), LARGEST))
            | self.some(2 * self.strictness, window=self.interval(closes - width, closes))
        )

    def rules(self):
        shortest, longest = sorted([self.amount(0, 4000), self.amount(3000, 9000)])
        return (
            {"sync": self.pick("hard", "hard", "soft", "none")}
            | self.some(0.5, dwell_seconds=self.amount(0, 90), layover_seconds=self.amount(0, 400))
            | self.some(
                max_wait_seconds=self.amount(0, 900),
                max_trip_seconds=self.amount(300, 1500),
                min_trip_metres=shortest,
                max_trip_metres=longest,
                wait_per_request=True,
            )
            | self.some(0.12, use_all_vehicles=True)
        )

    def add_the_way_home(self, data):
        """Turns some or all requests round, and adds arrivals, holding and returns."""
        rng, homeward = self.rng, self.pick(0.5, 0.5, 1, 0.2, 0)
        trains = {train["id"]: train for train in data["trains"]}
        for train in trains.values():
            # Early enough that a bus can take its riders home and bring others to the same departure.
            train["arrival"] = max(train["departure"] - rng.choice([0, 60, self.amount(0, 1800)]), 0)
        for request in data["requests"]:
            if self.happens(homeward):
                request["direction"] = "from_station"
                if "window" in request:
                    train = trains.get(request.get("train"))
                    opens = (train["arrival"] if train else self.time(10, 50)) + self.amount(120, 1200)
                    request["window"] = self.interval(opens, opens + rng.choice([1800, 600, 600, 120, 1, 0]))
        needed = {
            (row.get("train"), "arrival" if "direction" in row else "departure") for row in data["requests"]
        }
        for key, train in trains.items():
            spare = rng.choice(["arrival", "departure", None])
            if (key, spare) not in needed:
                train.pop(spare, None)
        for vehicle in data["vehicles"]:
            vehicle |= self.some(0.4, end_depot=rng.choice(data["depots"])["id"])
        data["rules"] |= self.some(0.6, max_hold_seconds=rng.choice([self.amount(0, 600), 60, 300, 3600]))

    def add_operator_rules(self, data, breaks):
        """Adds some of: longest rides, spaces, boarding times, a buffer and, if allowed, breaks."""
        rng, names = self.rng, ["wheelchair", "bike", "pram", "case"][: self.pick(2, 1, 4, 0)]
        slow, limited = self.pick(0.4, 1, 0), self.pick(0.3, 1, 0)

        def spaces(chance, most):
            counts = {name: self.extreme(rng.randint(0, most), 10_000) for name in names}
            return {"spaces": self.some(chance, **counts)}

        data["rules"] |= self.some(
            max_ride_seconds=self.amount(200, 1200), buffer_seconds=self.amount(0, 300)
        )
        for request in data["requests"]:
            request |= spaces(0.25, 2)
            request |= {"boarding_seconds": self.amount(0, 300)} if self.happens(slow) else {}
            request |= {"max_ride_seconds": self.amount(120, 900)} if self.happens(limited) else {}
        for vehicle in data["vehicles"]:
            vehicle |= spaces(0.7, 3)
            times = sorted(self.time(0, 80) for _ in range(2 * rng.choice([0, 1, 1, 2, 3]) * breaks))
            vehicle["breaks"] = [
                {"window": [opens, closes], "seconds": min(self.amount(1, 900), closes - opens)}
                for opens, closes in zip(times[::2], times[1::2], strict=True)
                if closes > opens
            ]

    def weights(self):
        names = ("walk", "ride", "wait", "drive", "km")
        if self.happens(0.05):
            return dict.fromkeys(names, 0)
        return self.some(
            0.5, **{name: self.extreme(self.rng.choice([0, 0.5, 1, 3]), 1e-9, LARGEST) for name in names}
        )

    def travel(self, places, metric):
        """Gives the places their positions, if it needs them."""
        rng, ids = self.rng, [place["id"] for place in places]
        form = "grid" if metric else self.pick("matrix", "matrix", "matrix", "grid", "plane", "sphere")
        points = [(300 * rng.randint(0, 6), 300 * rng.randint(0, 6)) for _ in places]
        if form in ("plane", "sphere"):
            for place, (x, y) in zip(places, points, strict=True):
                place |= {"x": x, "y": y} if form == "plane" else {"lat": 41 + y / 1e5, "lon": x / 1e5 - 8}
            return {"speed_kmh": self.pick(30, 47.5)} | self.some(0.5, detour=1)
        if form == "grid":
            metres = [[abs(a - x) + abs(b - y) for x, y in points] for a, b in points]
            return {"ids": ids, "seconds": [[leg // 10 for leg in row] for row in metres], "metres": metres}
        missing = self.pick(0, 0.1, 0.35)
        seconds = [
            [rng.choice([None, -1]) if self.happens(missing) else self.amount(0, 480) for _ in ids]
            for _ in ids
        ]
        return {"ids": ids, "seconds": seconds, "metres": [[self.amount(0, 2500) for _ in ids] for _ in ids]}


@st.composite
def instances(
    draw, least=0, most=5, *, extremes=True, metric=False, labels=False, whole_day=False, operator=False
):
    """With `least` to `most` requests.

    `extremes` allows the largest and smallest values of the format. `metric` keeps the triangle inequality.
    `labels` adds names and extras. `whole_day` adds rides home, holding and returns to the depot.
    `operator` adds an operator's rules; breaks come only with `whole_day`.
    """
    drawing = _Drawing(draw, extremes)
    rng = drawing.rng
    depots, stops, stations, vehicles = (
        [f"{letter}{k}" for k in range(rng.randint(1, limit))]
        for letter, limit in (("D", 3), ("S", most + 1), ("M", 2), ("V", 3))
    )
    trains = [
        {"id": f"T{k}", "station": rng.choice(stations), "departure": drawing.time(15, 60)}
        | drawing.some(0.3, line=rng.choice("AB"))
        for k in range(rng.choice([2, 0, 1, 3, 6, 9]))
    ]
    count = max(rng.randint(least, most), rng.randint(least, most))
    tables = {
        "depots": [{"id": key} for key in depots],
        "stops": [{"id": key} | drawing.some(0.2, dwell_seconds=drawing.amount(0, 120)) for key in stops],
        "stations": [
            {"id": key} | drawing.some(0.5, transfer_seconds=drawing.amount(0, 300)) for key in stations
        ],
        "trains": trains,
        "vehicles": [drawing.vehicle(key, depots) for key in vehicles],
        "requests": [drawing.request(f"R{k}", stops, stations, trains) for k in range(count)],
    }
    travel = drawing.travel(tables["depots"] + tables["stops"] + tables["stations"], metric)
    for rows in tables.values() if labels else ():
        for row in rows[:2]:
            row |= draw(_LABELS)
    data = (
        {"format": "drt-instance/1", "rules": drawing.rules(), "weights": drawing.weights()}
        | tables
        | {"travel": travel}
    )
    if whole_day:
        drawing.add_the_way_home(data)
    if operator:
        drawing.add_operator_rules(data, breaks=whole_day)
    return data


def new_ids(count):
    """Distinct ids of any characters."""
    return st.lists(
        st.text(st.characters(codec="utf-8"), min_size=1, max_size=3),
        min_size=count,
        max_size=count,
        unique=True,
    )


def with_a_break(data):
    """It needs the fullest variant of the kernels whoever books, so that bounds checks compile no other."""
    if not any(kind.get("breaks") for kind in data["vehicles"]):
        data["vehicles"][0]["breaks"] = [{"window": [0, 0], "seconds": 0}]
    return data
