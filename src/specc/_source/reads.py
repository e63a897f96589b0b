"""The record of what a command reads.

It keeps the command from writing over its inputs, names them in a report, and shows a later run
whether they have changed.
"""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path


@dataclass
class Reads:
    # The SHA-256 of what each file held when it was read. With None, nothing is hashed.
    digests: dict[str, str] | None = None
    # For each path that was looked up, the name and the real path of each file that it led to.
    lookups: dict[str, list[str]] = field(default_factory=dict)
    # The real paths of the files that may not be written over.
    inputs: set[str] = field(default_factory=set)


_open: ContextVar[tuple[Reads, ...]] = ContextVar("reads", default=())


@contextmanager
def recording(reads: Reads) -> Iterator[Reads]:
    """Adds what is read meanwhile, even if it proves faulty. Any record around this one goes on."""
    token = _open.set((*_open.get(), reads))
    try:
        yield reads
    finally:
        _open.reset(token)


def note_read(path: Path, content: Callable[[], bytes]) -> None:
    for reads in _open.get():
        reads.inputs.add(os.path.realpath(path))
        if reads.digests is not None:
            from hashlib import sha256

            reads.digests[str(path)] = sha256(content()).hexdigest()


def note_lookup(path: Path, found: Sequence[Path]) -> None:
    for reads in _open.get():
        reads.lookups[str(path)] = [name for x in found for name in (str(x), os.path.realpath(x))]


def release_input(path: Path) -> None:
    """For a file that is read in order to be written again."""
    for reads in _open.get():
        reads.inputs.discard(os.path.realpath(path))


def inputs_so_far() -> set[str]:
    return {path for reads in _open.get() for path in reads.inputs}
