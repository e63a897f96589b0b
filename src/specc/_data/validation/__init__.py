"""Every violation of a type invariant or assumption, with the rows that cause it."""
