"""Compare drt_engine with OR-Tools, PyVRP, VROOM and HGS at equal time limits, on one core each."""

import argparse
import sys
from collections.abc import Iterator, Mapping, Sequence
from importlib.util import find_spec
from itertools import product
from pathlib import Path

from msgspec.structs import replace

from benchmarks.peers import suite
from benchmarks.peers.gaps import choose_references, read_best_known, with_gap
from benchmarks.peers.record import checksum, read_runs, version, write_runs
from benchmarks.peers.runs import SOLVERS, Run, load_solver, run_all
from benchmarks.peers.table import format_tables
from drt_engine import InputError, Instance, generate, read_instance
from drt_engine._base.clock import HORIZON
from drt_engine._base.cores import available_cores

BEST_KNOWN = Path(__file__).resolve().parents[2] / "instances" / "best_known.csv"
DISTANCE_ONLY = {"walk": 0, "ride": 0, "wait": 0, "drive": 0, "km": 1}
LIMITS = [0.1, 0.5, 2.0, 10.0, 60.0]
SHORT, SHORT_SEEDS = 5, 3  # short runs vary most between seeds, and cost little to repeat


def main(arguments: Sequence[str] | None = None) -> int:
    parser = _parser()
    options = parser.parse_args(arguments)
    if (options.seeds is not None and options.seeds < 1) or not all(0 < s < 10**6 for s in options.seconds):
        parser.error("give --seeds of 1 or more, and --seconds above 0 and below a million")
    if not 1 <= options.jobs <= available_cores():
        parser.error(f"give --jobs from 1 to {available_cores()}, so that each run has a core of its own")
    try:
        _compare(options)
    except (InputError, OSError) as error:
        parser.exit(2, f"{error}\n")
    except KeyboardInterrupt:
        parser.exit(130, "\nStopped. The same command goes on from the finished runs.\n")
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.peers", description=__doc__)
    add = parser.add_argument
    add("files", nargs="*", type=Path, help=f"instances (default: {', '.join(suite.TITLES)})")
    add("--generate", nargs="+", type=int, default=[], metavar="REQUESTS", help="towns with one trip a bus")
    add("--distance-only", action="store_true", help="keep seats and stops, and price kilometres alone")
    add("--solvers", nargs="+", choices=list(SOLVERS), default=list(SOLVERS), help="default: all")
    add("--seconds", nargs="+", type=float, default=LIMITS, help="time limits (default: 0.1 0.5 2 10 60)")
    add("--seeds", type=int, help=f"runs at each limit (default: {SHORT_SEEDS} up to {SHORT} s, and else 1)")
    add("--jobs", type=int, default=min(2, available_cores()), help="runs at once (default: %(default)s)")
    add("--redraw", action="store_true", help="run nothing, and report the runs that are finished")
    add("--best-known", type=Path, default=BEST_KNOWN, metavar="CSV")
    add("--output", type=Path, default=Path("build", "peers"), metavar="FOLDER", help="default: %(default)s")
    return parser


def _compare(options: argparse.Namespace) -> None:
    _require_packages(options.solvers)
    from benchmarks.peers.figure import draw  # only now is matplotlib known to be there

    is_suite = not (options.files or options.generate)
    instances = suite.instances() if is_suite else _gather(options.files, options.generate)
    known = read_best_known(options.best_known, options.files)
    if options.distance_only:
        instances = {f"{name}-distance": _distance_only(instance) for name, instance in instances.items()}
        known = {}
    record = options.output / "runs.csv"
    # A gap holds only beside the runs that it was measured against.
    kept = {run.key: run._replace(gap_percent=None) for run in read_runs(record)}
    wanted = list(_list_runs(instances, options))
    kept |= {run.key: run for run in wanted if run.time_limit is None}
    if options.redraw:
        wanted = [run for run in wanted if run.key in kept and kept[run.key].checksum == run.checksum]
        if all(run.time_limit is None for run in wanted):
            raise InputError(f"{record}: has none of these runs; leave out --redraw to run them")
    else:
        options.output.mkdir(parents=True, exist_ok=True)
        due = [run for run in wanted if run.key not in kept or kept[run.key].conditions != run.conditions]
        for run in _with_progress(due, instances, options.jobs):
            kept[run.key] = run
            write_runs(kept.values(), record)
    runs = [kept.pop(run.key) for run in wanted]
    references = choose_references(runs, known)
    runs = [with_gap(run, references.get(run.instance)) for run in runs]
    write_runs([*runs, *kept.values()], record)
    tables = format_tables(runs, references)
    (options.output / "gaps.md").write_text(tables, encoding="utf-8")
    draw(runs, references, suite.TITLES if is_suite else {}).savefig(options.output / "gaps.png", dpi=170)
    print(f"{tables}\nWrote runs.csv, gaps.md and gaps.png to {options.output}")


def _list_runs(instances: Mapping[str, Instance], options: argparse.Namespace) -> Iterator[Run]:
    for (name, instance), solver in product(instances.items(), dict.fromkeys(options.solvers)):
        run = Run(name, solver, "no_plan", version=version(solver), checksum=checksum(instance))
        if obstacles := load_solver(solver).obstacles(instance):
            yield run._replace(status="cannot_express", note="; ".join(obstacles))
            continue
        for limit in sorted(set(options.seconds)):
            for seed in range(options.seeds or (SHORT_SEEDS if limit <= SHORT else 1)):
                yield run._replace(time_limit=limit, seed=seed, jobs=options.jobs)


def _with_progress(due: Sequence[Run], instances: Mapping[str, Instance], jobs: int) -> Iterator[Run]:
    minutes = sum(run.time_limit or 0 for run in due) / jobs / 60
    print(f"{len(due)} runs to do, {jobs} at a time: about {minutes:.1f} minutes", file=sys.stderr)
    for number, run in enumerate(run_all(due, instances, jobs), 1):
        what = f"{run.instance}, {run.solver}, {run.time_limit:g} s, seed {run.seed}"
        print(f"{number}/{len(due)} {what}: {run.status}", file=sys.stderr)
        yield run


def _require_packages(solvers: Sequence[str]) -> None:
    modules = {"matplotlib": "matplotlib"} | {SOLVERS[s].distribution: SOLVERS[s].module for s in solvers}
    if missing := [package for package, module in modules.items() if find_spec(module) is None]:
        raise InputError(f'{", ".join(missing)}: not installed; in the clone, run pip install -e ".[bench]"')


def _gather(files: Sequence[Path], sizes: Sequence[int]) -> dict[str, Instance]:
    named = [(path.stem, read_instance(path)) for path in files]
    named += [(f"generated-{size}", generate(size, max_trips=1)) for size in sizes]
    names = [name for name, _ in named]
    if twice := sorted({name for name in names if names.count(name) > 1}):
        raise InputError(*(f"{name}: two instances have this name; give it once" for name in twice))
    return dict(named)


def _distance_only(instance: Instance) -> Instance:
    """What is left of a morning is the generalized VRP, which OR-Tools and PyVRP can both express."""
    requests = [replace(request, window=(0, HORIZON)) for request in instance.requests]
    rules = dict.fromkeys(("max_trip_seconds", "min_trip_metres", "max_trip_metres", "use_all_vehicles"))
    return instance.replace(requests=requests, rules=rules | {"sync": "none"}, weights=DISTANCE_ONLY)


if __name__ == "__main__":
    sys.exit(main())
