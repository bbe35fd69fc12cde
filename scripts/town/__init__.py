"""The parts of the invented town that make_town.py writes."""
