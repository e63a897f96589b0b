"""Values, and the meaning of the language: a model compiled to Python."""
