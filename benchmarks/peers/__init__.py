"""Compares the engine with OR-Tools, PyVRP, VROOM and HGS: ``python -m benchmarks.peers --help``."""
