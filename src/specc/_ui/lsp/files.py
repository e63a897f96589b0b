"""Files as the editor has them: an open one's text comes before what is on disk."""

import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import TypeVar

from specc._source.decoding import read_source
from specc._source.diagnostics import Diagnostic, InputError
from specc._source.folders import is_vdm
from specc._source.spans import Source
from specc._syntax import documents
from specc._syntax.parser import parse_machine, parse_modules
from specc._syntax.words import Dialect

_T = TypeVar("_T")
_KEPT = 128


def identity(path: Path | str) -> str:
    return os.path.normcase(os.path.realpath(path))


def dialect_of(source: Source) -> Dialect:
    return Dialect.VDM if is_vdm(Path(source.path)) else Dialect.SPECC


@lru_cache(_KEPT)
def source_for(path: str, text: str) -> Source:
    """The same object for the same text, so that it is parsed once."""
    return Source(path, text)


@lru_cache(_KEPT)
def _attempt(parse: Callable[[Source], object], source: Source) -> object:
    try:
        return parse(source)
    except InputError as error:
        return InputError(*error.diagnostics)


def parsed(parse: Callable[[Source], _T], source: Source) -> _T:
    found = _attempt(parse, source)
    if isinstance(found, InputError):
        raise InputError(*found.diagnostics)
    return found  # type: ignore[return-value]


def documents_of(source: Source) -> list[documents.Machine | documents.Module]:
    """Raises `InputError` if the text does not parse."""
    if dialect_of(source) is Dialect.VDM:
        return list(parsed(parse_modules, source)[0])
    return [parsed(parse_machine, source)]


def syntax_errors(source: Source) -> tuple[Diagnostic, ...]:
    try:
        documents_of(source)
    except InputError as error:
        return error.diagnostics
    return ()


@dataclass(frozen=True)
class Files:
    # By identity.
    open: Mapping[str, Source]

    def replacing(self, source: Source) -> "Files":
        return Files({**self.open, identity(source.path): source})

    def exists(self, path: Path) -> bool:
        return os.path.isfile(path) or ("\0" not in str(path) and identity(path) in self.open)

    def read(self, path: Path) -> tuple[Source, list[Diagnostic]]:
        if found := self.open.get(identity(path)):
            return found, []
        source, notes = read_source(path)
        return source_for(source.path, source.text), notes

    def source(self, path: Path) -> Source | None:
        try:
            return self.read(path)[0]
        except InputError:
            return None

    def still_has(self, source: Source) -> bool:
        now = self.source(Path(source.path))
        return now is not None and now.text == source.text

    def modules_beside(self, path: Path) -> list[Source]:
        """The other VDM-SL files in the same folder."""
        if not os.path.isdir(path.parent):
            return []
        found = {key: Path(each.path) for key, each in self.open.items()}
        with suppress(OSError):
            found |= {identity(each): each for each in path.parent.iterdir() if is_vdm(each)}
        found.pop(identity(path), None)
        beside = (each for each in found.values() if each.parent == path.parent and is_vdm(each))
        sources = (self.source(each) for each in sorted(beside) if not each.name.startswith("."))
        return [each for each in sources if each]
