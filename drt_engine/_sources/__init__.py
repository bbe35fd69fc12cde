"""Other people's formats: spreadsheets, GTFS feeds and OpenStreetMap extracts."""
