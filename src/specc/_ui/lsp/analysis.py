"""Checking one document together with the files that it needs."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from specc._checker.entries import split_prefix
from specc._checker.expressions import check_expression
from specc._checker.loader import Loader
from specc._checker.modules import declared_names
from specc._checker.recording import Recording
from specc._checker.scope import Scope, Session
from specc._checker.specification import Specification
from specc._model import expressions as e
from specc._source.collecting import not_collecting
from specc._source.diagnostics import Diagnostic, InputError
from specc._source.spans import Source
from specc._syntax import documents, tree
from specc._syntax.parser import parse_machine, parse_modules
from specc._syntax.words import Dialect
from specc._ui.lsp.files import Files, dialect_of, documents_of, parsed, syntax_errors
from specc._ui.lsp.mending import mended

_Read = tuple[Source, list[Diagnostic]]


@dataclass(frozen=True, eq=False)
class Analysis:
    source: Source
    # Every file that was read, starting with `source`.
    sources: tuple[Source, ...]
    diagnostics: tuple[Diagnostic, ...]
    # None if there are errors.
    specification: Specification | None
    session: Session
    recording: Recording

    def top_scope(self, offset: int) -> Scope | None:
        """That of the machine or module in which a place lies."""
        own = [each for each in self.recording.documents if each.span.source is self.source]
        own.sort(key=lambda each: each.span.start)
        begun = [each for each in own if each.span.start <= offset] or own[:1]
        return self.recording.documents[begun[-1]] if begun else None

    def scope_at(self, offset: int) -> Scope | None:
        scopes = self.recording.scopes
        around = [s for s in scopes if s.source is self.source and s.start <= offset < s.end]
        if not around:
            return self.top_scope(offset)
        return scopes[min(around, key=lambda span: span.end - span.start)]


class _EditorLoader(Loader):
    def __init__(self, files: Files, mending: bool) -> None:
        self.recording = Recording()
        self.session = Session(self._check, recording=self.recording)
        self.sources: list[Source] = []
        self._texts, self._mending = files, mending
        super().__init__(None, self.session)

    def _check(self, node: tree.Node, scope: Scope) -> e.Expr:
        self.recording.scopes.setdefault(node.span, scope)
        return check_expression(node, scope)

    def is_file(self, path: Path) -> bool:
        return self._texts.exists(path)

    def read(self, path: Path) -> _Read | None:
        try:
            source, notes = self._texts.read(path)
        except InputError:
            return super().read(path)
        self.sources.append(mended(source) if self._mending else source)
        return self.sources[-1], notes

    def parse_machine(self, source: Source) -> documents.Machine:
        return parsed(parse_machine, source)

    def parse_modules(self, source: Source) -> tuple[list[documents.Module], list[Diagnostic]]:
        return parsed(parse_modules, source)

    def stops_at_errors(self) -> bool:
        return not self._mending


def check(group: Sequence[Source], files: Files, *, mending: bool = False) -> Analysis:
    """The first of `group`. The rest matter only to VDM-SL, which has no imports of files."""
    loader = _EditorLoader(files.replacing(group[0]), mending)
    if dialect_of(group[0]) is Dialect.VDM:
        loaded = loader.modules([loader.read(Path(each.path)) for each in group])
    else:
        loaded = loader.machine(Path(group[0].path))
    try:
        diagnostics = loader.results([loaded])[0].notes
    except InputError as error:
        loaded, diagnostics = None, error.diagnostics
    sources = tuple(loader.sources)
    return Analysis(sources[0], sources, diagnostics, loaded, loader.session, loader.recording)


@not_collecting()
def analyse(source: Source, files: Files, *, mending: bool = False) -> Analysis:
    """With `mending` it goes on past errors, for the names' sake. Its diagnostics are then void."""
    group = [source]
    found = check(group, files, mending=mending)
    if dialect_of(source) is Dialect.SPECC or syntax_errors(found.source):
        return found
    beside = None
    while wanted := _missing(found):
        beside = files.modules_beside(Path(source.path)) if beside is None else beside
        size = len(group)
        for name in wanted:
            _add_supplier(name, group, beside)
        if len(group) == size:
            break
        found = check(group, files, mending=mending)
    return found


def _missing(analysis: Analysis) -> list[str]:
    """The names at which there are errors, and which another file may therefore define."""
    names = []
    for each in analysis.diagnostics:
        text = each.span.text.removesuffix("~")
        if each.severity == "error" and re.fullmatch(r"[\w'`$・]+", text):
            names += [text, split_prefix(text)[1]]
    return list(dict.fromkeys(name.partition("`")[0] for name in names if name))


def _add_supplier(name: str, group: list[Source], beside: list[Source]) -> None:
    """A file that defines again what the group already has belongs to some other model."""
    taken = {each for source in group for each in _defined(source)}
    if any(text == name for text, _ in taken):
        return
    flat = any(kind != "module" for _, kind in taken)
    word = re.escape(name)
    defining = re.compile(rf"(?:module|state)\s+{word}(?!\w)|(?<!\w){word}\s*[:=(\[,)]")
    candidates = [each for each in beside if each not in group and defining.search(each.text)]
    for source in sorted(candidates, key=lambda each: Path(each.path).stem != name):
        offered = set(_defined(source))
        supplies = any(text == name and (flat or kind == "module") for text, kind in offered)
        if supplies and offered.isdisjoint(taken):
            group.append(source)
            return


def _defined(source: Source) -> Iterator[tuple[str, str]]:
    """What a file adds to a specification: its modules, and its definitions outside any."""
    source = mended(source)
    if syntax_errors(source):
        yield from ((name, "module") for name in re.findall(r"(?m)^\s*module\s+(\w+)", source.text))
        return
    for node in documents_of(source):
        assert isinstance(node, documents.Module)
        if node.name:
            yield node.name.text, "module"
        else:
            yield from (
                (name, "type" if is_type else "value") for name, is_type in declared_names(node)
            )
            # There can be only one state.
            yield from (("", "state") for _ in node.state)
