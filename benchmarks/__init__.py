"""The pytest-benchmark suite, and the comparison with other solvers. Not part of the installed package."""
