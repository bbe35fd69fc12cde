"""What every layer needs: errors, limits, times of day, text and safe file writing."""
