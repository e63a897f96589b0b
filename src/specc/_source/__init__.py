"""Source files: decoding, spans and diagnostics."""
