"""Driving times, walks and a background map from OpenStreetMap. `streets` is the way in."""
