"""Deciding obligations: strategy, pools, cache, confirmed counterexamples and the cross-check."""
