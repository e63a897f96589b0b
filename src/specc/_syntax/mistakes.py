"""Saying what a syntax error is."""

from difflib import get_close_matches

from specc._source.diagnostics import Diagnostic
from specc._source.spans import Source, Span
from specc._syntax.grammar import Mismatch
from specc._syntax.scanner import Token
from specc._syntax.words import Dialect

# What to call a thing that could have started here, the grammar's sign of it, and its other starts.
_STARTS = (
    (
        "a statement",
        "skip",
        "Identifier ( [ || if let def cases return select any while for assert var atomic error "
        "exit always trap tixe is",
    ),
    (
        "an expression",
        "Atom",
        "LoneAtom Prefix ( { [ cases mu is_ narrow_ A E forall exists exists1 iota if let def "
        "lambda is",
    ),
    ("a pattern", "PatternAtom", "Identifier Maker ( [ {"),
    ("a type", "TypeAtom", "Identifier Collection map inmap ( [ @ compose"),
    ("a name", "Identifier", ""),
    ("a number", "Digits", ""),
    ("a string", "Characters", ""),
)
# These could go on almost anywhere, so naming them does not help.
_CONTINUATIONS = frozenset(
    ("Infix", "TypeInfix", "PatternInfix", "SuffixStart", "RelationWord", "Pure", "EOF", "")
)
_HABITS = {
    "==": "equality is written '='",
    "!": "write 'not', and '<>' for 'is not equal to'",
    "&": "write 'and' between conditions",
    "||": "write 'or' between conditions",
    "%": "write 'mod' for a remainder",
    "#": "a comment starts with '--'",
    ":=": "':=' assigns; equality is written '='",
    "in": "membership is written 'in set'",
}
_NO_END = "each operation closes with 'end', as does each 'if', 'cases', 'select', 'any' and loop"
_CLAUSES = ("when", "pre", "post", "do", "writes")
_CLOSERS = {")": "(", "]": "[", "}": "{"}


def describe(
    source: Source, tokens: list[Token], mismatch: Mismatch, dialect: Dialect
) -> Diagnostic:
    index, expected = mismatch.index, mismatch.expected
    wanted = _wanted(expected, dialect)
    if index >= len(tokens):
        end = tokens[-1].end if tokens else 0
        message = f"expected {wanted}, but the text ends here"
        hint = _NO_END if "writes" in expected else _unclosed(source, tokens, expected)
        return Diagnostic(message, Span(source, end, end), hint)
    token = tokens[index]
    span = Span(source, token.start, token.end)
    if name := _reserved_as_name(tokens, mismatch, dialect):
        message = f"'{name.value}' is a reserved word, so it cannot be a name"
        return Diagnostic(message, Span(source, name.start, name.end), "choose another name")
    found = span.text if len(span.text) <= 30 else span.text[:27] + "..."
    hint = _hint(source, tokens, mismatch, dialect)
    return Diagnostic(f"expected {wanted}, found '{found}'", span, hint)


def _wanted(expected: list[str], dialect: Dialect) -> str:
    left = [each for each in expected if each not in _CONTINUATIONS]
    things = []
    for name, sign, starts in _STARTS:
        if sign in left:
            things.append(name)
            left = [each for each in left if each != sign and each not in starts.split()]
    last = ["the end of the text"] if "EOF" in expected else []
    if ":=" in left and "a type" not in things:
        left = [":="]
    elif "types" in left:
        left = [each for each in left if each not in (*dialect.sections, "module", "end")]
        last = ["a new section"]
    elif "writes" in left:
        left = [each for each in left if each not in _CLAUSES]
        last = ["a clause such as 'do'"]
    things += [f"'{each}'" for each in left] + last
    return " or ".join(filter(None, (", ".join(things[:-1]), *things[-1:]))) or "something else"


def _mark_after(tokens: list[Token], index: int) -> str:
    return tokens[index + 1].mark if index + 1 < len(tokens) else ""


