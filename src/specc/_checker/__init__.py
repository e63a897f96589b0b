"""Names, types and imports: syntax trees to the model."""
