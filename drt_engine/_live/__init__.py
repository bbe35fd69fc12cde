"""Live operation: bookings one at a time, on the kernels of `solve`."""
