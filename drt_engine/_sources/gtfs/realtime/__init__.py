"""Reading GTFS-Realtime TripUpdates: when an instance's trains are now expected."""
