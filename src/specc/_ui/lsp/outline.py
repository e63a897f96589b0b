"""A document's declarations, as a tree."""

from collections.abc import Iterator

from lsprotocol import types as lsp
from lsprotocol.types import SymbolKind as Kind

from specc._checker.matching import bound_names
from specc._source.spans import Source, Span
from specc._syntax import documents, tree
from specc._ui.lsp.buffers import Buffers
from specc._ui.lsp.files import documents_of, syntax_errors
from specc._ui.lsp.mending import mended

_SECTIONS = {
    "includes": ("instance", Kind.Object),
    "types": ("type", Kind.Struct),
    "constants": ("constant", Kind.Constant),
    "values": ("value", Kind.Constant),
    "assumptions": ("assumption", Kind.Boolean),
    "functions": ("function", Kind.Function),
    "state": ("state", Kind.Variable),
    "definitions": ("definition", Kind.Property),
    "invariants": ("invariant", Kind.Boolean),
    "transitions": ("transition", Kind.Boolean),
    "lemmas": ("lemma", Kind.Boolean),
    "properties": ("property", Kind.Event),
    "views": ("view", Kind.Interface),
    "init": ("", Kind.Constructor),
    "operations": ("operation", Kind.Method),
}


def outline(source: Source, buffers: Buffers) -> list[lsp.DocumentSymbol]:
    def symbol(
        name: tree.Name, whole: Span, detail: str, kind: Kind, parts: list[lsp.DocumentSymbol]
    ) -> lsp.DocumentSymbol:
        own, ranges = buffers.range(name.span), [each.range for each in parts]
        # Editors refuse a symbol whose name or parts lie outside it.
        ranges += [own, buffers.range(whole)]
        around = lsp.Range(min(r.start for r in ranges), max(r.end for r in ranges))
        return lsp.DocumentSymbol(name.text, kind, around, own, detail, children=parts)

    def declared(root: tree.Node) -> Iterator[lsp.DocumentSymbol]:
        for section, (role, kind) in _SECTIONS.items():
            for node in getattr(root, section, ()):
                record = getattr(node, "record", None) or getattr(node, "type", None)
                fields = [
                    symbol(each.name, each.span, each.type.span.text, Kind.Field, [])
                    for each in (record.fields if isinstance(record, tree.RecordType) else ())
                    if each.name
                ]
                detail = getattr(node, "description", None) or role
                yield from (symbol(name, node.span, detail, kind, fields) for name in _names(node))

    source, found = mended(source), []
    for root in [] if syntax_errors(source) else documents_of(source):
        parts = sorted(declared(root), key=lambda each: each.selection_range.start)
        word = root.kind if isinstance(root, documents.Machine) else "module"
        found += [symbol(root.name, root.span, word, Kind.Module, parts)] if root.name else parts
    return found


def _names(node: tree.Node) -> list[tree.Name]:
    if isinstance(node, tree.ValueDefinition):
        return list(bound_names(node.pattern))
    return [vars(node.record if isinstance(node, documents.State) else node)["name"]]
