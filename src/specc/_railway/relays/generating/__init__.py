"""From a control table to circuits, and to a machine that runs them with trains."""
