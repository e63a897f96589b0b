"""Obligations to SMT-LIB text, and the solver's answers back to values."""
