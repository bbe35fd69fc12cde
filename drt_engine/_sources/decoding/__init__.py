"""From the bytes of a file, however it was saved, to its text."""
