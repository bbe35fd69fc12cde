"""What a notebook shows for a result."""
