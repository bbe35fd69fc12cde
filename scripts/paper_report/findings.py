"""The paper's findings, each as a test of the runs."""

from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from paper_report.published import LARGEST_GAP, SYNC_PRICE, TABLE_5
from paper_report.runs import FLEETS, Study

TIE = 1e-3  # minutes or kilometres that count as no difference
MUCH_FASTER = 10  # times; the paper's least is 17
SLIGHT = 0.10  # about twice the paper's 4.9%


class Outcome(NamedTuple):
    tests: Sequence[bool]  # one for each fleet, or each step between fleets
    evidence: str

    @property
    def verdict(self) -> str:
        return "Holds" if all(self.tests) else "Holds in part" if any(self.tests) else "Does not hold"


class Finding(NamedTuple):
    claim: str
    test: str
    judge: Callable[[Study, str], Outcome]


def listed(values: Iterable[float], form: str) -> str:
    return ", ".join(format(value, form) for value in values)


def _colony_is_close(study: Study, objective: str) -> Outcome:
    tests, words = [], []
    for fleet in FLEETS:
        gaps = study.gaps(objective, "aco", fleet)
        short = study.settings.seeds - len(gaps)
        tests.append(not short and gaps.mean() <= LARGEST_GAP)
        gap = f"{gaps.mean():.1%}" if len(gaps) else "no gap"
        words.append(gap + f" ({short} of {study.settings.seeds} runs serve fewer)" * (short > 0))
    return Outcome(tests, ", ".join(words))


def _colony_is_faster(study: Study, objective: str) -> Outcome:
    proofs = [study.proofs[objective, fleet, "hard"].seconds for fleet in FLEETS]
    colony = [study.runs(objective, "aco", fleet)["seconds"].mean() for fleet in FLEETS]
    ratios = [proof / run for proof, run in zip(proofs, colony, strict=True)]
    return Outcome([ratio >= MUCH_FASTER for ratio in ratios], f"{listed(ratios, '.1f')} times")


def _proofs_get_slower(study: Study, objective: str) -> Outcome:
    seconds = [study.proofs[objective, fleet, "hard"].seconds for fleet in FLEETS]
    return Outcome(
        [after >= 2 * before for before, after in pairwise(seconds)], f"{listed(seconds, '.1f')} s"
    )


def _trend(column: str, direction: int, unit: str = "") -> Callable[[Study, str], Outcome]:
    """Whether the best plans' `column` falls (-1), stays (0) or rises (1) with each added bus."""

    def judge(study: Study, objective: str) -> Outcome:
        runs = [study.known(objective, fleet) for fleet in FLEETS]
        if len({run.unserved_persons for run in runs}) > 1:
            return Outcome([False], "the fleets serve different numbers")
        values = [getattr(run, column) for run in runs]
        steps = [(after > before + TIE) - (after < before - TIE) for before, after in pairwise(values)]
        return Outcome([step == direction for step in steps], f"{listed(values, ',.1f')} {unit}".strip())

    return judge


def sync_prices(study: Study, objective: str, sync: str) -> list[float]:
    """For each fleet, by how much the best cost exceeds that without synchronisation."""
    pairs = [(study.known(objective, fleet, sync), study.known(objective, fleet, "none")) for fleet in FLEETS]
    if any(met.unserved_persons != free.unserved_persons for met, free in pairs):
        raise RuntimeError("the sync modes serve different numbers of persons, so their costs do not compare")
    return [met.cost / free.cost - 1 for met, free in pairs]


def _sync_costs_more(study: Study, objective: str) -> Outcome:
    prices = sync_prices(study, objective, "hard")
    return Outcome([price > 1e-6 for price in prices], listed(prices, "+.1%"))


def _sync_costs_little(study: Study, objective: str) -> Outcome:
    soft, hard = (sync_prices(study, objective, sync) for sync in ("soft", "hard"))
    tests = [max(pair) <= SLIGHT for pair in zip(soft, hard, strict=True)]
    return Outcome(tests, f"soft {listed(soft, '+.1%')}; hard {listed(hard, '+.1%')}")


def _hard_costs_more(study: Study, objective: str) -> Outcome:
    soft, hard = (sync_prices(study, objective, sync) for sync in ("soft", "hard"))
    rises = [max((1 + tight) / (1 + loose) - 1, 0) for loose, tight in zip(soft, hard, strict=True)]
    return Outcome([rise > 1e-6 for rise in rises], listed(rises, "+.1%"))


def _published(field: str, form: str = ".1f") -> str:
    return listed((getattr(row, field) for row in TABLE_5.values()), form)


FINDINGS = (
    Finding(
        f"The colony is within {LARGEST_GAP:.0%} of the optimum ({_published('gap', '.1%')}).",
        f"Every run serves as many as the best plan, with a mean gap of at most {LARGEST_GAP:.0%}.",
        _colony_is_close,
    ),
    Finding(
        "The colony is far faster than the exact solver.",
        f"The proof takes at least {MUCH_FASTER} times as long as a run.",
        _colony_is_faster,
    ),
    Finding(
        f"Exact solving slows steeply with the fleet ({_published('cplex_minutes', ',.0f')} min).",
        "Each added bus at least doubles the time.",
        _proofs_get_slower,
    ),
    Finding("More buses lower the objective.", "It falls with each bus.", _trend("cost", -1)),
    Finding(
        "More buses shorten the rides.", "Ride time falls with each bus.", _trend("ride_minutes", -1, "min")
    ),
    Finding("More buses drive further.", "Mileage rises with each bus.", _trend("km", 1, "km")),
    Finding("More buses drive longer.", "Route time rises with each bus.", _trend("drive_minutes", 1, "min")),
    Finding(
        f"The wait does not depend on the fleet ({_published('wait')} min).",
        "It stays the same.",
        _trend("wait_minutes", 0, "min"),
    ),
    Finding("Meeting the train has a price.", "`hard` costs more than `none`.", _sync_costs_more),
    Finding(
        f"That price is slight (soft {SYNC_PRICE['soft']:+.1%}, hard {SYNC_PRICE['hard']:+.1%}).",
        f"Both cost at most {SLIGHT:.0%} more than `none`.",
        _sync_costs_little,
    ),
    Finding("Tighter constraints cost more.", "`hard` costs more than `soft`.", _hard_costs_more),
)
