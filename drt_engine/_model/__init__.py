"""`Instance` and `Plan` as plain data, with their cost and lookups."""
