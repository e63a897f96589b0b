"""What the name at a place stands for, and where that is declared."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, fields
from functools import lru_cache
from pathlib import Path

from lsprotocol.types import CompletionItemKind as Kind

from specc._checker.entries import (
    Deferred,
    Entry,
    FunctionEntry,
    OperationEntry,
    StateRecord,
    split_prefix,
)
from specc._checker.qualified import joined
from specc._checker.scope import LocalGeneric, Scope
from specc._model import declarations as d
from specc._model import expressions as e
from specc._model import types as t
from specc._model.printer import show_type
from specc._model.subtyping import by_kind
from specc._source.spans import NOWHERE, Source, Span
from specc._syntax import documents, tree
from specc._ui.lsp.analysis import Analysis
from specc._ui.lsp.files import identity
from specc._ui.lsp.mending import tokens_of

_PREFIXES = ("mk_", "is_", "inv_", "eq_", "ord_", "min_", "max_", "pre_", "post_", "init_")
_LONGEST_QUOTED = 600


@dataclass(frozen=True)
class Meaning:
    # What sort of thing it is, in words and as the protocol has it.
    role: str
    kind: Kind
    signature: str
    declared: Span = NOWHERE
    description: str | None = None

    def explanation(self) -> str:
        """Its description, or else the comment just above or beside its declaration."""
        if self.description or self.declared == NOWHERE:
            return self.description or ""
        source, line = self.declared.source, self.declared.line
        text, lead = source.line_text(line), source.line_text(line)[: self.declared.column - 1]
        if not re.fullmatch(r"[\w\s,]*", lead) or self.role == "local":
            return ""
        if beside := re.fullmatch(r"""[^"]*?--+\s*(.*)""", text):
            return beside[1]
        above: list[str] = []
        while (line := line - 1) and (text := source.line_text(line).strip()).startswith("--"):
            above.insert(0, text.lstrip("- "))
        return " ".join(above).strip()


@lru_cache(32)
def _nodes(root: tree.Node) -> list[tuple[tree.Node, tree.Node]]:
    """Each node below `root`, with its parent."""
    found = []
    pending: list[tuple[object, tree.Node]] = [(root, root)]
    while pending:
        item, parent = pending.pop()
        if isinstance(item, tuple):
            pending += ((each, parent) for each in item)
        elif isinstance(item, tree.Node):
            found.append((item, parent))
            pending += ((getattr(item, each.name), item) for each in fields(item))
    return found


def _nodes_in(analysis: Analysis, source: Source) -> Iterator[tuple[tree.Node, tree.Node]]:
    for root in analysis.recording.documents:
        if root.span.source is source:
            yield from _nodes(root)


def meaning_at(analysis: Analysis, offset: int) -> tuple[Span, Meaning] | None:
    """A cursor just after a name is on it too."""
    near = [
        (node, parent)
        for node, parent in _nodes_in(analysis, analysis.source)
        if isinstance(node, tree.Name | tree.Literal | documents.Import)
        and node.span.start <= offset <= node.span.end
    ]
    near.sort(key=lambda pair: (pair[0].span.end == offset, pair[0].span.end - pair[0].span.start))
    for node, parent in near:
        scope = analysis.scope_at(node.span.start)
        if scope and (found := _meaning(node, parent, scope, analysis)):
            return node.span, found
    return None if near else _word_at(analysis, offset)


def _word_at(analysis: Analysis, offset: int) -> tuple[Span, Meaning] | None:
    """A name that the tree leaves out, such as a function's where its definition repeats it."""
    scope = analysis.top_scope(offset)
    for token in tokens_of(analysis.source):
        if scope and token.kind == "name" and token.start <= offset <= token.end:
            text = str(token.value)
            found = named(text, scope, analysis) or _document(text, analysis)
            return (Span(analysis.source, token.start, token.end), found) if found else None
    return None


