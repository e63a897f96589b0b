"""What an exception means to the user: diagnostics and an exit code."""

import os
import traceback

from specc._runtime.errors import EvaluationError, Undecided, Undefined
from specc._source.diagnostics import Diagnostic, InputError
from specc._ui import exit_codes


def interpret(error: Exception) -> tuple[int, tuple[Diagnostic, ...]]:
    match error:
        case InputError():
            return exit_codes.BAD_INPUT, error.diagnostics
        case Undefined():
            return exit_codes.VIOLATED, (Diagnostic(error.message, error.span),)
        case Undecided():
            return exit_codes.UNDECIDED, (Diagnostic(error.message, error.span),)
        case EvaluationError():
            return exit_codes.BAD_INPUT, (Diagnostic(error.message, error.span),)
        case RecursionError():
            return exit_codes.BAD_INPUT, (Diagnostic("the input is nested too deeply"),)
        case MemoryError():
            return exit_codes.BAD_INPUT, (Diagnostic("out of memory"),)
        case OSError(strerror=str(reason)):
            name = f"{error.filename}: " if error.filename else ""
            return exit_codes.BAD_INPUT, (Diagnostic(name + reason),)
    if os.environ.get("SPECC_DEBUG"):
        traceback.print_exception(error)
    fault = Diagnostic(
        f"a fault in specc itself: {type(error).__name__}: {str(error)[:300]}",
        hint="please report it, with the traceback that SPECC_DEBUG=1 prints",
    )
    return exit_codes.FAULT, (fault,)
