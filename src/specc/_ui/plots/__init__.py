"""Sampled values as a chart or a table."""
