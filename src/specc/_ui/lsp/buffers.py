"""The open documents, and places in them as the protocol counts them."""

import re
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from lsprotocol import types as lsp
from pygls.uris import from_fs_path, to_fs_path
from pygls.workspace import PositionCodec

from specc._source.spans import Source, Span
from specc._ui.lsp.files import Files, identity, source_for

_MARK = "\ufeff"


@dataclass(frozen=True)
class Buffer:
    uri: str
    version: int
    # As the editor has it. `source` has no byte-order mark, and bare line feeds.
    text: str
    source: Source

    @property
    def mark(self) -> str:
        return _MARK if self.text.startswith(_MARK) else ""


class Buffers:
    def __init__(self) -> None:
        self.by_uri: dict[str, Buffer] = {}
        self.codec = PositionCodec()
        # Where the imports of a document with no file are looked for.
        self.root = Path.cwd()

    def open(self, item: lsp.TextDocumentItem) -> None:
        path = to_fs_path(item.uri)
        if path is None or "\0" in path:
            vdm = item.language_id == "vdmsl" or item.uri.lower().endswith(".vdmsl")
            name = f"{quote(item.uri, safe='')}.{'vdmsl' if vdm else 'specc'}"
            # A folder that is not there keeps VDM-SL apart from the files around it.
            path = str(self.root / "<unsaved>" / name if vdm else self.root / name)
        self._put(item.uri, item.version, item.text, path)

    def change(self, uri: str, version: int, text: str) -> None:
        if earlier := self.by_uri.get(uri):
            self._put(uri, version, text, earlier.source.path)

    def _put(self, uri: str, version: int, text: str, path: str) -> None:
        plain = re.sub(r"\r\n?", "\n", text.removeprefix(_MARK))
        self.by_uri[uri] = Buffer(uri, version, text, source_for(path, plain))

    def files(self) -> Files:
        return Files({identity(each.source.path): each.source for each in self.by_uri.values()})

    def _holding(self, source: Source) -> Buffer | None:
        return next((b for b in self.by_uri.values() if b.source.path == source.path), None)

    def offset(self, buffer: Buffer, position: lsp.Position) -> int:
        lines = buffer.source.text.split("\n")
        if position.line >= len(lines):
            return len(buffer.source.text)
        offset = sum(len(line) + 1 for line in lines[: position.line])
        units = 0 if position.line else self.codec.client_num_units(buffer.mark)
        for char in lines[position.line]:
            units += self.codec.client_num_units(char)
            if units > position.character:
                break
            offset += 1
        return offset

    def position(self, source: Source, offset: int) -> lsp.Position:
        line, column = source.position(min(offset, len(source.text)))
        # A mended source has blanks in place of some of the editor's text.
        buffer = self._holding(source)
        end = min(offset, len(source.text))
        before = (buffer.source if buffer else source).text[end - column + 1 : end]
        if buffer and line == 1:
            before = buffer.mark + before
        return lsp.Position(line - 1, self.codec.client_num_units(before))

    def range(self, span: Span) -> lsp.Range:
        return lsp.Range(*(self.position(span.source, each) for each in (span.start, span.end)))

    def location(self, span: Span) -> lsp.Location | None:
        """None for the libraries that specc supplies."""
        if buffer := self._holding(span.source):
            return lsp.Location(buffer.uri, self.range(span))
        path = span.source.path
        uri = from_fs_path(path) if Path(path).is_absolute() else None
        return lsp.Location(uri, self.range(span)) if uri else None

    def rewriting(self, buffer: Buffer, text: str) -> list[lsp.TextEdit]:
        """The edits that give a document this text, with the line ends that it has."""
        if text == buffer.source.text:
            return []
        whole = self.range(Span(buffer.source, 0, len(buffer.source.text)))
        return [lsp.TextEdit(whole, text.replace("\n", "\r\n") if "\r\n" in buffer.text else text)]
