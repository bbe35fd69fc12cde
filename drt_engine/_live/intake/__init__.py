"""From what a caller gives to the instance's own words."""
