"""Writing files so that a reader sees either all of the old ones or all of the new."""

import errno
import os
import shutil
import signal
import stat
import sys
import threading
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from specc._source.diagnostics import Diagnostic, InputError
from specc._source.reads import inputs_so_far
from specc._source.spans import NOWHERE, Span

_ENDINGS = [getattr(signal, x) for x in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, x)]
# Another run holds a folder only while it renames, so a longer lock is some other program's.
_SECONDS_FOR_A_LOCK = 5.0


def write_atomically(path: Path, content: bytes) -> None:
    write_together({path: content})


def write_together(files: Mapping[Path, bytes]) -> None:
    """All of them, or on any failure none. Raises `InputError`."""
    streams = {path: content for path, content in files.items() if _is_stream(path)}
    inputs = _identities(inputs_so_far())
    with _endings_held() as endings, ExitStack() as cleanup:
        staged = []
        for path in (each for each in files if each not in streams):
            _refuse_among(path, inputs)
            staged.append(cleanup.enter_context(_Replacement(path)))
            staged[-1].prepare(files[path], undoable=len(files) > 1)
            if endings:
                raise InputError(Diagnostic(f"{path} is not written, since the run was stopped"))
        if len(staged) > 1:
            cleanup.enter_context(_locked(min(each.target.parent for each in staged)))
        _commit(staged)
    for path, content in streams.items():
        _send(path, content)


def format_named_by(path: Path, formats: Sequence[str], noun: str, span: Span = NOWHERE) -> str:
    suffix = path.suffix.lower().lstrip(".")
    if suffix not in formats:
        hint = f"end the name with one of {', '.join('.' + each for each in formats)}"
        raise InputError(Diagnostic(f"'{path}' names no {noun} format", span, hint))
    return suffix


def make_folder(path: Path) -> None:
    with writing_to(path):
        if path.exists() and not path.is_dir():
            raise OSError(errno.ENOTDIR, "it is not a folder")
        path.mkdir(parents=True, exist_ok=True)


def protect_inputs(output: Path, others: Iterable[str | Path] = ()) -> None:
    """Refuses a file that has been read, as writing it would, or one of `others`."""
    _refuse_among(output, _identities([*inputs_so_far(), *others]))


def _refuse_among(output: Path, inputs: set[tuple[int, int]]) -> None:
    if _identities([output]) & inputs:
        raise InputError(Diagnostic(f"this would overwrite {output}, which is being read"))


def _identities(paths: Iterable[str | Path | int]) -> set[tuple[int, int]]:
    found = set()
    for path in paths:
        with suppress(OSError, ValueError):
            status = os.stat(path)
            found.add((status.st_dev, status.st_ino))
    return found


@contextmanager
def writing_to(path: Path) -> Iterator[None]:
    """Words a failure within the block as one to write `path`."""
    try:
        yield
    except BrokenPipeError:
        raise
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(Diagnostic(f"cannot write {path}: {reason}")) from error


def _is_stream(path: Path) -> bool:
    """A device, a pipe, or wherever the process's own output goes. None may be replaced."""
    is_special = os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path))
    return is_special or bool(_identities([path]) & _identities([1, 2]))


def _send(path: Path, content: bytes) -> None:
    # Opening `/dev/stdout` afresh would empty a log that is being added to.
    own = next((each for each in (1, 2) if _identities([path]) & _identities([each])), None)
    with writing_to(path), open(os.dup(own) if own else path, "wb") as stream:
        stream.write(content)


class _Replacement:
    """One file's new content, which waits beside it under a hidden name."""

    def __init__(self, path: Path) -> None:
        self._path = path
        with writing_to(path):
            self.target = Path(os.path.realpath(path))
        self._new, self._old = (
            self.target.parent / f".specc-{os.urandom(6).hex()}.tmp" for _ in range(2)
        )
        self._existed = os.path.lexists(self.target)

    def __enter__(self) -> "_Replacement":
        return self

    def __exit__(self, *_: object) -> None:
        for each in (self._new, self._old):
            with suppress(OSError):
                each.unlink()

    def prepare(self, content: bytes, *, undoable: bool) -> None:
        with writing_to(self._path):
            old = self._replaceable() if self._existed else None
            with self._new.open("xb") as file:
                if old:
                    self._inherit(old)
                file.write(content)
                file.flush()
                # Some file systems report a full disk only now.
                os.fsync(file.fileno())
            if old and undoable:
                try:
                    os.link(self.target, self._old)
                except OSError:
                    shutil.copy2(self.target, self._old)

    def _replaceable(self) -> os.stat_result:
        status = self.target.stat()
        if stat.S_ISDIR(status.st_mode):
            raise OSError(errno.EISDIR, "it is a folder")
        # Renaming would go ahead regardless, and `os.access` refuses root nothing.
        if not (status.st_mode & 0o222 and os.access(self.target, os.W_OK)):
            raise OSError(errno.EACCES, "it is read-only")
        return status

    def _inherit(self, old: os.stat_result) -> None:
        # Not every file system has modes, and only root may give a file away.
        with suppress(OSError):
            self._new.chmod(stat.S_IMODE(old.st_mode))
            if sys.platform != "win32":
                os.chown(self._new, -1, old.st_gid)
                os.chown(self._new, old.st_uid, -1)

    def commit(self) -> None:
        with writing_to(self._path):
            os.replace(self._new, self.target)

    def undo(self) -> None:
        with suppress(OSError):
            if self._existed:
                os.replace(self._old, self.target)
            else:
                self.target.unlink()


def _commit(staged: Iterable[_Replacement]) -> None:
    with ExitStack() as undoing:
        for each in staged:
            each.commit()
            undoing.callback(each.undo)
        undoing.pop_all()


@contextmanager
def _endings_held() -> Iterator[list[int]]:
    """Gives the signals that have asked the process to end. They take effect after the block."""
    received: list[int] = []
    earlier = {}
    if threading.current_thread() is threading.main_thread():
        for each in _ENDINGS:
            if signal.getsignal(each) not in (None, signal.SIG_IGN):
                earlier[each] = signal.signal(each, lambda number, _: received.append(number))
    try:
        yield received
    finally:
        for each, handler in earlier.items():
            signal.signal(each, handler)
        for number in received:
            signal.raise_signal(number)


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Keeps two runs from renaming in turns, where the file system has locks."""
    with ExitStack() as held:
        if sys.platform != "win32":
            import fcntl

            deadline = time.monotonic() + _SECONDS_FOR_A_LOCK
            with suppress(OSError):
                descriptor = os.open(folder, os.O_RDONLY)
                held.callback(os.close, descriptor)
                while time.monotonic() < deadline:
                    with suppress(BlockingIOError):
                        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
                        break
                    time.sleep(0.01)
        yield
