"""The files that a command has read, so that it writes over none of them."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

_inputs: ContextVar[set[str] | None] = ContextVar("inputs", default=None)


@contextmanager
def tracking_inputs() -> Iterator[None]:
    token = _inputs.set(set())
    try:
        yield
    finally:
        _inputs.reset(token)


def note_input(path: Path) -> None:
    if (inputs := _inputs.get()) is not None:
        inputs.add(os.path.realpath(path))


def release_input(path: Path) -> None:
    """For a file that is read in order to be written again."""
    if (inputs := _inputs.get()) is not None:
        inputs.discard(os.path.realpath(path))


def inputs_so_far() -> set[str]:
    return set(_inputs.get() or ())
