"""Argument handling, one module a command."""
