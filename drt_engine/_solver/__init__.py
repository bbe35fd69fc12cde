"""The Python around the kernels: it prepares arrays, keeps the clock and builds the plan."""
