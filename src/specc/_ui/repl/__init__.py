"""The REPL and the scripts that share its lines."""
