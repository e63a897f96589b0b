"""Bounded search and k-induction on Z3, for machines with too many states to visit."""
