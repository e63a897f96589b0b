"""Exercises: their definitions, and whether an answer is right."""
