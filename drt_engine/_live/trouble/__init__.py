"""Late trains and buses, and the repair that follows."""
