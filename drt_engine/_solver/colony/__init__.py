"""Drives method="aco". Importing this package does not import Numba."""
