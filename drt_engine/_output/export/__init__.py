"""A plan as files for drivers, riders and maps."""
