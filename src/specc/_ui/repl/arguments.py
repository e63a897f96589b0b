"""The numbers and file names that follow a command."""

import os
from pathlib import Path
from urllib.parse import unquote_to_bytes

from specc._source.diagnostics import Diagnostic, InputError
from specc._source.spans import Span


def whole_number(argument: Span, default: int | None = None) -> int:
    if not argument.text and default is not None:
        return default
    if not argument.text.isdecimal():
        raise InputError(Diagnostic("expected a whole number", argument))
    return int(argument.text)


def file_name(argument: Span) -> Path:
    """The rest of the line, which may be in quotation marks, or %-encoded after `file:`."""
    name = argument.text
    if len(name) > 2 and name[0] == name[-1] and name[0] in "\"'":
        name = name[1:-1]
    is_encoded = argument.text.startswith("file:")
    if is_encoded:
        name = os.fsdecode(unquote_to_bytes(name.removeprefix("file:")))
    if "\0" in name:
        raise InputError(Diagnostic("this is not a file name", argument))
    try:
        return Path(name) if is_encoded else Path(name).expanduser()
    except RuntimeError:
        # `~name` where there is no such user.
        return Path(name)
