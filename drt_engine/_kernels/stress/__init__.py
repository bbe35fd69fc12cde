"""Replays a plan in slower traffic. It shares nothing with the search but its random numbers."""
