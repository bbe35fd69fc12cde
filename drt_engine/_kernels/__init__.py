"""Numba kernels: flat arrays in, flat arrays out. Nothing here imports from the rest of the package."""
