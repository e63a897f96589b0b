"""The requests and notifications that the server answers."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from lsprotocol import types as lsp
from pygls.lsp.server import LanguageServer

from specc import __version__
from specc._source.diagnostics import InputError
from specc._source.spans import Span
from specc._ui.lsp.buffers import Buffers
from specc._ui.lsp.completion import complete
from specc._ui.lsp.meanings import Meaning, meaning_at
from specc._ui.lsp.outline import outline
from specc._ui.lsp.publishing import Publisher


class Server(LanguageServer):
    def __init__(self) -> None:
        # pygls applies partial changes by Python's idea of a line, which is not the protocol's.
        super().__init__("specc", __version__, lsp.TextDocumentSyncKind.Full)
        self.was_shut_down = False
        self._proves_on_save = True
        self._buffers = Buffers()
        self._publisher = Publisher(self, self._buffers)
        self._on(lsp.INITIALIZE, self._initialize)
        self._on(lsp.SHUTDOWN, self._shut_down)
        self._on(lsp.TEXT_DOCUMENT_DID_OPEN, self._opened)
        self._on(lsp.TEXT_DOCUMENT_DID_CHANGE, self._changed)
        self._on(lsp.TEXT_DOCUMENT_DID_SAVE, self._saved)
        self._on(lsp.TEXT_DOCUMENT_DID_CLOSE, self._closed)
        self._on(lsp.WORKSPACE_DID_CHANGE_WATCHED_FILES, lambda _: self._publisher.changed())
        self._on(lsp.TEXT_DOCUMENT_HOVER, self._hover)
        self._on(lsp.TEXT_DOCUMENT_DEFINITION, self._definition)
        triggers = lsp.CompletionOptions(trigger_characters=[".", "<", "`"])
        self._on(lsp.TEXT_DOCUMENT_COMPLETION, self._completion, triggers)
        self._on(lsp.TEXT_DOCUMENT_DOCUMENT_SYMBOL, self._outline)
        self._on(lsp.TEXT_DOCUMENT_FORMATTING, self._format)

    def _on(self, method: str, handle: Callable[[Any], object], options: object = None) -> None:
        # pygls sets attributes on a handler, which a bound method cannot take.
        self.feature(method, options)(lambda params: handle(params))

    def _initialize(self, params: lsp.InitializeParams) -> None:
        self._buffers.codec = self.workspace.position_codec
        self._buffers.root = Path(self.workspace.root_path or self._buffers.root)
        if isinstance(options := params.initialization_options, dict):
            self._proves_on_save = options.get("proveOnSave") is not False

    def _shut_down(self, _: None) -> None:
        self.was_shut_down = True
        self._publisher.stop()

    def _opened(self, params: lsp.DidOpenTextDocumentParams) -> None:
        self._buffers.open(params.text_document)
        self._publisher.changed(params.text_document.uri)

    def _changed(self, params: lsp.DidChangeTextDocumentParams) -> None:
        document = params.text_document
        for change in params.content_changes[-1:]:
            self._buffers.change(document.uri, document.version, change.text)
        self._publisher.changed(document.uri)

    def _saved(self, params: lsp.DidSaveTextDocumentParams) -> None:
        if buffer := self._buffers.by_uri.get(params.text_document.uri):
            self._publisher.saved(buffer, prove=self._proves_on_save)

    def _closed(self, params: lsp.DidCloseTextDocumentParams) -> None:
        self._buffers.by_uri.pop(params.text_document.uri, None)
        self._publisher.closed(params.text_document.uri)

    def _meaning(self, uri: str, position: lsp.Position) -> tuple[Span, Meaning] | None:
        if not (buffer := self._buffers.by_uri.get(uri)):
            return None
        analysis = self._publisher.understanding(buffer)
        return meaning_at(analysis, self._buffers.offset(buffer, position))

    def _hover(self, params: lsp.HoverParams) -> lsp.Hover | None:
        if not (found := self._meaning(params.text_document.uri, params.position)):
            return None
        return lsp.Hover(_markdown(found[1]), self._buffers.range(found[0]))

    def _definition(self, params: lsp.DefinitionParams) -> lsp.Location | None:
        found = self._meaning(params.text_document.uri, params.position)
        return found and self._buffers.location(found[1].declared)

    def _completion(self, params: lsp.CompletionParams) -> list[lsp.CompletionItem]:
        if not (buffer := self._buffers.by_uri.get(params.text_document.uri)):
            return []
        offset = self._buffers.offset(buffer, params.position)
        span, offers = complete(buffer.source, offset, self._buffers.files())
        replaced = self._buffers.range(span)
        return [
            lsp.CompletionItem(
                name,
                kind=meaning.kind,
                detail=" ".join(meaning.signature.split()) or meaning.role or None,
                documentation=meaning.explanation() or None,
                sort_text=f"{rank:05}",
                text_edit=lsp.TextEdit(replaced, name),
            )
            for rank, (name, meaning) in enumerate(offers.items())
        ]

    def _outline(self, params: lsp.DocumentSymbolParams) -> list[lsp.DocumentSymbol]:
        buffer = self._buffers.by_uri.get(params.text_document.uri)
        return outline(buffer.source, self._buffers) if buffer else []

    def _format(self, params: lsp.DocumentFormattingParams) -> list[lsp.TextEdit]:
        from specc._syntax.formatting import format_source

        if not (buffer := self._buffers.by_uri.get(params.text_document.uri)):
            return []
        try:
            return self._buffers.rewriting(buffer, format_source(buffer.source))
        except InputError:
            return []


def _markdown(meaning: Meaning) -> lsp.MarkupContent:
    """Users' text stays text: nothing in it can end the code block, or make a link."""
    fence = max(["``", *re.findall("`+", meaning.signature)], key=len) + "`"
    words = ": ".join(filter(None, (meaning.role, meaning.explanation())))
    plain = re.sub(r"[\\`*_\[\]<>&#|~]", r"\\\g<0>", " ".join(words.split()))
    text = f"{fence}specc\n{meaning.signature}\n{fence}\n{plain}"
    return lsp.MarkupContent(lsp.MarkupKind.Markdown, text.rstrip())
