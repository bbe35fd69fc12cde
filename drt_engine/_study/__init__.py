"""Many runs at once: batches, and comparisons of fleets and of ways to meet the train."""
