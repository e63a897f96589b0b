"""The Python code generated for one runtime.

Its source holds nothing that the user wrote: variables are numbered, and all else is a constant in
the namespace. Each unit is written and compiled when it is first called.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping
from itertools import count
from types import TracebackType
from typing import Any

from specc._source.spans import NOWHERE, Span

# A unit's parameters, and the lines of its body.
Unit = tuple[Iterable[str], list[str]]


def indented(lines: Iterable[str]) -> list[str]:
    return [" " + line for line in lines] or [" pass"]


def tuple_of(items: Iterable[str]) -> str:
    return "(" + "".join(f"{item}," for item in items) + ")"


def after(local: str, value: str, body: str) -> str:
    """Code for `body` once `local` holds `value`. No value is `UNSET`, so `or` always goes on."""
    return f"(({local} := {value}) is UNSET or {body})"


class Program:
    def __init__(self, library: Mapping[str, object]) -> None:
        self.namespace: dict[str, Any] = dict(library)
        self._numbers = count()
        self._units: dict[Hashable, str] = {}
        self._unwritten: dict[str, Callable[[], Unit]] = {}
        self._spans: list[Span] = []
        self._places: dict[tuple[str, int], Span] = {}

    def local(self) -> str:
        return f"v{next(self._numbers)}"

    def constant(self, value: object) -> str:
        name = f"k{next(self._numbers)}"
        self.namespace[name] = value
        return name

    def at(self, span: Span, code: str) -> str:
        """The expression `code`, whose errors are reported at `span`.

        It starts a line of its own, so a traceback shows where an error arose, and running pays
        nothing for that.
        """
        if span == NOWHERE:
            return code
        self._spans.append(span)
        return f"(#{len(self._spans) - 1}\n{code})"

    def unit(self, key: Hashable, write: Callable[[], Unit]) -> str:
        """The name of the function that `write` gives, of which there is one for each key."""
        if key not in self._units:
            name = f"f{next(self._numbers)}"
            self._unwritten[name] = write
            self.namespace[name] = lambda *arguments: self.function(name)(*arguments)
            self._units[key] = name
        return self._units[key]

    def function(self, name: str) -> Callable[..., Any]:
        if write := self._unwritten.get(name):
            parameters, body = write()
            source = "\n".join([f"def {name}({','.join(parameters)}):", *indented(body)])
            for number, line in enumerate(source.split("\n"), start=1):
                if "#" in line:
                    self._places[name, number + 1] = self._spans[int(line.partition("#")[2])]
            exec(compile(source, "<model>", "exec"), self.namespace)
            self._unwritten.pop(name, None)
        compiled: Callable[..., Any] = self.namespace[name]
        return compiled

    def place(self, traceback: TracebackType | None) -> Span:
        """The innermost part of the model that a traceback passes through."""
        span = NOWHERE
        while traceback:
            frame = traceback.tb_frame
            if frame.f_globals is self.namespace:
                span = self._places.get((frame.f_code.co_name, traceback.tb_lineno), span)
            traceback = traceback.tb_next
        return span
