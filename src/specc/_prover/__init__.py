"""Deciding obligations: strategy, workers, cache and confirmed counterexamples."""
