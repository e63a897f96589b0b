"""Implementations as C99."""
