"""What must be proved of a model, as expressions of the model."""