def _reserved_as_name(tokens: list[Token], mismatch: Mismatch, dialect: Dialect) -> Token | None:
    index = mismatch.index
    token, before = tokens[index], tokens[index - 1] if index else None
    after = _mark_after(tokens, index)
    if token.kind == "word" and {"Identifier", "PatternAtom"}.intersection(mismatch.expected):
        declares = after in (":", "::", "=", "==", ":=", ",", "in")
        heads = after == "(" and "operations" in mismatch.expected
        if declares or heads or mismatch.expected in (["Identifier"], ["Identifier", "#"]):
            return token
    # The word was taken for the start of a section, a statement or an operand.
    starts = before and before.kind == "word" and before.mark not in ("end", "others", "in", "not")
    if starts and token.mark in (":", "::", ":=") and "Infix" not in mismatch.expected:
        return before
    return before if before and before.mark in dialect.sections and token.mark == "=" else None


def _hint(source: Source, tokens: list[Token], mismatch: Mismatch, dialect: Dialect) -> str | None:
    index, expected = mismatch.index, mismatch.expected
    token = tokens[index]
    if token.mark == "=" and (":=" in expected or "==" in expected):
        return "an assignment is written ':='" if ":=" in expected else "a body follows '=='"
    if token.mark in (".", "...") and ".." in source.text[max(token.start - 1, 0) : token.end + 1]:
        return "a range is written with commas and three dots, as in {1, ..., 9}"
    if token.mark in _HABITS and "Infix" in expected:
        return _HABITS[token.mark]
    if "else" in expected and "end" not in expected and "Infix" in expected and ";" not in expected:
        return "an 'if' expression always has an 'else'"
    if expected == ["Characters", ":"]:
        return "each clause starts with its name, as in 'safe: condition'"
    if token.kind == "quote" and "TypeInfix" in expected:
        return "alternatives are separated by '|'"
    if token.mark == "," and {"TypeAtom", "inv"}.issubset(expected):
        return "no comma comes between the fields of a record"
    if token.mark in (")", ":=") and (":" in expected or "TypeAtom" in expected):
        return "give its type, as in 'x : nat'"
    if token.value == "dlmodule":
        return "dynamic link modules are not supported"
    words = [each for each in expected if each in dialect.reserved]
    if token.kind == "name" and (close := get_close_matches(str(token.value), words, 1, 0.75)):
        return f"did you mean '{close[0]}'?"
    for earlier in tokens[max(index - 2, 0) : index + 1]:
        heads = earlier.kind in ("name", "word") and earlier.mark not in dialect.sections
        if heads and indent_of(source, earlier) is not None:
            close = get_close_matches(str(earlier.value), sorted(dialect.sections), 1, 0.8)
            if close:
                return f"is '{earlier.value}' meant to be '{close[0]}'?"
    if ";" in expected and token.kind == "name" and indent_of(source, token) is not None:
        # A name and a bracket may start a call, or the next operation.
        if "writes" in expected and _mark_after(tokens, index) == "(":
            return "is a ';' or an 'end' missing before this?"
        return "is a ';' missing before this?"
    return _unclosed(source, tokens[:index], expected)


def _unclosed(source: Source, tokens: list[Token], expected: list[str]) -> str | None:
    depth = 0
    openers = [opener for closer, opener in _CLOSERS.items() if closer in expected]
    for token in reversed(tokens if openers else []):
        depth += (token.mark in _CLOSERS) - (token.mark in _CLOSERS.values())
        if depth < 0:
            line, column = source.position(token.start)
            return f"the '{token.mark}' at line {line}, column {column} is still open"
    return None


def indent_of(source: Source, token: Token) -> int | None:
    """How far in a token is, if it is the first on its line."""
    line, column = source.position(token.start)
    before = source.line_text(line)[: column - 1]
    return None if before.strip() else len(before.expandtabs(4))
