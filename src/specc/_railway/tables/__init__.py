"""Readers of the notations in which control tables are written."""
