"""Reading GTFS feeds: their stations, and what leaves them on a date."""
