"""Search of a finite machine on binary decision diagrams, for state spaces too large to list."""
