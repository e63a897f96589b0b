"""What a shell prints, kept for the page."""

import io
from collections import deque
from itertools import groupby
from typing import IO, cast

from rich.console import Console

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
        self.consoles = Consoles(*map(self._console, ("plain", "alert", "error")))

    def _console(self, tone: str) -> Console:
        return Console(
            file=cast(IO[str], _Sink(tone, self._lines)),
            force_terminal=False,
            color_system=None,
            markup=False,
            emoji=False,
            highlight=False,
            soft_wrap=True,
        )

    def take(self) -> list[Json]:
        """The latest of what has been printed since the last call."""
        blocks: list[Json] = [
            {"tone": tone, "text": "\n".join(line for _, line in lines)}
            for tone, lines in groupby(self._lines, key=lambda each: each[0])
        ]
        self._lines.clear()
        return blocks
