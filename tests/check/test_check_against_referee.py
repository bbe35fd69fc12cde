"""`check` beside the independent referee, on best known plans and on damaged copies of them."""

import copy
import json
import random
from collections import Counter

import pytest

from drt_engine import check, read_instance

COPIES = {"instances": 40, "day": 12}
LARGEST = 300  # requests; larger plans break in no new ways, and the referee is slow on them


def end_of(trip):
    return trip.get("station") or (trip["visits"][-1]["stop"] if trip["visits"] else trip["origin"])


def shift(run, seconds):
    run["departure"] += seconds
    run["arrival"] += seconds
    for call in filter(None, [run.get("boarding"), *run.get("visits", ())]):
        call["time"] += seconds


def retime(trip, problem):
    """Make the times true again, so that a subtler rule decides the verdict. Holds stay as far as allowed."""

    def reach(place):
        return now + (problem.leg(here, place) or (0, 0))[0]

    here, now, hold = trip["origin"], trip["departure"], 0
    if boarding := trip.get("boarding"):
        boarding["time"] = reach(boarding["station"])
        here, now, hold = boarding["station"], boarding["time"], problem.rules.get("max_hold_seconds", 0)
    for visit in trip["visits"]:
        visit["time"] = min(max(visit["time"], reach(visit["stop"])), reach(visit["stop"]) + hold)
        here, now = visit["stop"], visit["time"] + problem.dwell(visit["stop"], visit["requests"])
        hold = problem.rules.get("max_hold_seconds", 0)
    trip["arrival"] = reach(trip["station"]) if trip.get("station") else now


def damage_the_way_home(plan, problem, rng):
    trip, other = rng.choices(plan["trips"], k=2)
    run = rng.choice(plan.get("returns") or [None])
    match rng.randrange(8 if run else 4):
        case 0 | 1:
            hold = problem.rules.get("max_hold_seconds", 0)
            visits = trip["visits"][rng.randrange(len(trip["visits"])) :]
            seconds = rng.choice([-1, 1, 30, hold, hold + 1])
            trip["arrival"] += seconds
            for visit in visits:
                visit["time"] += seconds
            return
        case 2:
            station = rng.choice(list(problem.stations))
            trip["boarding"] = {"station": station, "time": 0}
            trip["station"] = rng.choice([None, station, trip.get("station")])
        case 3:
            trip["boarding"], trip["station"] = None, rng.choice(list(problem.stations))
        case 4:
            shift(run, rng.choice([-1, 1, 600, 7200]))
        case 5:
            run["depot"], run["origin"] = (
                rng.choice(list(problem.depots)),
                rng.choice([run["origin"], end_of(other)]),
            )
            run["arrival"] = run["departure"] + (problem.leg(run["origin"], run["depot"]) or (0, 0))[0]
        case 6:
            plan["returns"].remove(run)
        case 7:
            plan["returns"].append(run | {"number": rng.randint(1, 3)})
    retime(trip, problem)


def damage(plan, problem, rng):
    trip, other = rng.choices(plan["trips"], k=2)
    visit = rng.choice(trip["visits"])
    match rng.randrange(10):
        case 0 | 1:
            shift(trip, rng.choice([-1800, -300, -30, -1, 1, 30, 300]))
        case 2:
            rng.shuffle(trip["visits"])
        case 3:
            visit["stop"] = rng.choice(list(problem.requests[visit["requests"][0]]["stops"]))
        case 4:
            trip["origin"] = rng.choice([*problem.depots, *problem.stations])
        case 5:
            trip["vehicle"], trip["number"] = rng.choice(list(problem.vehicles)), rng.randint(0, 4)
        case 6:
            trip["visits"].remove(visit)
            other["visits"].insert(0, visit)
        case 7:
            trip["visits"].remove(visit)
            plan["unserved"] += [{"request": key} for key in visit["requests"]]
        case 8:
            trip["station"] = rng.choice(list(problem.stations))
        case 9:
            rng.shuffle(plan["trips"])
    if rng.random() < 0.8:
        retime(trip, problem)
        retime(other, problem)


def has_no_price(violation):
    """The referee gives up at a missing road or a stray return, and makes up a missing boarding."""
    misplaced_return = violation.type == "wrong_origin" and violation.message.startswith("returns")
    return (
        violation.type in ("no_road", "wrong_return")
        or misplaced_return
        or "no boarding" in violation.message
    )


