"""`check` beside the independent referee, on best known plans and on damaged copies of them."""

import copy
import json
import random

import pytest

from drt_engine import check, read_instance

COPIES = 40
LARGEST = 300  # requests; larger plans break in no new ways, and the referee is slow on them


def shift(trip, seconds):
    trip["departure"] += seconds
    trip["arrival"] += seconds
    for visit in trip["visits"]:
        visit["time"] += seconds


def retime(trip, problem):
    """Make the times true again, so that a subtler rule decides the verdict."""
    here, now = trip["origin"], trip["departure"]
    for visit in trip["visits"]:
        visit["time"] = now + (problem.leg(here, visit["stop"]) or (0, 0))[0]
        here, now = visit["stop"], visit["time"] + problem.dwell(visit["stop"])
    trip["arrival"] = now + (problem.leg(here, trip["station"]) or (0, 0))[0]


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


def cases(shared):
    folder = shared("instances")
    for path in sorted((folder / "best").glob("*.json")):
        (source,) = (found for found in folder.glob(f"*/{path.name}") if found != path)
        yield source, json.loads(path.read_text(encoding="utf-8"))


def test_best_known_plans_and_damaged_copies(shared, referee):
    rng = random.Random(0)
    outcomes = []
    for source, best in cases(shared):
        instance, problem = read_instance(source), referee["Problem"](source)
        verdict, expected = check(instance, best), referee["judge"](problem, copy.deepcopy(best))
        assert verdict.valid, source.name
        assert verdict.cost == pytest.approx(expected["cost"], abs=1e-3), source.name
        assert verdict.unserved_persons == expected["unserved_persons"], source.name

        for _ in range(COPIES if best["trips"] and len(instance.requests) <= LARGEST else 0):
            plan = copy.deepcopy(best)
            damage(plan, problem, rng)
            plan["cost"] = referee["judge"](problem, plan)["cost"]
            verdict, expected = check(instance, plan), referee["judge"](problem, plan)
            found = {violation.type for violation in verdict.violations}
            assert verdict.valid == expected["valid"], (source.name, verdict.violations, expected["faults"])
            # The referee gives up on a trip at a missing road, so the costs differ there.
            assert "stale_cost" not in found or "no_road" in found, source.name
            outcomes.append(verdict.valid)
    assert min(outcomes.count(True), outcomes.count(False)) > len(outcomes) / 5
