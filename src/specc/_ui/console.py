"""Consoles on which users' text stays text."""

import os
import unicodedata
from collections.abc import Callable
from io import StringIO
from typing import IO, Any

from rich.console import Console
from rich.text import Text

# Marks that would reorder the text around them, or start a new line.
_LAYOUT_MARKS = frozenset("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069\u2028\u2029")
# They would spoil an SVG, or any other XML.
_NON_CHARACTERS = "\ufffe\uffff"
_PLAIN: dict[str, Any] = {"markup": False, "emoji": False, "highlight": False, "soft_wrap": True}


class _Console(Console):
    def on_broken_pipe(self) -> None:
        # Left to itself rich exits with 1, which would say that something was refuted.
        raise BrokenPipeError

    def print(self, *objects: Any, **options: Any) -> None:
        try:
            super().print(*objects, **options)
        except OSError as error:
            # A note that finds no room must not cost the verdict.
            if not self.stderr or isinstance(error, BrokenPipeError):
                raise


def make_console(*, stderr: bool = False) -> Console:
    """A console that reads no markup in strings and never breaks a line."""
    return _Console(stderr=stderr, color_system="auto" if wants_colour() else None, **_PLAIN)


def plain_console(file: IO[str]) -> Console:
    """One that writes the same plain text, whatever the terminal is."""
    return _Console(
        file=file, force_terminal=False, force_jupyter=False, color_system=None, width=100, **_PLAIN
    )


def captured(show: Callable[[Console], None]) -> str:
    """What `show` prints, as plain text."""
    text = StringIO()
    show(plain_console(text))
    return text.getvalue().rstrip("\n")


def wants_colour() -> bool:
    return not os.environ.get("NO_COLOR")


def printable(text: str) -> str:
    """`text` with an escape for what would act on a terminal or spoil XML, bar line feed."""
    if text.isprintable():
        return text
    return "".join(f"\\u{ord(char):04x}" if _acts(char) else char for char in text)


def _acts(char: str) -> bool:
    is_control = char != "\n" and unicodedata.category(char) in ("Cc", "Cs")
    return is_control or char in _LAYOUT_MARKS or char in _NON_CHARACTERS


def styled(*parts: str | tuple[str, str]) -> Text:
    """Printable text from plain strings and (string, style) pairs."""
    return Text.assemble(
        *(printable(p) if isinstance(p, str) else (printable(p[0]), p[1]) for p in parts)
    )


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
