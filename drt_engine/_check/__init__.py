"""Judges plans in plain Python. It shares no code with the kernels."""
