"""The problem, a plan under change, and the rules that both methods share."""
