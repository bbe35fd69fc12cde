"""The parts of ``scripts/paper_study.py``."""
