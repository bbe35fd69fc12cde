"""Fixtures for every test.

The village is small enough to work out by hand. Every leg takes 300 s over 2 km, except that no road leads
from A to C. Each visit dwells 30 s. Its three trains are due at 07:00, 07:30 and 08:00.
"""

import json
import runpy
import signal
from functools import partial
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

pytest.register_assert_rewrite("support")

# The first example may compile the kernels, so nothing is timed. Pick with --hypothesis-profile.
_UNTIMED = {"deadline": None, "suppress_health_check": [HealthCheck.too_slow], "print_blob": True}
settings.register_profile("seeded", max_examples=100, derandomize=True, database=None, **_UNTIMED)
settings.register_profile("brief", settings.get_profile("seeded"), max_examples=25)
settings.register_profile("long", max_examples=2500, derandomize=False, **_UNTIMED)
settings.load_profile("seeded")

ROOT = Path(__file__).resolve().parent.parent
SAMPLES = ROOT / "tests" / "samples"


@pytest.fixture(scope="session", autouse=True)
def _ctrl_c_is_heeded():
    """A shell starts background jobs with SIGINT ignored, which the tests of Ctrl-C would inherit."""
    if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def root():
    """The checkout."""
    return ROOT


@pytest.fixture(scope="session")
def samples():
    return SAMPLES


@pytest.fixture(scope="session")
def shared():
    """Gives the path of a part of the third-party data beside the checkout, or skips if it is not whole."""
    from support.real_data import require  # only once its asserts are set to be rewritten

    return partial(require, ROOT.parent / "shared")


@pytest.fixture(scope="session")
def referee(shared):
    """The names in the independent referee, such as ``Problem`` and ``judge``."""
    return runpy.run_path(str(shared("referee.py")))


@pytest.fixture
def village():
    """The village's instance, as a dict that a test may change."""
    return json.loads((SAMPLES / "village.json").read_text(encoding="utf-8"))


@pytest.fixture
def village_plan():
    """A valid plan for the village, as a dict that a test may change."""
    return json.loads((SAMPLES / "village-plan.json").read_text(encoding="utf-8"))
