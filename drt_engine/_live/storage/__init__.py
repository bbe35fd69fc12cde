"""A day on disk: in SQLite, call by call, or whole in a JSON file."""
