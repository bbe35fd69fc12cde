"""Ruin and recreate under annealing, after Christiaens and Vanden Berghe's string removals (2020)."""
