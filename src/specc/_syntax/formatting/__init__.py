"""Laying out a model in the house style. Only white space changes."""

from pathlib import Path

from specc._source.collecting import not_collecting
from specc._source.diagnostics import Diagnostic, InputError
from specc._source.folders import is_vdm
from specc._source.spans import Source, Span
from specc._syntax.formatting.alignment import aligned_groups
from specc._syntax.formatting.breaks import break_lines
from specc._syntax.formatting.columns import write
from specc._syntax.formatting.document import Document, read_document
from specc._syntax.formatting.indentation import indent
from specc._syntax.formatting.sameness import first_difference
from specc._syntax.formatting.spacing import space
from specc._syntax.words import Dialect


@not_collecting()
def format_source(source: Source, dialect: Dialect | None = None) -> str:
    """The formatted text. Unless it is given, the dialect follows from the path.

    Raises `InputError` for a syntax error, or if the result would not say the same.
    """
    if dialect is None:
        dialect = Dialect.VDM if is_vdm(Path(source.path)) else Dialect.SPECC
    document = read_document(source, dialect)
    space(document)
    break_lines(document)
    indent(document)
    text = write(document.pieces, aligned_groups(document))
    if text != source.text:
        _verify(document, Source(source.path, text), dialect)
    return text


def _verify(before: Document, result: Source, dialect: Dialect) -> None:
    try:
        offset = first_difference(before, read_document(result, dialect))
    except InputError:
        offset = 0
    if offset is not None:
        message = "formatting would change what this file says, so it is left as it is"
        hint = "this is a fault in specc: please report it, with the file"
        raise InputError(Diagnostic(message, Span(before.source, offset, offset), hint))
