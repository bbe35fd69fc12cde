"""Instances from and to files, dicts and DataFrames."""
