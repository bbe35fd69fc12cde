"""Whole processes, from the interpreter's start to its exit, with the kernels in the cache."""

import subprocess
import sys
from pathlib import Path

import drt_engine

PAPER = Path(__file__).resolve().parent.parent / "instances" / "feeder" / "paper-3.json"


def python(*arguments):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, check=True).stdout


def test_import(benchmark):
    code = "from drt_engine import *; import drt_engine; print(drt_engine.__version__)"
    assert benchmark.pedantic(python, ("-c", code), rounds=5).strip() == drt_engine.__version__


def test_help(benchmark):
    assert "solve" in benchmark.pedantic(python, ("-m", "drt_engine", "--help"), rounds=5)


def test_solve_the_papers_case(benchmark, tmp_path):
    drt_engine.solve(PAPER, iterations=100)  # fills the cache
    benchmark.pedantic(python, ("-m", "drt_engine", "solve", PAPER, "-o", tmp_path / "plan.json"), rounds=5)
    verdict = drt_engine.check(PAPER, tmp_path / "plan.json")
    assert verdict.valid
    assert verdict.unserved_persons == 0
