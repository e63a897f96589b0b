"""The two exceptions that callers see, and the boundary at which the others become them."""

import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from specc._animator.steps import Failed, Rejected
from specc._source.diagnostics import Diagnostic
from specc._source.stack import make_room
from specc._ui import exit_codes
from specc._ui.console import captured
from specc._ui.diagnostics import show_diagnostics
from specc._ui.failures import interpret
from specc._ui.problems import show_rejection


class Error(Exception):
    """Bad input, or an expression or call that has no value. `str()` is the located message."""

    __module__ = "specc"


class Refused(Error):
    """A call that the state does not allow."""

    __module__ = "specc"


@contextmanager
def boundary() -> Iterator[None]:
    """Around each public function. It leaves the interpreter's limits as it found them."""
    depth, digits = sys.getrecursionlimit(), sys.get_int_max_str_digits()
    make_room()
    try:
        yield
    except Error:
        raise
    except Rejected as caught:
        rejected = caught
        is_refusal = not (isinstance(caught, Failed) or any(p.undecided for p in caught.problems))
        text = captured(lambda console: show_rejection(console, rejected))
        raise (Refused if is_refusal else Error)(text) from None
    except Exception as error:
        code, diagnostics = interpret(error)
        if code == exit_codes.FAULT:
            raise
        raise Error(_text(diagnostics)) from None
    finally:
        sys.setrecursionlimit(depth)
        sys.set_int_max_str_digits(digits)


def warn(notes: Iterable[Diagnostic]) -> None:
    for note in dict.fromkeys(notes):
        warnings.warn(_text([note]), stacklevel=2)


def _text(diagnostics: Iterable[Diagnostic]) -> str:
    return captured(lambda console: show_diagnostics(console, diagnostics))
