"""Text to syntax trees, through the textX grammars."""
