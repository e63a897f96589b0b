"""A machine with finitely many states, as a Boolean circuit over the bits of its state."""
