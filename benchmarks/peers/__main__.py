"""Compare drt_engine with OR-Tools, PyVRP and VROOM at equal time limits, on one thread each."""

import argparse
import sys
from collections.abc import Iterable, Sequence
from importlib.util import find_spec
from pathlib import Path

from msgspec.structs import replace

from benchmarks.peers.gaps import choose_references, read_best_known, with_gap
from benchmarks.peers.runs import SOLVERS, load_solver, run_all
from benchmarks.peers.table import format_table, write_csv
from drt_engine import InputError, Instance, generate, read_instance
from drt_engine._base.clock import HORIZON
from drt_engine._model.instance import whole_day_fields

INSTANCES = Path(__file__).resolve().parents[2] / "instances"
SHIPPED = [INSTANCES / "feeder" / f"{name}.json" for name in ("paper-3", "paper-5", "hour-100")]
DISTANCE_ONLY = {"walk": 0, "ride": 0, "wait": 0, "drive": 0, "km": 1}


def main(arguments: Sequence[str] | None = None) -> int:
    parser = _parser()
    options = parser.parse_args(arguments)
    if options.seeds < 1 or not all(0 < limit < 10**6 for limit in options.seconds):
        parser.error("give --seeds of 1 or more, and --seconds above 0 and below a million")
    try:
        _compare(options)
    except (InputError, OSError) as error:
        parser.exit(2, f"{error}\n")
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.peers", description=__doc__)
    add = parser.add_argument
    add("files", nargs="*", type=Path, help="instances (default: paper-3, paper-5 and hour-100)")
    add("--generate", nargs="+", type=int, default=[], metavar="REQUESTS", help="towns with one trip a bus")
    add("--distance-only", action="store_true", help="keep seats and stops, and price kilometres alone")
    add("--solvers", nargs="+", choices=list(SOLVERS), help="default: all, but vroom only for whole days")
    add("--seconds", nargs="+", type=float, default=[0.1, 1.0, 5.0], help="time limits (default: 0.1 1 5)")
    add("--seeds", type=int, default=3, help="runs at each limit (default: 3)")
    add("--best-known", type=Path, default=INSTANCES / "best_known.csv", metavar="CSV")
    add("--output", type=Path, default=Path("build", "peers"), metavar="FOLDER", help="default: %(default)s")
    return parser


def _compare(options: argparse.Namespace) -> None:
    files = options.files or ([] if options.generate else SHIPPED)
    instances = _gather(files, options.generate)
    names = _choose_solvers(options.solvers, instances.values())
    from benchmarks.peers.figure import draw  # only now is matplotlib known to be there

    known = read_best_known(options.best_known, files)
    if options.distance_only:
        instances = {f"{name}-distance": _distance_only(instance) for name, instance in instances.items()}
        known = {}
    options.output.mkdir(parents=True, exist_ok=True)
    solvers = {name: load_solver(name) for name in names}
    runs = []
    for run in run_all(instances, solvers, sorted(set(options.seconds)), options.seeds):
        runs.append(run)
        if run.time_limit is not None:
            print(f"{run.instance}, {run.solver}, {run.time_limit:g} s, seed {run.seed}", file=sys.stderr)
    references = choose_references(runs, known)
    runs = [with_gap(run, references.get(run.instance)) for run in runs]
    print(format_table(runs, references))
    write_csv(runs, options.output / "runs.csv")
    draw(runs).savefig(options.output / "gaps.png", dpi=130)
    print(f"\nWrote runs.csv and gaps.png to {options.output}")


def _choose_solvers(asked: list[str] | None, instances: Iterable[Instance]) -> list[str]:
    """VROOM's model can express hardly any morning, so mornings do not need it installed."""
    whole_days = any(map(whole_day_fields, instances))
    names = asked or [name for name in SOLVERS if name != "vroom" or whole_days]
    packages = ["matplotlib", *(name for name in names if name != "engine")]
    if missing := [package for package in packages if find_spec(package) is None]:
        raise InputError(f'{", ".join(missing)}: not installed; in the clone, run pip install -e ".[bench]"')
    return names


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
