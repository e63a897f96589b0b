"""From files to checked specifications."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from specc._checker.entries import Namespace
from specc._checker.expressions import check_expression
from specc._checker.files import File
from specc._checker.finishing import errors_in, in_order
from specc._checker.machines import Imported, check_machine
from specc._checker.modules import check_modules
from specc._checker.scope import Session, too_deep
from specc._checker.specification import Specification
from specc._checker.wording import nearest
from specc._model.declarations import Machine
from specc._source.collecting import not_collecting
from specc._source.decoding import read_source, source_of
from specc._source.diagnostics import Diagnostic, InputError
from specc._source.folders import is_vdm, look_up
from specc._source.spans import Source, Span, start_of
from specc._syntax import documents
from specc._syntax.parser import parse_machine, parse_modules

MAX_IMPORT_DEPTH = 100

# A file's text, and the notes from reading it.
_Read = tuple[Source, list[Diagnostic]]


@not_collecting()
def load(paths: Sequence[Path], encoding: str | None = None) -> list[Specification]:
    """One specification for each .specc file, and one for the .vdmsl files taken together.

    A folder stands for the files below it. Raises `InputError` with all the errors.
    """
    loader = Loader(encoding)
    found = {_identity(file): file for path in paths for file in loader.files(path)}
    modular = [file for file in found.values() if is_vdm(file)]
    loaded = [loader.machine(file) for file in found.values() if file not in modular]
    if modular:
        loaded.append(loader.modules([loader.read(file) for file in modular]))
    return loader.results(loaded)


@not_collecting()
def load_text(text: str, path: str = "model.specc") -> Specification:
    """Like `load`, for text that stands in for the file at `path`."""
    loader, read = Loader(None), (source_of(path, text), list[Diagnostic]())
    file = Path(path)
    loaded = loader.modules([read]) if is_vdm(file) else loader.machine(file, read)
    return loader.results([loaded])[0]


def _identity(path: Path) -> str:
    return os.path.realpath(path)


class Loader:
    """Its methods give None for what has errors, which they keep for `results`."""

    def __init__(self, encoding: str | None, session: Session | None = None) -> None:
        self._encoding = encoding
        self._session = session or Session(check_expression)
        self._errors: list[Diagnostic] = []
        self._loaded: dict[str, Specification | None] = {}
        self._files: dict[Machine, File] = {}
        # The files whose imports are being followed.
        self._open: dict[str, Path] = {}

    # An editor has files that are not saved, and keeps the trees of those that have not changed.
    def is_file(self, path: Path) -> bool:
        return not os.path.isdir(path) and bool(look_up(path))

    def parse_machine(self, source: Source) -> documents.Machine:
        return parse_machine(source)

    def parse_modules(self, source: Source) -> tuple[list[documents.Module], list[Diagnostic]]:
        return parse_modules(source)

    def stops_at_errors(self) -> bool:
        """Whether wrong names or types in a file keep its importers from being checked."""
        return True

    def results(self, loaded: Sequence[Specification | None]) -> list[Specification]:
        if self._errors:
            raise InputError(*in_order(self._errors))
        return [each for each in loaded if each]

    def files(self, path: Path) -> list[Path]:
        found = look_up(path)
        if not os.path.isdir(path):
            return [path]
        if not found:
            self._errors.append(
                Diagnostic("this folder has no .specc or .vdmsl file", start_of(str(path)))
            )
        return found

    def read(self, path: Path) -> _Read | None:
        if not os.path.exists(path):
            self._errors.append(
                Diagnostic("there is no such file", start_of(str(path)), _similar_file(path))
            )
            return None
        try:
            return read_source(path, self._encoding)
        except InputError as error:
            self._errors += error.diagnostics
            return None

    def machine(self, path: Path, read: _Read | None = None) -> Specification | None:
        identity = _identity(path)
        if identity not in self._loaded:
            self._open[identity] = path
            text = read or self.read(path)
            self._loaded[identity] = text and self._attempt(
                [text], lambda: self._machine(path, *text)
            )
            del self._open[identity]
        return self._loaded[identity]

    def modules(self, reads: Sequence[_Read | None]) -> Specification | None:
        texts = [each for each in reads if each]
        return (
            self._attempt(texts, lambda: self._modules(texts)) if len(texts) == len(reads) else None
        )

    def _attempt(
        self, texts: Sequence[_Read], check: Callable[[], Specification | None]
    ) -> Specification | None:
        try:
            return check()
        except InputError as error:
            errors = error.diagnostics
        except RecursionError:
            errors = (too_deep(Span(texts[0][0], 0, 0)),)
        # A wrong guess at the encoding may be the cause.
        self._errors += [*errors, *(note for _, notes in texts for note in notes)]
        self._session.abandon()
        return None

    def _machine(self, path: Path, source: Source, notes: list[Diagnostic]) -> Specification | None:
        node = self.parse_machine(source)
        # The mathematical library needs no import, but users of other languages will write one.
        written_imports = [
            each
            for each in node.imports
            if each.path != "math" or self.is_file(path.parent / "math")
        ]
        found = [self._import(each, path) for each in written_imports]
        imports = [each for each in found if each]
        if len(imports) < len(found):
            return None
        imported: list[Imported] = [
            (self._files[each.machine], written.span)
            for each, written in zip(imports, written_imports, strict=True)
        ]
        file = check_machine(node, imported, self._session)
        self._files[file.machine] = file
        sources = [source, *(each for other in imports for each in other.sources)]
        notes = [*notes, *(note for each in imports for note in each.notes)]
        checked = self._checked(file.machine, file.names, sources, notes)
        return replace(checked, imports=tuple(imports))

    def _import(self, node: documents.Import, importer: Path) -> Specification | None:
        path = Path(os.path.normpath(importer.parent / node.path.replace("\\", "/")))
        hint = None
        if not self.is_file(path):
            message, hint = f"there is no file '{node.path}' to import", _similar_file(path)
        elif is_vdm(path):
            message = "a .specc file cannot import VDM-SL"
        elif _identity(path) in self._open:
            cycle = list(self._open.values())[list(self._open).index(_identity(path)) :]
            message = "these files import each other in a cycle"
            hint = " imports ".join(each.name for each in (*cycle, path))
        elif len(self._open) >= MAX_IMPORT_DEPTH:
            message = f"imports are nested too deeply: the limit is {MAX_IMPORT_DEPTH}"
        else:
            return self.machine(path)
        self._errors.append(Diagnostic(message, node.span, hint))
        return None

    def _modules(self, texts: Sequence[_Read]) -> Specification:
        modules, errors = [], list[Diagnostic]()
        notes = [note for _, some in texts for note in some]
        for source, _ in texts:
            try:
                parsed, skipped = self.parse_modules(source)
                modules += parsed
                if not parsed:
                    notes.append(
                        Diagnostic("this file defines nothing", Span(source, 0, 0), None, "warning")
                    )
                notes += skipped
            except InputError as error:
                errors += error.diagnostics
        if errors:
            raise InputError(*errors)
        sources = [source for source, _ in texts]
        machine, names = check_modules(modules, sources, self._session)
        return self._checked(machine, names, sources, notes)

    def _checked(
        self, machine: Machine, names: Namespace, sources: list[Source], notes: list[Diagnostic]
    ) -> Specification:
        diagnostics = self._session.diagnostics
        if (errors := errors_in(diagnostics)) and self.stops_at_errors():
            raise InputError(*errors)
        remarks = tuple(in_order([*notes, *diagnostics]))
        diagnostics.clear()
        return Specification(machine, remarks, tuple(dict.fromkeys(sources)), names, self._session)


def _similar_file(path: Path) -> str | None:
    try:
        return nearest(path.name, os.listdir(path.parent))
    except (OSError, ValueError):
        return None
