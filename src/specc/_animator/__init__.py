"""A running model with a history."""
