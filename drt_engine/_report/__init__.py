"""Plans as people read them: text and tables."""
