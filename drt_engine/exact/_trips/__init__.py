"""The proof over whole trips, by column generation."""
