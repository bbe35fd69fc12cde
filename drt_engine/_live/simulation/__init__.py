"""A day's requests booked one by one, with cancellations and late trains, beside what hindsight allows."""

from drt_engine._live.simulation.api import simulate
from drt_engine._live.simulation.result import Simulation

__all__ = ["Simulation", "simulate"]  # released pickles look for them here
