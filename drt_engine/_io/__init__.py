"""Files, dicts and DataFrames, in and out."""

from drt_engine._io.instance_reader import example, read_instance

__all__ = ["example", "read_instance"]
