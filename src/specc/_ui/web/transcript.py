"""What a shell prints, kept for the page."""

import io
from collections import deque
from itertools import groupby
from typing import IO, cast

from rich.console import Console

from specc._ui.console import plain_console
from specc._ui.repl.display import Consoles
from specc._ui.web.requests import Json

_MOST_LINES, _LONGEST_LINE = 500, 10_000


class _Sink(io.TextIOBase):
    def __init__(self, tone: str, lines: deque[tuple[str, str]]) -> None:
        self._tone, self._lines = tone, lines

    def write(self, text: str) -> int:
        for line in text.splitlines():
            cut = " ..." if len(line) > _LONGEST_LINE else ""
            self._lines.append((self._tone, line[:_LONGEST_LINE] + cut))
        return len(text)


class Transcript:
    def __init__(self) -> None:
        self._lines: deque[tuple[str, str]] = deque(maxlen=_MOST_LINES)
        self._taken = self._lines.copy()
        self.consoles = Consoles(*map(self._console, ("plain", "alert", "error")))

    def _console(self, tone: str) -> Console:
        return plain_console(cast(IO[str], _Sink(tone, self._lines)))

    def take(self) -> list[Json]:
        """The latest of what has been printed since the last call."""
        blocks = _blocks(self._lines)
        self._taken += self._lines
        self.drop()
        return blocks

    def drop(self) -> None:
        self._lines.clear()

    def taken(self) -> list[Json]:
        """For a page that is opened again."""
        return _blocks(self._taken)


def _blocks(lines: deque[tuple[str, str]]) -> list[Json]:
    return [
        {"tone": tone, "text": "\n".join(line for _, line in alike)}
        for tone, alike in groupby(lines, key=lambda each: each[0])
    ]
