"""Pictures of a state: from a view, through DOT, to a file."""
