"""A track diagram, from a control table alone."""
