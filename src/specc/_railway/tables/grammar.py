"""What a cell may hold.

terms    = choice ["但" terms]
choice   = sequence {"又は" sequence}
sequence = {name | "(" terms ")" | "{" terms "}" | "[" terms "]" | "「" terms "」"}
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

_CLOSERS = {"(": ")", "{": "}", "[": "]", "「": "」"}
_WHEN, _OR = "但", "又は"
_WORDS = (
    (re.compile("但し?|ただし"), f" {_WHEN} "),
    (re.compile("又は?|または"), f" {_OR} "),
    (re.compile("及び?|および|且つ|かつ|[,、;]"), " "),
    (re.compile(r"(?<=[0-9]) (?=秒|分|(?:s|sec|min)\b)"), ""),
)
_TOKEN = re.compile(r"[(){}\[\]「」]|[^(){}\[\]「」\s]+")
# A list of conflicts may have thousands of names and nothing else.
_PLAIN = re.compile(r"(?:[0-9A-Za-z_.-]++| (?!(?:s|sec|min)\b))*+")
_MAX_DEPTH = 20


@dataclass(frozen=True)
class Round:
    """Reverse, a group of route locking or, if doubled, a route that must be set."""

    terms: Terms

    def __str__(self) -> str:
        return f"({written(self.terms)})"


@dataclass(frozen=True)
class Foreign:
    """Of a neighbouring station."""

    bracket: str
    terms: Terms

    def __str__(self) -> str:
        return f"{self.bracket}{written(self.terms)}{_CLOSERS[self.bracket]}"


@dataclass(frozen=True)
class Either:
    options: tuple[Terms, ...]

    def __str__(self) -> str:
        return "{" + f" {_OR} ".join(map(written, self.options)) + "}"


@dataclass(frozen=True)
class When:
    """The terms apply only while the condition holds."""

    terms: Terms
    condition: Terms

    def __str__(self) -> str:
        return f"{{{written(self.terms)} {_WHEN} {written(self.condition)}}}"


Term = str | Round | Foreign | Either | When
Terms = tuple[Term, ...]


class UnreadableError(Exception):
    """Its argument says what is wrong with the cell."""


def parse(text: str) -> Terms:
    """`text` is normalised. Raises `UnreadableError`."""
    if _PLAIN.fullmatch(text):
        return tuple(text.split())
    for pattern, replacement in _WORDS:
        text = pattern.sub(replacement, text)
    return _Parser(text).enclosed("", 0)


def written(terms: Iterable[Term]) -> str:
    return " ".join(map(str, terms))


def local_names(terms: Iterable[Term], *, conditions: bool = False) -> Iterator[str]:
    """The names that are of this station, in the order written."""
    for term in terms:
        if isinstance(term, str):
            yield term
        elif isinstance(term, Either):
            for option in term.options:
                yield from local_names(option, conditions=conditions)
        elif not isinstance(term, Foreign):
            yield from local_names(term.terms, conditions=conditions)
            if conditions and isinstance(term, When):
                yield from local_names(term.condition, conditions=True)


def positions(terms: Terms) -> list[tuple[str, bool]] | None:
    """Each name and whether it is in brackets, or None if the terms are more than that."""
    found = []
    for term in terms:
        for each in term.terms if isinstance(term, Round) else (term,):
            if not isinstance(each, str):
                return None
            found.append((each, isinstance(term, Round)))
    return found


class _Parser:
    def __init__(self, text: str) -> None:
        self._ahead = ["", *reversed(_TOKEN.findall(text))]

    def enclosed(self, closer: str, depth: int) -> Terms:
        terms = self._terms(depth)
        found = self._ahead.pop()
        if found != closer:
            raise UnreadableError(
                f"a '{closer}' is missing" if closer else f"a '{found}' closes nothing"
            )
        if closer and not terms:
            raise UnreadableError("there is nothing between two brackets")
        return terms

    def _takes(self, token: str) -> bool:
        if found := self._ahead[-1] == token:
            self._ahead.pop()
        return found

    def _terms(self, depth: int) -> Terms:
        if depth > _MAX_DEPTH:
            raise UnreadableError(f"it is nested more than {_MAX_DEPTH} deep")
        terms = self._choice(depth)
        if not self._takes(_WHEN):
            return terms
        condition = self._terms(depth + 1)
        if not (terms and condition):
            raise UnreadableError(f"{_WHEN} needs something on each side")
        return (When(terms, condition),)

    def _choice(self, depth: int) -> Terms:
        options = [self._sequence(depth)]
        while self._takes(_OR):
            options.append(self._sequence(depth))
        if len(options) == 1:
            return options[0]
        if not all(options):
            raise UnreadableError(f"{_OR} needs something on each side")
        return (Either(tuple(options)),)

    def _sequence(self, depth: int) -> Terms:
        terms: list[Term] = []
        while self._ahead[-1] not in ("", _WHEN, _OR, *_CLOSERS.values()):
            token = self._ahead.pop()
            if token not in _CLOSERS:
                terms.append(token)
                continue
            inner = self.enclosed(_CLOSERS[token], depth + 1)
            if token == "{":
                terms += inner
            else:
                terms.append(Round(inner) if token == "(" else Foreign(token, inner))
        return tuple(terms)
