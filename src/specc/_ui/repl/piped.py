"""The REPL on a pipe: like a terminal it outlives a bad line, and like a script it never asks."""

import codecs
from collections.abc import Iterator
from typing import BinaryIO

from specc._source.decoding import MAX_BYTES
from specc._source.diagnostics import Diagnostic, InputError
from specc._source.spans import Source, Span
from specc._ui.repl.shell import Shell


def run_piped(shell: Shell, stream: BinaryIO) -> None:
    for number, line in enumerate(_decoded_lines(stream, shell.options.encoding), 1):
        # The blank lines before it give it its number.
        span = Span(
            Source("<stdin>", "\n" * (number - 1) + line), number - 1, number - 1 + len(line)
        )
        if "\ufffd" in line:
            hint = "name the encoding with --encoding, or use --script, which detects it"
            shell.refuse_line(Diagnostic("this line is not in the expected encoding", span, hint))
        else:
            shell.echo_and_execute(span)
        if shell.finished:
            return
        if shell.session.started:
            shell.announce()


def _decoded_lines(stream: BinaryIO, encoding: str | None) -> Iterator[str]:
    """Each line as soon as it arrives, since another program may be waiting for the answer."""
    decoder, pending, count = None, "", 0
    while chunk := stream.readline(MAX_BYTES + 1):
        if len(pending) + len(chunk) > MAX_BYTES:
            message = f"this line is too long: the limit is {MAX_BYTES // 2**20} MB"
            raise InputError(
                Diagnostic(message, Span(Source("<stdin>", "\n" * count), count, count))
            )
        if decoder is None:
            wide = chunk.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
            name = encoding or ("utf-16" if wide else "utf-8-sig")
            decoder = codecs.getincrementaldecoder(name)("replace")
        *lines, pending = (pending + decoder.decode(chunk)).split("\n")
        count += len(lines)
        yield from (line.rstrip("\r").lstrip("\ufeff") for line in lines)
    if decoder and (last := pending + decoder.decode(b"", final=True)):
        yield last.rstrip("\r")
