"""Which files were read, and the SHA-256 of what they held at that moment."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

_digests: ContextVar[dict[str, str] | None] = ContextVar("digests", default=None)


@contextmanager
def recording(digests: dict[str, str]) -> Iterator[None]:
    """Adds each file that is read meanwhile to `digests`, even if it then proves faulty."""
    token = _digests.set(digests)
    try:
        yield
    finally:
        _digests.reset(token)


def record(path: Path, content: Callable[[], bytes]) -> None:
    if (digests := _digests.get()) is not None:
        from hashlib import sha256

        digests[str(path)] = sha256(content()).hexdigest()
