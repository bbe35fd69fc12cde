"""Compares the engine with OR-Tools, PyVRP and VROOM: ``python -m benchmarks.peers --help``."""
