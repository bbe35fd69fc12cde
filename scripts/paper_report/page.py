"""The text of docs/research/paper.md. Its sentences state the set-up; every result comes from the runs."""

import platform
import re
import textwrap
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path

import drt_engine
from drt_engine._base.cores import available_cores
from paper_report import tables
from paper_report.runs import FLEETS, OBJECTIVES, Study
from paper_report.tables import CASE

WIDTH = 116


def write_page(study: Study) -> str:
    instance, settings = study.instance, study.settings
    persons = sum(request.persons for request in instance.requests)
    fleets = f"{', '.join(map(str, FLEETS[:-1]))} and {FLEETS[-1]}"
    proven = sum(proof.status == "optimal" for proof in study.proofs.values())
    models = " and ".join(sorted({proof.model for proof in study.proofs.values()}))
    open_proofs = len(study.proofs) - proven
    caveat = f" In {open_proofs} scenarios the best plan is unproven; the tables mark them." * (
        open_proofs > 0
    )
    free = [study.known(objective, fleet, "none") for objective in OBJECTIVES for fleet in FLEETS]
    missed, retimed = [run.missed_persons for run in free], [run.retimed_missed_persons for run in free]
    effort = (
        "its default iterations" if settings.iterations is None else f"{settings.iterations:,} iterations"
    )

    def each(table: Callable[[Study, str], str]) -> str:
        return "\n\n".join(
            f"Minimising {objective}:\n\n{table(study, objective)}" for objective in OBJECTIVES
        )

    text = f"""# The paper's study

<!-- Written by scripts/paper_study.py. Change that, not this page. -->

This page repeats section 5 of Tan, Sun, Guo and Jing (2022), *Novel model for integrated demand-responsive
transit service considering rail transit schedule*, with [its ant colony](colony.md) (`aco`), the default
search (`auto`) and [the exact model](exact.md).

**The map is generated.** The paper's map, matrices and train choices are unpublished. Every run here uses
`instances/feeder/{settings.path.name}`, which has the paper's {len(instance.requests)} requests ({persons}
persons) and limits on an invented map, with {fleets} buses. Gaps and trends can be compared with the paper's,
but absolute values cannot. Another map may give other results.

The paper has two objectives, and each result is given for both:

| name here | in the paper | adds up | as settings |
|---|---|---|---|
| ride + wait | Table 5 | person-minutes of riding and waiting | weights `{{"walk": 0}}` |
| equation 1 | as printed | person-minutes of walking, vehicle-minutes, and one wait a party | \
weights `{{"ride": 0, "drive": 1}}`, rule `wait_per_request` |

## Gaps and times

{tables.headline(study)}

Gaps and times here are means of {settings.seeds} seeds under `sync: hard`. [Gaps](performance.md#the-gap) are
measured from the optimum or, if that is unproven, from the best plan found. Runs that serve fewer persons
have no gap; where there are any, the brackets say how many runs count. The paper's exact times are those of
CPLEX on its arc model, on other hardware. Ours are those of HiGHS on the model `{models}`, which proved
{proven} of the {len(study.proofs)} scenarios on this page optimal. Its time limit is
{settings.exact_limit("hard"):g} s under `hard`, and {settings.exact_limit("soft"):g} s otherwise.

## Which findings hold

Each cell gives the figures for {fleets} buses. Those that describe a plan come from the best plan of any
method. A finding holds in part if its test passes for some fleets only. The tests and their thresholds are
this project's reading of the paper.

{tables.findings(study)}

The two findings on speed are tested against this project's exact model, which starts from a plan of `auto`.
They say nothing of CPLEX on the paper's model.{caveat}

## Table 5: the size of the fleet

Each row is the method's best plan under `sync: hard`. Walk, ride and wait are person-minutes.

{each(tables.table_5)}

This is the paper's own table, for its own map:

{tables.published_table_5()}

The chart follows the first seed of each heuristic, with {FLEETS[1]} buses:

![Cost against seconds for aco and auto](paper/convergence.png)

## Figures 4 and 5: meeting the train

The paper does not define its soft and hard constraints. [These
modes](../reference/formats.md#meeting-the-train) are this project's reading of them, and `none` is the
paper's DRTNSCRT. The objective under `none` leaves out waiting, so the price of meeting the train includes
the waits that `none` does not count.

Without synchronisation, {min(missed)} to {max(missed)} of the {persons} persons miss their train when trips
run as late as they can. With the same trips [retimed to catch
trains](../guide/studies.md#without-synchronisation), {min(retimed)} to {max(retimed)} do. The paper does not
count them.

Figure 4 shows the best plans with {CASE} buses. The bars include all of the riders' time, even the parts that
the objective leaves out:

![Walk, ride and wait under each sync mode](paper/sync.png)

Figure 5 shows the cost of the best plan for each size of fleet:

![Cost against the number of buses under each sync mode](paper/fleets.png)

The tables give each method's best objective. The last two columns describe the best plan of all: the persons
who miss their train, and the person-minutes of waiting. The figures after retiming are in brackets. Equally
cheap plans may differ in these columns.

A heuristic's `soft` run takes its `hard` plan if that is better, [as `compare` always
does](../guide/studies.md#the-table).

{each(tables.sync_costs)}

## Figure 3: routes and schedules

The maps show each method's best plan with {CASE} buses under `sync: hard`:

![Route maps of each method under each objective](paper/routes.png)

The next chart sets the best of those plans against the trains' departures:

![Distance from the station against the time of day](paper/trains.png)

## Table 4: routes

These are the same plans, with times rounded down to the minute. Where the arrival at the station is a range,
the whole trip can run earlier or later within it.

{each(tables.table_4)}

## Table 3: stops

Each cell gives the request's stop, its bus, its walk and when it can be picked up. The paper gives walks in
metres; instances hold seconds.

{each(tables.table_3)}

## Repeating it

```text
pip install ".[exact,plot]"
python scripts/paper_study.py
```

The script rewrites this page and its figures, and checks every plan. `--map` chooses another of the three
maps, and `--help` lists the rest. Each heuristic runs with {effort} on one thread, {available_cores()} runs
at a time. These runs took {study.seconds:.0f} s on {_processor()}, with drt_engine {drt_engine.__version__},
Python {platform.python_version()} and highspy {version("highspy")}.
"""
    return "\n\n".join(map(_wrap, text.strip().split("\n\n"))) + "\n"


def _wrap(block: str) -> str:
    if block.startswith(("|", "#", "```", "!", "<")):
        return block
    return textwrap.fill(block, WIDTH, break_long_words=False, break_on_hyphens=False)


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    name = re.search(r"model name\s*: (.+)", info.read_text()) if info.exists() else None
    return name[1].strip() if name else platform.processor() or platform.machine()