def _meaning(
    node: tree.Node, parent: tree.Node, scope: Scope, analysis: Analysis
) -> Meaning | None:
    if isinstance(node, documents.Import):
        return _file(node, analysis)
    if isinstance(node, tree.Literal):
        return quotes(scope).get(str(node.value)) if node.kind == "quote" else None
    assert isinstance(node, tree.Name)
    recording, names, text = analysis.recording, scope.names, node.text
    if node.span in recording.owners:
        return fields_of(recording.owners[node.span], analysis).get(text)
    if node.span in recording.types and text in names.types:
        return type_meaning(text, names.types[text])
    match parent:
        case documents.Described(name, description, body) if name is node:
            signature = _quoted(f"{text}: {body.span.text}")
            return Meaning("", Kind.Property, signature, node.span, description)
        case tree.Field(name, type_) if name is node:
            return Meaning("field", Kind.Field, f"{text} : {type_.span.text}", node.span)
        case documents.TypeDefinition(name) | tree.RecordType(name) if name is node:
            return type_meaning(text, names.types[text]) if text in names.types else None
        case documents.Operation(name) | documents.Fairness(name) if name is node:
            return value_meaning(text, names.operations[text]) if text in names.operations else None
        case documents.Instance(name) if name is not node:
            return _document(text, analysis)
        case documents.Machine() | documents.Module() | documents.ModuleImport():
            return _document(text, analysis)
        case documents.Signature():
            return _signature(parent, scope, analysis)
        case tree.Setting(name) if name is node:
            return _setting(parent, analysis)
        case tree.Selection(_, field) if field is node:
            whole = joined(parent, scope)
            return named(whole.text, scope, analysis) if isinstance(whole, tree.Name) else None
    if node.span in recording.locals and node.span not in recording.scopes:
        return _local(text, recording.locals[node.span], node.span)
    return named(text, scope, analysis)


def named(text: str, scope: Scope, analysis: Analysis) -> Meaning | None:
    """What a name means in an expression."""
    names = scope.names
    if local := scope.locals.get(text):
        if isinstance(local, LocalGeneric):
            return Meaning("function", Kind.Function, text, local.syntax.name.span)
        return _local(text, local.type, analysis.recording.bindings.get((text, local), NOWHERE))
    if entry := names.values.get(text) or names.operations.get(text):
        return value_meaning(text, entry)
    if text in names.types:
        return type_meaning(text, names.types[text])
    if text in names.qualifiers:
        return _qualifier(text, scope, analysis)
    if text.endswith("~"):
        return named(text.removesuffix("~"), scope, analysis)
    prefix, rest = split_prefix(text)
    return named(rest, scope, analysis) if prefix in _PREFIXES else None


def _local(name: str, type_: t.Type, span: Span) -> Meaning:
    return Meaning("local", Kind.Variable, f"{name} : {show_type(type_)}", span)


def _quoted(text: str) -> str:
    return text if len(text) <= _LONGEST_QUOTED else text[:_LONGEST_QUOTED] + " ..."


def _callable(name: str, parameters: tuple[e.Variable, ...], result: t.Type) -> str:
    listed = ", ".join(
        f"{each.span.text or each.name} : {show_type(each.type)}" for each in parameters
    )
    return f"{name}({listed})" + ("" if result == t.UNIT else f" : {show_type(result)}")


def value_meaning(name: str, entry: Entry | OperationEntry) -> Meaning:
    match entry:
        case Deferred(d.Constant() as constant):
            signature = f"{name} : {show_type(constant.type)}"
            if constant.value and 0 < len(constant.value.span.text) <= 80:
                signature += f" = {constant.value.span.text}"
            return Meaning("constant", Kind.Constant, signature, constant.span)
        case Deferred(d.Definition() as own):
            signature = _callable(name, own.parameters, own.body.type).replace("() :", " :", 1)
            return Meaning("definition", Kind.Property, signature, own.span)
        case FunctionEntry(function):
            signature = _callable(name, function.parameters, function.result)
            return Meaning("function", Kind.Function, signature, function.span)
        case OperationEntry(operation):
            signature = _callable(name, operation.parameters, operation.result)
            return Meaning("operation", Kind.Method, signature, operation.span)
        case StateRecord():
            return type_meaning(name, entry.named)
    assert isinstance(entry, e.Variable)
    return Meaning("state", Kind.Variable, f"{name} : {show_type(entry.type)}", entry.span)


