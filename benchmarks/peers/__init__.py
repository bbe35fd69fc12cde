"""Compares the engine with OR-Tools and PyVRP: ``python -m benchmarks.peers --help``."""
