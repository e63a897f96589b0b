"""State-space search: explicit, on decision diagrams, and bounded."""