def cases(folder):
    for path in sorted((folder / "best").glob("*.json")):
        (source,) = (found for found in folder.glob(f"*/{path.name}") if found != path)
        yield source, json.loads(path.read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    ("folder", "damages"), [("instances", [damage]), ("day", [damage, damage_the_way_home])]
)
def test_best_known_plans_and_damaged_copies(shared, referee, folder, damages):
    rng = random.Random(0)
    outcomes = []
    for source, best in cases(shared(folder)):
        instance, problem = read_instance(source), referee["Problem"](source)
        verdict, expected = check(instance, best), referee["judge"](problem, copy.deepcopy(best))
        assert verdict.valid, source.name
        assert verdict.cost == pytest.approx(expected["cost"], abs=1e-3), source.name
        assert verdict.unserved_persons == expected["unserved_persons"], source.name

        for turn in range(COPIES[folder] if best["trips"] and len(instance.requests) <= LARGEST else 0):
            plan = copy.deepcopy(best)
            damages[turn % len(damages)](plan, problem, rng)
            plan["cost"] = referee["judge"](problem, plan)["cost"]
            verdict, expected = check(instance, plan), referee["judge"](problem, plan)
            found = {violation.type for violation in verdict.violations}
            assert verdict.valid == expected["valid"], (source.name, verdict.violations, expected["faults"])
            assert "stale_cost" not in found or any(map(has_no_price, verdict.violations)), source.name
            outcomes.append(verdict.valid)
    assert min(outcomes.count(True), outcomes.count(False)) > len(outcomes) / 5


def tighten(data, plan, rng):
    """Change one of an operator's rules to about what the plan just keeps."""
    trip = rng.choice(plan["trips"])
    visit = rng.choice(trip["visits"])
    key = rng.choice(visit["requests"])
    (request,) = (row for row in data["requests"] if row["id"] == key)
    (vehicle,) = (row for row in data["vehicles"] if row["id"] == trip["vehicle"])
    match rng.randrange(5):
        case 0:
            home = request.get("direction") == "from_station"
            ride = abs(visit["time"] - (trip["boarding"]["time"] if home else trip["arrival"]))
            rng.choice([request, data["rules"]])["max_ride_seconds"] = max(ride - rng.randrange(2), 0)
        case 1:
            rng.choice([request, vehicle])["spaces"] = {rng.choice(["wheelchair", "bike"]): rng.randrange(3)}
        case 2:
            request["boarding_seconds"] = rng.choice([0, 1, 60])
        case 3:
            data["rules"]["buffer_seconds"] = data["rules"].get("buffer_seconds", 0) + rng.choice([1, 60])
        case 4:
            before, after = rng.choice([0, 60, 600]), rng.choice([0, 60, 600])
            window = [max(trip["departure"] - before, 0), trip["arrival"] + after]
            seconds = min(max(before, after) + rng.randrange(2), window[1] - window[0])
            vehicle["breaks"] = [{"window": window, "seconds": seconds}]


def test_best_known_plans_under_tightened_rules(shared, referee, tmp_path):
    rng = random.Random(0)
    faults = {"long_ride": "rides too long", "missed_break": "no time for a break", "spaces": "over capacity"}
    seen = Counter()
    for source, plan in cases(shared("day")):
        for _ in range(12 if source.name.startswith("tiny-b") and plan["trips"] else 0):
            data = {"rules": {}} | json.loads(source.read_text(encoding="utf-8"))
            tighten(data, plan, rng)
            (tmp_path / "tight.json").write_text(json.dumps(data), encoding="utf-8")
            expected = referee["judge"](referee["Problem"](tmp_path / "tight.json"), plan)
            verdict = check(data, plan | {"cost": expected["cost"]})
            found = Counter(violation.type for violation in verdict.violations)
            broken = [fault for fault in expected["faults"] if "states cost" not in fault]
            assert verdict.valid == (not broken), (source.name, verdict.violations, broken)
            for rule, words in faults.items():
                assert bool(found[rule]) == any(words in fault for fault in broken), (source.name, rule)
            seen.update(list(found) or ["valid"])
    assert min(seen[outcome] for outcome in (*faults, "missed_buffer", "valid")) >= 10
