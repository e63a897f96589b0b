"""Terminal output, the REPL and pictures."""
