"""Whole searches on any instance. They lie in this folder so that they also run with bounds checks."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.outcome import valid_plan
from support.strategies import SEEDS, instances


@pytest.mark.parametrize(("method", "most"), [("auto", 2000), ("aco", 10)])
@given(
    data=instances(most=6) | instances(7, 30), seed=SEEDS, workers=st.integers(1, 3), share=st.floats(0, 1)
)
def test_every_plan_passes_check_and_repeats(method, most, data, seed, workers, share):
    """`check` also recomputes the stated cost."""
    options = {"method": method, "iterations": int(share * most), "seed": seed, "workers": workers}
    assert valid_plan(data, **options) == valid_plan(data, **options)
