"""From an operator's files to an instance."""
