"""What every layer stands on: files, places in them, diagnostics, and the clock and stack."""
