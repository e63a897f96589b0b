"""Tables and documents as typed values, and the check of those against a model."""
