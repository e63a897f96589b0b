"""The REPL on a pipe: like a terminal it outlives a bad line, and like a script it never asks."""

import codecs
from collections.abc import Iterable, Iterator

from specc._source.diagnostics import Diagnostic
from specc._source.spans import Source, Span
from specc._ui.repl.shell import Shell


def run_piped(shell: Shell, stream: Iterable[bytes]) -> None:
    for number, line in enumerate(decoded_lines(stream, shell.options.encoding), 1):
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


def decoded_lines(stream: Iterable[bytes], encoding: str | None) -> Iterator[str]:
    """Each line as soon as it arrives, since another program may be waiting for the answer."""
    decoder, pending = None, ""
    for chunk in stream:
        if decoder is None:
            wide = chunk.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
            name = encoding or ("utf-16" if wide else "utf-8-sig")
            decoder = codecs.getincrementaldecoder(name)("replace")
        *lines, pending = (pending + decoder.decode(chunk)).split("\n")
        yield from (line.rstrip("\r").lstrip("\ufeff") for line in lines)
    if decoder and (last := pending + decoder.decode(b"", final=True)):
        yield last.rstrip("\r")
