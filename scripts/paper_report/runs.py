"""Every run of the study: three methods, two objectives, three fleets and three sync modes on one map."""

import sys
from dataclasses import dataclass
from pathlib import Path
from time import perf_counter
from typing import Any, NamedTuple

import pandas as pd

import drt_engine
from drt_engine import Instance, exact
from drt_engine._study.scenarios import SYNC_MODES, read_sweep
from drt_engine._study.table import tabulate
from paper_report.published import TABLE_5

FLEETS = tuple(TABLE_5)
HEURISTICS = ("aco", "auto")
METHODS = (*HEURISTICS, "exact")
OBJECTIVES: dict[str, dict[str, Any]] = {
    "ride + wait": {"weights": {"walk": 0}},
    "equation 1": {"weights": {"ride": 0, "drive": 1}, "rules": {"wait_per_request": True}},
}


class Settings(NamedTuple):
    path: Path
    seeds: int
    iterations: int | None
    exact_seconds: float

    def exact_limit(self, sync: str) -> float:
        """The gaps rest on the proofs under `hard`. The others get less, to keep the whole run short."""
        return self.exact_seconds if sync == "hard" else self.exact_seconds / 6


@dataclass(frozen=True)
class Study:
    settings: Settings
    instance: Instance
    tables: dict[tuple[str, str], pd.DataFrame]  # by objective and method, as from `compare`
    proofs: dict[tuple[str, int, str], exact.Result]  # by objective, fleet and sync
    seconds: float

    def runs(self, objective: str, method: str, fleet: int, sync: str = "hard") -> pd.DataFrame:
        table = self.tables[objective, method]
        return table[(table["vehicles"] == fleet) & (table["sync"] == sync)]

    def best(self, objective: str, method: str, fleet: int, sync: str = "hard") -> Any:
        return next(self.runs(objective, method, fleet, sync).query("best").itertuples())

    def known(self, objective: str, fleet: int, sync: str = "hard") -> Any:
        """The best run of any method; the exact model's unless an unfinished proof was beaten."""
        runs = [self.best(objective, method, fleet, sync) for method in reversed(METHODS)]
        solved = [run for run in runs if run.status == "solved"]
        return min(solved, key=lambda run: (run.unserved_persons, round(run.cost, 4)))

    def gaps(self, objective: str, method: str, fleet: int) -> "pd.Series[float]":
        """To the best known cost, of those runs that serve as many persons."""
        runs, known = self.runs(objective, method, fleet), self.known(objective, fleet)
        alike = runs[runs["unserved_persons"].eq(known.unserved_persons).fillna(False)]
        gaps: pd.Series[float] = (alike["cost"] / known.cost - 1).clip(lower=0)
        return gaps

    def proven(self, objective: str, fleet: int, sync: str = "hard") -> bool:
        return self.proofs[objective, fleet, sync].status == "optimal"


def run_study(settings: Settings) -> Study:
    started, instance = perf_counter(), drt_engine.read_instance(settings.path)
    tables, proofs = {}, {}
    for objective, changes in OBJECTIVES.items():
        variant = instance.replace(**changes)
        for method in ("aco", "auto"):
            print(f"{objective}: {method}", file=sys.stderr)
            tables[objective, method] = drt_engine.compare(
                variant,
                vehicles=FLEETS,
                sync=SYNC_MODES,
                seeds=settings.seeds,
                iterations=settings.iterations,
                method=method,
            )
        scenarios = read_sweep(variant, FLEETS, None, SYNC_MODES, None, None, 1, []).scenarios
        results: list[drt_engine.Plan | Exception] = []
        for scenario in scenarios:
            proof = exact.solve(scenario.instance, time_limit=settings.exact_limit(scenario.sync))
            proofs[objective, scenario.vehicles, scenario.sync] = proof
            results.append(proof.plan or drt_engine.InfeasibleError("no plan", proof.status == "infeasible"))
            outcome = f"{proof.status} after {proof.seconds:.1f} s"
            print(
                f"{objective}: exact, {scenario.vehicles} buses, {scenario.sync}: {outcome}", file=sys.stderr
            )
        tables[objective, "exact"] = tabulate(
            [(scenario, 0) for scenario in scenarios], results, punctuality=False
        )
    for table in tables.values():
        _require_valid(table)
    return Study(settings, instance, tables, proofs, perf_counter() - started)


def _require_valid(table: pd.DataFrame) -> None:
    if errors := table.loc[table["status"] == "error", "detail"].tolist():
        raise RuntimeError(f"a run failed: {errors[0]}")
    for plan in table["plan"].dropna():
        if not (verdict := drt_engine.check(plan.instance, plan)):
            raise RuntimeError(f"a plan breaks a rule: {verdict.violations[0].message}")
