"""Explicit search that runs the machine's circuit on thousands of states at once."""

from specc._explorer.sliced.engine import search

__all__ = ["search"]
