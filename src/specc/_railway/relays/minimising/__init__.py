"""The fewest contacts for each circuit."""
