"""An exercise, as its lesson defines it."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NoReturn

from specc._source.diagnostics import Diagnostic, InputError
from specc._source.spans import Span

DEFINITIONS, SOLUTIONS = "exercises.toml", "solutions"

Kind = Literal["model", "script", "data", "station"]
# Values for constants and sizes for given sets, each as `NAME=VALUE`.
Size = tuple[str, ...]


class BadExercise(InputError):
    """The definition is at fault, and not the answer."""


@dataclass(frozen=True)
class Trial:
    """Another machine or other data, on which the student's requirements are tried."""

    story: str
    is_faulty: bool
    # Text of the solution, and what stands in its place.
    edit: tuple[str, str] | None
    data: Mapping[str, Path]
    span: Span
    # The one requirement that must catch the fault, if not just any of the student's.
    by: str | None = None


@dataclass(frozen=True)
class Exercise:
    lesson: Path
    name: str
    title: str
    kind: Kind
    # Its part of `exercises.toml`.
    span: Span
    may_change: tuple[str, ...] = ()
    checks: tuple[str, ...] = ()
    behaviour: str | None = None
    deadlock: bool = True
    sizes: tuple[Size, ...] = ((),)
    scripts: tuple[Path, ...] = ()
    trials: tuple[Trial, ...] = ()
    model: str = ""
    # Constants, and the names of their files in the lesson.
    data: tuple[tuple[str, str], ...] = ()
    reaches: str = ""
    max_steps: int | None = None

    @property
    def file(self) -> Path:
        return self.lesson / self.name

    @property
    def solution(self) -> Path:
        return self.original(self.name)

    def original(self, name: str) -> Path:
        return self.lesson / SOLUTIONS / name

    def refuse(self, text: str, message: str, hint: str | None = None) -> NoReturn:
        """The definition is at fault, where it says `text`."""
        raise bad_definition(self.span, text, message, hint)

    @contextmanager
    def blamed(self, text: str) -> Iterator[None]:
        """An error within is one of the definition, where it says `text`."""
        try:
            yield
        except InputError as error:
            self.refuse(text, error.diagnostics[0].message, error.diagnostics[0].hint)


def bad_definition(within: Span, text: str, message: str, hint: str | None) -> BadExercise:
    return BadExercise(Diagnostic(message, _place_of(text, within), hint))


def _place_of(text: str, within: Span) -> Span:
    """tomllib keeps no places, so a key or a value is looked for in its table's text."""
    word = re.escape(text)
    for pattern in (rf"^[ \t]*({word})\s*=", rf"[\"']({word})[\"']", rf"({word})", r"(\S.*)"):
        if found := re.search(pattern, within.text, re.MULTILINE):
            return Span(within.source, within.start + found.start(1), within.start + found.end(1))
    return within
