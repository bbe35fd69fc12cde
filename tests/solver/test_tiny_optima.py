"""How often the default search finds the optimum of six requests."""

import csv

from hypothesis import settings
from support.enumeration import NO_PLAN, Value
from support.outcome import optimum, valid_plan, value_of
from support.tiny import fresh_tiny

ITERATIONS = 20_000
"""About what one core does in 0.1 s."""


def test_the_enumeration_and_the_engine_reach_all_sixty_known_optima(root):
    with (root / "instances/best_known.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["instance"].startswith("tiny/")]
    assert len(rows) == 60
    for row in rows:
        path = root / "instances" / f"{row['instance']}.json"
        known = Value(int(row["unserved_persons"]), float(row["cost"])) if row["cost"] else NO_PLAN
        assert optimum(path).ties(known), path.name
        assert value_of(valid_plan(path, iterations=ITERATIONS)).ties(known), path.name


def test_the_engine_reaches_99_in_100_fresh_optima():
    """The sample grows with the hypothesis profile."""
    seeds, missed = range(settings().max_examples), []
    for seed in seeds:
        data = fresh_tiny(seed)
        found, best = value_of(valid_plan(data, iterations=ITERATIONS)), optimum(data)
        assert not found.beats(best), seed
        missed += [seed] * best.beats(found)
    assert len(missed) <= len(seeds) // 100, missed