def type_meaning(name: str, type_: t.Named) -> Meaning:
    base = type_.base
    if isinstance(base, t.Record):
        rows = "".join(f"\n  {each.name} : {show_type(each.type)}" for each in base.fields)
        signature = f"{name} ::{rows}"
    else:
        signature = f"{name} = {'given' if isinstance(base, t.Given) else show_type(base)}"
    role = "type, with an invariant" if type_.invariant else "type"
    return Meaning(role, Kind.Struct, _quoted(signature), type_.span)


def fields_of(type_: t.Type, analysis: Analysis) -> dict[str, Meaning]:
    found: dict[str, Meaning] = {}
    for record in by_kind(type_):
        if isinstance(record, t.Record):
            places = _field_places(record, analysis)
            for each in record.fields:
                signature = f"{each.name} : {show_type(each.type)}"
                place = places.get(each.name, NOWHERE)
                role = f"field of {record.name}"
                found.setdefault(each.name, Meaning(role, Kind.Field, signature, place))
    return found


def _field_places(record: t.Record, analysis: Analysis) -> dict[str, Span]:
    owner = analysis.session.records.get(record)
    for node, _ in _nodes_in(analysis, owner.span.source) if owner else ():
        if owner and isinstance(node, tree.RecordType) and node.name.span == owner.span:
            return {each.name.text: each.name.span for each in node.fields if each.name}
    return {}


def quotes(scope: Scope) -> dict[str, Meaning]:
    """Each quote, as a member of the first type that lists it."""
    found = {}
    for name, type_ in scope.names.types.items():
        for each in type_.base.members if isinstance(type_.base, t.Union) else [type_.base]:
            if isinstance(each, t.Quote) and each.name not in found:
                found[each.name] = type_meaning(name, type_)
    return found


def _file(node: documents.Import, analysis: Analysis) -> Meaning | None:
    if "\0" in node.path:
        return None
    wanted = identity(Path(analysis.source.path).parent / node.path.replace("\\", "/"))
    source = next((each for each in analysis.sources if identity(each.path) == wanted), None)
    return Meaning("file", Kind.File, f'"{node.path}"', Span(source, 0, 0)) if source else None


def _root(name: str, analysis: Analysis) -> documents.Machine | documents.Module | None:
    roots = analysis.recording.documents
    return next((each for each in roots if each.name and each.name.text == name), None)


def _document(name: str, analysis: Analysis) -> Meaning | None:
    root = _root(name, analysis)
    if not (root and root.name):
        return None
    word = root.kind if isinstance(root, documents.Machine) else "module"
    return Meaning("", Kind.Module, f"{word} {name}", root.name.span)


def _qualifier(name: str, scope: Scope, analysis: Analysis) -> Meaning | None:
    outer, _, last = name.rpartition(".")
    root = _root(scope.names.qualifiers.get(outer, scope.names.module), analysis)
    for each in root.includes if isinstance(root, documents.Machine) else ():
        if each.name.text == last:
            return Meaning("instance", Kind.Module, f"{name} : {each.machine.text}", each.name.span)
    return _document(scope.names.qualifiers[name], analysis)


def _declared_in(module: str, name: str, is_type: bool, analysis: Analysis) -> Meaning | None:
    if (root := _root(module, analysis)) is None:
        return None
    scope = analysis.recording.documents[root]
    if is_type and name in scope.names.types:
        return type_meaning(name, scope.names.types[name])
    return named(name, scope, analysis)


def _signature(node: documents.Signature, scope: Scope, analysis: Analysis) -> Meaning | None:
    """A name in a module's imports or exports."""
    parent = next(p for each, p in _nodes_in(analysis, analysis.source) if each is node)
    module = parent.module.text if isinstance(parent, documents.ModuleImport) else None
    return _declared_in(module or scope.names.module, node.name.text, node.is_type, analysis)


def _setting(node: tree.Setting, analysis: Analysis) -> Meaning | None:
    """A constant that `includes` gives a value. The attributes in a view are declared nowhere."""
    parent = next(p for each, p in _nodes_in(analysis, analysis.source) if each is node)
    if not isinstance(parent, documents.Instance):
        return None
    return _declared_in(parent.machine.text, node.name.text, False, analysis)
