"""Keeping each open document's diagnostics in step with the texts that they came from."""

import asyncio
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from uuid import uuid4

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException
from pygls.lsp.server import LanguageServer

from specc._source.spans import Source, Span
from specc._ui.failures import interpret
from specc._ui.lsp.analysis import Analysis, analyse
from specc._ui.lsp.buffers import Buffer, Buffers
from specc._ui.lsp.findings import Finding, of_checking
from specc._ui.lsp.proving import prove_apart

# Checking waits for a pause in the typing.
_PAUSE_SECONDS = 0.15
_SEVERITIES = {
    "error": lsp.DiagnosticSeverity.Error,
    "warning": lsp.DiagnosticSeverity.Warning,
    "note": lsp.DiagnosticSeverity.Information,
}


@dataclass
class _Known:
    """What is known of one document, for as long as its sources stay as they are."""

    analysis: Analysis | None
    findings: list[Finding]
    proofs: list[Finding] = field(default_factory=list)
    proving: asyncio.Task[None] | None = None
    published: int | None = None

    def stop(self) -> None:
        if self.proving:
            self.proving.cancel()


class Publisher:
    def __init__(self, server: LanguageServer, buffers: Buffers) -> None:
        self._server, self._buffers = server, buffers
        self._known: dict[str, _Known] = {}
        self._checking: asyncio.Task[None] | None = None
        # One proof keeps every core busy.
        self._turn = asyncio.Lock()

    def changed(self, first: str | None = None) -> None:
        """Some text has changed, in the editor or on disk."""
        for uri, known in list(self._known.items()):
            # An error may be for want of a file, which no list of sources has.
            if not (
                self._is_current(uri, known) and known.analysis and known.analysis.specification
            ):
                self._known.pop(uri).stop()
        if self._checking:
            self._checking.cancel()
        self._checking = asyncio.create_task(self._check_all(first))

    def closed(self, uri: str) -> None:
        self.changed()
        self._server.text_document_publish_diagnostics(lsp.PublishDiagnosticsParams(uri, []))

    def saved(self, buffer: Buffer, *, prove: bool) -> None:
        self.changed(buffer.uri)
        known = self._check(buffer)
        if prove and known.analysis and known.analysis.specification:
            known.stop()
            known.proving = asyncio.create_task(self._prove(buffer.uri, known, known.analysis))

    def stop(self) -> None:
        if self._checking:
            self._checking.cancel()
        for known in self._known.values():
            known.stop()

    def understanding(self, buffer: Buffer) -> Analysis:
        """An analysis to look names up in, whatever errors there are."""
        analysis = self._check(buffer).analysis
        if analysis and analysis.specification:
            return analysis
        return analyse(buffer.source, self._buffers.files(), mending=True)

    def _is_current(self, uri: str, known: _Known) -> bool:
        sources = known.analysis.sources if known.analysis else ()
        return uri in self._buffers.by_uri and all(map(self._buffers.files().still_has, sources))

    async def _check_all(self, first: str | None) -> None:
        await asyncio.sleep(_PAUSE_SECONDS)
        for buffer in sorted(self._buffers.by_uri.values(), key=lambda each: each.uri != first):
            self._check(buffer)
            # Long enough for a waiting message to be read, which may cancel this.
            await asyncio.sleep(0.002)

    def _check(self, buffer: Buffer) -> _Known:
        if buffer.uri not in self._known:
            self._known[buffer.uri] = self._analysed(buffer.source)
        known = self._known[buffer.uri]
        if known.published != buffer.version:
            self._publish(buffer, known)
        return known

    def _analysed(self, source: Source) -> _Known:
        try:
            analysis = analyse(source, self._buffers.files())
            return _Known(analysis, of_checking(analysis))
        except Exception as error:
            message = interpret(error)[1][0].message
            return _Known(None, [Finding(Span(source, 0, 0), "error", message)])

    async def _prove(self, uri: str, known: _Known, analysis: Analysis) -> None:
        name = Path(analysis.source.path).name
        async with self._turn:
            token, summary = await self._begin_progress(f"Proving {name}"), "cancelled"
            try:
                found, proofs = await prove_apart(analysis.sources)
                if self._is_current(uri, known):
                    summary, known.proofs = found, proofs
                    self._publish(self._buffers.by_uri[uri], known)
            finally:
                if token:
                    self._server.work_done_progress.end(
                        token, lsp.WorkDoneProgressEnd(message=summary)
                    )
        message = lsp.LogMessageParams(lsp.MessageType.Info, f"{name}: {summary}")
        self._server.window_log_message(message)

    async def _begin_progress(self, title: str) -> str | None:
        window, progress = self._server.client_capabilities.window, self._server.work_done_progress
        if window and window.work_done_progress:
            with suppress(JsonRpcException, TimeoutError):
                token = str(uuid4())
                await asyncio.wait_for(progress.create_async(token), 1)
                progress.begin(token, lsp.WorkDoneProgressBegin(title))
                return token
        return None

    def _publish(self, buffer: Buffer, known: _Known) -> None:
        diagnostics = [self._diagnostic(each) for each in (*known.findings, *known.proofs)]
        known.published = buffer.version
        self._server.text_document_publish_diagnostics(
            lsp.PublishDiagnosticsParams(buffer.uri, diagnostics, buffer.version)
        )

    def _diagnostic(self, finding: Finding) -> lsp.Diagnostic:
        related = [
            lsp.DiagnosticRelatedInformation(location, message)
            for span, message in finding.related
            if (location := self._buffers.location(span))
        ]
        return lsp.Diagnostic(
            self._buffers.range(finding.span),
            finding.message,
            _SEVERITIES[finding.severity],
            code=finding.code,
            source="specc",
            related_information=related or None,
        )
