"""Plans from and to files and dicts."""
