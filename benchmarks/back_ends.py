"""The two back ends of the kernels, and the tuned one without each of its shortcuts.

Usage: python -m benchmarks.back_ends [--rounds 5] [--jobs 2] [--without SHORTCUT...]

Each variant compiles the default method once, into an empty cache. Then they take turns at running from
their caches. Every figure is CPU time, and the least of the rounds.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from time import process_time
from types import SimpleNamespace
from unittest.mock import patch

ROOT = Path(__file__).resolve().parent.parent
INSTANCE = ROOT / "instances" / "feeder" / "peak-200.json"
ITERATIONS = 20_000
COMPILING_SHORTCUTS = ("late-optimising", "internal-linkage")
RUNNING_SHORTCUTS = ("direct-cache", "direct-call")  # these leave the machine code as it is
COLUMNS = ("compile", "start-up", "search", "bookings")


def switch_off(shortcut: str) -> None:
    from numba.core.compiler import Compiler
    from numba.core.registry import CPUDispatcher

    from drt_engine._kernels.jit import linking, plain, tuned

    def load_after_imports(cache, signature, context, load=tuned.DirectCache.load_overload):
        context.refresh()
        return load(cache, signature, context)

    replacements = {
        "late-optimising": [
            (linking, "PieceCompiler", Compiler),
            (linking.Callee, "add_overload", CPUDispatcher.add_overload),
        ],
        "internal-linkage": [(linking, "Linkage", SimpleNamespace(linkonce_odr=None))],
        "direct-cache": [(tuned.DirectCache, "load_overload", load_after_imports)],
        "direct-call": [(tuned, "caller", plain.caller)],
    }
    for replacement in replacements[shortcut]:
        patch.object(*replacement).start()


def measure(variant: str) -> dict[str, float]:
    """The work of one process. Start-up runs from the interpreter's start to a first small plan."""
    if variant not in ("tuned", "plain"):
        switch_off(variant)
    from drt_engine import Dispatcher, example, read_instance, solve

    solve(example(), iterations=100, workers=1)
    figures = {"start-up": process_time()}
    instance = read_instance(INSTANCE)
    started = process_time()
    plan = solve(instance, iterations=ITERATIONS, workers=1)
    figures["search"] = process_time() - started
    dispatcher, requests = Dispatcher(instance.replace(requests=[])), instance.to_dict()["requests"]
    started = process_time()
    for request in requests:
        if dispatcher.offer(request).accepted:
            dispatcher.book(request)
    return figures | {"bookings": process_time() - started, "cost": plan.cost}


def in_new_process(variant: str, caches: str) -> dict[str, float]:
    settings = {
        "DRT_ENGINE_BACK_END": "plain" if variant == "plain" else "tuned",
        "DRT_ENGINE_CACHE_DIR": str(Path(caches, "tuned" if variant in RUNNING_SHORTCUTS else variant)),
    }
    command = [sys.executable, "-m", "benchmarks.back_ends", "--measure", variant]
    return json.loads(subprocess.check_output(command, cwd=ROOT, env=os.environ | settings))


def compare(variants: list[str], rounds: int, jobs: int) -> dict[str, dict[str, float]]:
    compiling = [variant for variant in variants if variant not in RUNNING_SHORTCUTS]
    with tempfile.TemporaryDirectory() as caches, ThreadPoolExecutor(jobs) as pool:
        cold = list(pool.map(lambda variant: in_new_process(variant, caches), compiling))
        warm = list(pool.map(lambda variant: in_new_process(variant, caches), variants * rounds))
    if len({run["cost"] for run in cold + warm}) > 1:
        raise RuntimeError("the variants found different plans")
    table = {
        variant: {column: min(run[column] for run in warm[row :: len(variants)]) for column in COLUMNS[1:]}
        for row, variant in enumerate(variants)
    }
    for variant, run in zip(compiling, cold, strict=True):
        table[variant]["compile"] = run["start-up"] - table[variant]["start-up"]
    return table


def main() -> None:
    shortcuts = COMPILING_SHORTCUTS + RUNNING_SHORTCUTS
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--jobs", type=int, default=2, help="processes at a time")
    parser.add_argument("--without", nargs="*", choices=shortcuts, default=shortcuts)
    parser.add_argument("--measure", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.measure:
        print(json.dumps(measure(options.measure)))
        return
    table = compare(["tuned", "plain", *options.without], options.rounds, options.jobs)
    print("| back end |", " | ".join(COLUMNS), "|\n|---|" + "---|" * len(COLUMNS))
    for variant, row in table.items():
        cells = (
            f"{row[column]:.3g} s ({row[column] / table['tuned'][column] - 1:+.0%})" if column in row else ""
            for column in COLUMNS
        )
        print(
            "|", f"tuned without {variant}" if variant in shortcuts else variant, "|", " | ".join(cells), "|"
        )


if __name__ == "__main__":
    main()
