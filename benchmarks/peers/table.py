"""The mean gaps as Markdown, padded so that it also reads well in a terminal."""

import re
from collections.abc import Mapping, Sequence

from benchmarks.peers.gaps import Reference
from benchmarks.peers.means import Mean, by_instance_and_solver, means
from benchmarks.peers.runs import SOLVERS, Run
from drt_engine._base.text import printable

LEEWAY = 1.2  # a run within this factor of its limit counts as on time
KEY = (
    "Each cell is the mean gap in percent at a time limit. The time really taken follows in brackets\n"
    "where it is far from the limit. Bold marks the lowest gap, unless that solver was late."
)


def format_tables(runs: Sequence[Run], references: Mapping[str, Reference]) -> str:
    blocks = [KEY]
    for name, solvers in by_instance_and_solver(runs).items():
        blocks.append(f"### {_text(name)}")
        if best := references.get(name):
            blocks.append(
                f"Reference ({best.source}): cost {best.cost:.2f}, {best.unserved_persons} unserved."
            )
        rows = {solver: found for solver, own in solvers.items() if (found := means(own, best))}
        notes = dict.fromkeys(f"- {_note(run)}" for own in solvers.values() for run in own if run.note)
        blocks += [_table(rows) if rows else "", "\n".join(notes)]
    if timed := [run for run in runs if run.time_limit is not None]:
        versions = dict.fromkeys(f"{SOLVERS[run.solver].distribution} {run.version}" for run in timed)
        jobs = " or ".join(sorted({str(run.jobs) for run in timed}))
        blocks.append(f"Versions: {', '.join(versions)}. Runs at once: {jobs}.")
    return "\n\n".join(filter(None, blocks)) + "\n"


def _table(solvers: Mapping[str, list[Mean]]) -> str:
    columns = [["solver", *(SOLVERS[solver].title for solver in solvers), "seeds"]]
    for limit in sorted({mean.time_limit for own in solvers.values() for mean in own}):
        found = {solver: mean for solver, own in solvers.items() for mean in own if mean.time_limit == limit}
        gaps = [mean.gap_percent for mean in found.values()]
        lowest = min((round(gap, 2) for gap in gaps if gap is not None), default=None)
        cells = [_cell(found[solver], lowest) if solver in found else "" for solver in solvers]
        seeds = " or ".join(map(str, sorted({mean.runs for mean in found.values()})))
        columns.append([f"{limit:g} s", *cells, seeds])
    for number, column in enumerate(columns):
        width = max(map(len, column))
        column[:] = [cell.rjust(width) if number else cell.ljust(width) for cell in column]
        column.insert(1, "-" * (width - 1) + (":" if number else "-"))
    return "\n".join(f"| {' | '.join(row)} |" for row in zip(*columns, strict=True))


def _is_late(mean: Mean) -> bool:
    return mean.seconds > LEEWAY * mean.time_limit


def _cell(mean: Mean, lowest: float | None) -> str:
    if mean.valid < mean.runs:
        text = f"{mean.valid} of {mean.runs} valid" if mean.valid else "no valid plan"
    elif mean.gap_percent is None:
        text = f"serves {mean.more_unserved:.1f} fewer" if mean.more_unserved else "costs more than 0"
    else:
        text = f"{mean.gap_percent:z.2f}"
        if round(mean.gap_percent, 2) == lowest and not _is_late(mean):
            text = f"**{text}**"
    if _is_late(mean) or mean.seconds < mean.time_limit / LEEWAY:
        text += f" ({mean.seconds:.2f} s)"
    return text


def _note(run: Run) -> str:
    solver = SOLVERS[run.solver].title
    if run.status == "cannot_express":
        return f"The {solver} model cannot express: {run.note}"
    return f"Invalid plan of {solver} at {run.time_limit:g} s, seed {run.seed}: {_text(run.note)}"


def _text(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|&~$#]", r"\\\g<0>", printable(text))
