"""`NUMBA_DISABLE_JIT=1` runs the kernels as Python, so that they can be debugged."""

import json
import os
import subprocess
import sys

import pytest

from drt_engine import solve

PROGRAM = """
import json, sys
from drt_engine import solve
from drt_engine._kernels.jit import watch_compilation

with watch_compilation(lambda _: sys.exit("a kernel was compiled")):
    print(json.dumps(solve(sys.argv[1], **json.loads(sys.argv[2])).to_dict()))
"""


@pytest.mark.parametrize(
    "options",
    [{"method": "auto", "iterations": 30}, {"method": "aco", "iterations": 2, "colony": {"ants": 3}}],
    ids=["auto", "aco"],
)
def test_python_finds_the_same_plan_as_compiled_code(root, tmp_path, options):
    """The cache is empty, so the other process has no machine code to load."""
    instance, options = root / "instances" / "feeder" / "paper-3.json", options | {"seed": 1, "workers": 1}
    printed = subprocess.check_output(
        [sys.executable, "-W", "error::RuntimeWarning", "-c", PROGRAM, instance, json.dumps(options)],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1", "DRT_ENGINE_CACHE_DIR": str(tmp_path)},
    )
    assert json.loads(printed) == solve(instance, **options).to_dict()
