"""Arguments of an unexpected type or size work as plain ones do, or give an `InputError`."""

import io

import numpy as np
import pytest

from drt_engine import Colony, InputError, check, read_instance, solve

pytestmark = pytest.mark.filterwarnings("error")

HUGE = 10**5000  # more digits than Python will print
UNUSABLE = pytest.mark.parametrize(
    "value",
    [HUGE, -HUGE, [HUGE], np.timedelta64(1, "ms"), np.timedelta64(1), np.float32("inf")],
    ids=["huge", "negative", "list", "milliseconds", "duration", "infinite"],
)


@UNUSABLE
@pytest.mark.parametrize(
    "option", ["time_limit", "iterations", "seed", "workers", "method", "colony", "on_progress"]
)
def test_an_unusable_option_is_named(village, option, value):
    with pytest.raises(InputError, match=f"{option}: .* cannot be used; give"):
        solve(village, **{option: value})


@UNUSABLE
@pytest.mark.parametrize("parameter", ["ants", "q", "rho"])
def test_an_unusable_parameter_of_the_colony_is_named(parameter, value):
    with pytest.raises(InputError, match=f"colony.{parameter}: .* cannot be used; give"):
        Colony(**{parameter: value})


def test_a_colony_with_a_key_that_is_not_text_is_refused(village):
    with pytest.raises(InputError, match="cannot name a parameter"):
        solve(village, method="aco", colony={HUGE: 1})


def test_numpy_values_and_whole_floats_become_plain_ones(village):
    """Narrow floats must not overflow against the limits, and `iterations=1e1` is as whole as 10."""
    options = {"time_limit": np.float16(600), "iterations": 1e1, "seed": np.int8(-3), "workers": np.uint8(1)}
    colony = {"ants": 2.0, "q": np.float16(1)}
    stats = solve(village, method=np.str_("aco"), colony=colony, **options).statistics
    assert repr((stats.method, stats.iterations, stats.seed, stats.workers)) == "('aco', 10, -3, 1)"


@pytest.mark.parametrize("target", [None, 1, io.StringIO()])
def test_writing_needs_a_path(village, target):
    for document in (read_instance(village), solve(village, iterations=0)):
        with pytest.raises(InputError, match="is not a path"):
            document.write(target)


@pytest.mark.parametrize("departure", [-5, -5.0, 200_000.0])
def test_a_time_outside_the_day_is_a_violation_however_it_is_written(village, village_plan, departure):
    village_plan["trips"][0]["departure"] = departure
    assert "wrong_time" in {violation.type for violation in check(village, village_plan).violations}
