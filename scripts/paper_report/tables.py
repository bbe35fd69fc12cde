"""The page's tables, in Markdown."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from paper_report.findings import FINDINGS
from paper_report.published import TABLE_5
from paper_report.runs import FLEETS, HEURISTICS, METHODS, OBJECTIVES, Study

CASE = FLEETS[0]  # the fleet of the paper's Tables 3 and 4 and Figures 3 and 4


def markdown(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [f"| {' | '.join(map(str, row))} |" for row in (header, *rows)]
    return "\n".join([lines[0], "|---" * len(header) + "|", *lines[1:]])


def findings(study: Study) -> str:
    rows = []
    for finding in FINDINGS:
        outcomes = (finding.judge(study, objective) for objective in OBJECTIVES)
        rows.append([finding.claim, finding.test, *(f"**{o.verdict}:** {o.evidence}" for o in outcomes)])
    return markdown(["the paper", "test", *OBJECTIVES], rows)


def headline(study: Study) -> str:
    """Gaps and times beside the paper's."""
    rows = [
        [
            "the paper",
            fleet,
            f"{row.gap:.1%}",
            f"{row.colony_minutes} min",
            "",
            "",
            f"{row.cplex_minutes:,} min",
        ]
        for fleet, row in TABLE_5.items()
    ]
    for objective in OBJECTIVES:
        for fleet in FLEETS:
            cells: list[Any] = [f"here, {objective}", fleet]
            for method in HEURISTICS:
                gaps, runs = study.gaps(objective, method, fleet), study.runs(objective, method, fleet)
                gap = f"{gaps.mean():.1%}" if len(gaps) else "none"
                cells.append(gap + f" ({len(gaps)} of {len(runs)} runs)" * (len(gaps) < len(runs)))
                cells.append(f"{runs['seconds'].mean():.2f} s")
            seconds = study.proofs[objective, fleet, "hard"].seconds
            rows.append([*cells, f"{seconds:.1f} s" + ", unproven" * (not study.proven(objective, fleet))])
    return markdown(["", "buses", "`aco` gap", "`aco` time", "`auto` gap", "`auto` time", "exact time"], rows)


def _cost(study: Study, objective: str, method: str, fleet: int, sync: str = "hard") -> str:
    run, proof = study.best(objective, method, fleet, sync), study.proofs[objective, fleet, sync]
    if run.status != "solved":
        return "no plan"
    text = f"{run.cost:,.1f}" + f" ({run.unserved_persons} unserved)" * bool(run.unserved_persons)
    if method == "exact" and proof.status != "optimal":
        text += f" (unproven, bound {proof.lower_bound:,.1f})"
    return text


def table_5(study: Study, objective: str) -> str:
    rows = []
    for fleet in FLEETS:
        for method in METHODS:
            run = study.best(objective, method, fleet)
            parts = (run.walk_minutes, run.ride_minutes, run.wait_minutes, run.km, run.drive_minutes)
            rows.append(
                [fleet, f"`{method}`", _cost(study, objective, method, fleet), *(f"{p:,.1f}" for p in parts)]
            )
    return markdown(["buses", "method", "objective", "walk", "ride", "wait", "km", "route minutes"], rows)


def published_table_5() -> str:
    rows = [[fleet, r.cplex, r.colony, r.ride, r.wait, r.km, r.drive] for fleet, r in TABLE_5.items()]
    return markdown(["buses", "CPLEX", "colony", "ride", "wait", "km", "route minutes"], rows)


def sync_costs(study: Study, objective: str) -> str:
    rows = []
    for fleet in FLEETS:
        for sync in ("hard", "soft", "none"):
            run = study.known(objective, fleet, sync)
            rows.append(
                [
                    fleet,
                    f"`{sync}`",
                    *(_cost(study, objective, method, fleet, sync) for method in METHODS),
                    f"{run.missed_persons}" + f" ({run.retimed_missed_persons})" * (sync == "none"),
                    f"{run.wait_minutes:,.0f}" + f" ({run.retimed_wait_minutes:,.0f})" * (sync == "none"),
                ]
            )
    return markdown(["buses", "sync", *(f"`{m}`" for m in METHODS), "miss their train", "wait"], rows)


def _span(earliest: str, latest: str) -> str:
    """To the minute, like the paper."""
    return earliest[:5] if earliest[:5] == latest[:5] else f"{earliest[:5]} to {latest[:5]}"


def _by_method(describe: Callable[[str], list[Any]]) -> dict[str, list[Any]]:
    """What `describe` gives for each method. Methods that agree share one entry, under all their names."""
    results = {method: describe(method) for method in METHODS}
    return {
        ", ".join(f"`{method}`" for method in METHODS if results[method] == result): result
        for result in results.values()
    }


def table_3(study: Study, objective: str) -> str:
    requests = study.instance.requests

    def boardings(method: str) -> list[str]:
        if (plan := study.best(objective, method, CASE).plan) is None:
            return ["unserved"] * len(requests)
        return [
            f"{r.stop}, bus {r.number}, {r.walk_seconds} s, {_span(r.earliest_pickup, r.latest_pickup)}"
            if r.served
            else "unserved"
            for r in plan.riders_table().itertuples()
        ]

    columns = _by_method(boardings)
    rows = zip(requests, *columns.values(), strict=True)
    return markdown(["request", "persons", *columns], ([r.id, r.persons, *cells] for r, *cells in rows))


def table_4(study: Study, objective: str) -> str:
    def trips(method: str) -> list[list[object]]:
        if (plan := study.best(objective, method, CASE).plan) is None:
            return []
        rows, visits = [], plan.visits_table()
        for trip in plan.trips_table().itertuples():
            stops = [f"{v.stop} {v.time[:5]}" for v in visits[visits["trip"] == trip.trip].itertuples()]
            route = " → ".join([f"{trip.origin} {trip.departure[:5]}", *stops, trip.station])
            arrival = plan.trips[trip.trip].arrival
            window = _span(_clock(arrival - trip.earlier_seconds), _clock(arrival + trip.later_seconds))
            length = f"{trip.metres / 1000:.1f}", f"{trip.seconds / 60:.1f}"
            rows.append([trip.number, route, window, trip.persons, *length])
        return rows

    rows = ([methods, *row] for methods, own in _by_method(trips).items() for row in own)
    return markdown(["method", "bus", "route", "at the station", "persons", "km", "minutes"], rows)


def _clock(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}"
