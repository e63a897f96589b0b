"""Finding where reading can go on after a syntax error."""

from specc._source.spans import Source
from specc._syntax.grammar import Mismatch
from specc._syntax.mistakes import indent_of
from specc._syntax.scanner import Token
from specc._syntax.words import Dialect


def remainder(
    source: Source, tokens: list[Token], mismatch: Mismatch, dialect: Dialect
) -> list[Token]:
    """The definitions after the broken one, under the heading of their section."""
    index = mismatch.index
    heading = _heading(tokens, index, dialect)
    # Neither of these sections is a list of definitions.
    whole = "init" if dialect is Dialect.SPECC else "state"
    listed = heading is not None and tokens[heading].mark != whole
    in_interface = heading is None and any(each.mark == "module" for each in tokens[:index])
    for at in range(index, len(tokens)):
        token = tokens[at]
        if in_interface:
            if token.mark == "definitions":
                return tokens[at + 1 :]
        elif at and _starts_section(tokens, at, dialect):
            return tokens[at:]
        elif heading is not None and listed and at > heading + 1:
            unended = at == index and ";" in mismatch.expected
            if _starts_definition(source, tokens, at, heading, unended):
                return [tokens[heading], *tokens[at:]]
    return []


def _starts_definition(
    source: Source, tokens: list[Token], index: int, heading: int, unended: bool
) -> bool:
    """A guess, by punctuation and layout. `unended` if the one before may only lack its ending."""
    token, before = tokens[index], tokens[index - 1].mark
    if token.kind != "name" or not (unended or before in (";", "end")):
        return False
    # Statements are separated by `;` too.
    has_statements = tokens[heading].mark in ("operations", "views")
    if before == ";" and not has_statements:
        return not _within_def(tokens, index)
    indent, first = indent_of(source, token), indent_of(source, tokens[heading + 1])
    aligned = indent is not None and (first is None or indent <= first)
    return aligned and (unended or has_statements)


def _within_def(tokens: list[Token], index: int) -> bool:
    marks = (tokens[at].mark for at in range(index, -1, -1))
    return next((mark for mark in marks if mark in ("def", "in", "==")), None) == "def"


def _starts_section(tokens: list[Token], index: int, dialect: Dialect) -> bool:
    if tokens[index].mark not in dialect.sections and tokens[index].mark != "module":
        return False
    # Not if it is a reserved word that was meant as a name.
    return all(each.kind != "symbol" for each in tokens[index + 1 : index + 2])


def _heading(tokens: list[Token], index: int, dialect: Dialect) -> int | None:
    """The index of the word that opens the section in which `index` lies."""
    heading, in_interface = None, False
    for at in range(min(index, len(tokens))):
        if dialect is Dialect.VDM and tokens[at].mark in ("module", "definitions"):
            heading, in_interface = None, tokens[at].mark == "module"
        elif not in_interface and _starts_section(tokens, at, dialect):
            heading = at
    return heading
