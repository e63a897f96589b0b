"""The lines of a file of circuits, each read on its own."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass

from specc._data.names import narrow
from specc._railway.relays.circuits import GAP, WIRE, Circuit, Contact, Network, parallel, series
from specc._source.diagnostics import Diagnostic, InputError
from specc._source.spans import Source, Span

MAX_NESTING = 50
_OPERATORS = ("and", "or", "not")
_RESERVED = (*_OPERATORS, "true", "false")
_DECLARATIONS = ("exclusive", "input", "timer")
_LETTER = r"[\w.'．＇’′・･\u0300-\u036f\u0900-\u0dff\u0e31-\u0e4e\u3099\u309a]"
_TOKEN = re.compile(rf"(?:--|[#＃]).*|\n|(?P<name>{_LETTER}+(?:[-－]{_LETTER}+)*)|[^\s\x1a\u200b]")
_SYMBOLS = {"&": "and", "*": "and", "∧": "and", "|": "or", "+": "or", "∨": "or"}
_SYMBOLS |= dict.fromkeys("!~¬", "not")


@dataclass(frozen=True, slots=True)
class Token:
    text: str
    span: Span
    is_name: bool


@dataclass(frozen=True)
class Declaration:
    keyword: str
    relays: tuple[Contact, ...]
    span: Span
    seconds: int = 0


@dataclass(frozen=True)
class Definition:
    circuit: Circuit
    written: tuple[Contact, ...]
    """With those that `true` or `false` cut out of the circuit."""
    body: Span


def statements(source: Source) -> Iterator[Declaration | Definition | Diagnostic]:
    spellings: dict[str, str] = {}
    for tokens in lines(source):
        try:
            yield _Line(tokens, spellings).statement()
        except InputError as error:
            yield from error.diagnostics


def lines(source: Source) -> Iterator[list[Token]]:
    line: list[Token] = []
    depth = 0
    for row in _rows(source):
        starts = row[0].text in _DECLARATIONS or (len(row) > 1 and row[1].text == "=")
        if line and (
            starts or not (depth > 0 or line[-1].text in (*_OPERATORS, "=") or _joins(row[0]))
        ):
            yield line
            line, depth = [], 0
        line += row
        depth += sum((each.text == "(") - (each.text == ")") for each in row)
    if line:
        yield line


def _joins(token: Token) -> bool:
    return token.text in ("and", "or")


def _rows(source: Source) -> Iterator[list[Token]]:
    row: list[Token] = []
    for match in _TOKEN.finditer(source.text + "\n"):
        text = unicodedata.normalize("NFC", narrow(match[0]))
        if text == "\n":
            if row:
                yield row
            row = []
        elif not text.startswith(("--", "#")):
            is_name = bool(match["name"]) and text not in _RESERVED and any(map(str.isalnum, text))
            row.append(Token(text, Span(source, *match.span()), is_name))


class _Line:
    def __init__(self, tokens: list[Token], spellings: dict[str, str]) -> None:
        end = tokens[-1].span
        self._span = tokens[0].span.through(end)
        self._tokens = [*tokens, Token("", Span(end.source, end.end, end.end), False)]
        self._at = 0
        self._spellings = spellings
        self._written: list[Contact] = []

    @property
    def _next(self) -> Token:
        return self._tokens[self._at]

    def statement(self) -> Declaration | Definition:
        if self._next.text in _DECLARATIONS and self._tokens[1].text != "=":
            return self._declaration()
        coil = self._relay()
        if not self._takes("="):
            hint = "a line is 'RELAY = expression', or starts with exclusive, input or timer"
            raise self._expected("'='", hint)
        start = self._next.span
        network = self._either(False, 0)
        if self._next.text:
            raise self._expected("'and', 'or' or the end of the line")
        circuit = Circuit(coil.relay, network, coil.span)
        return Definition(circuit, tuple(self._written[1:]), start.through(self._span))

    def _declaration(self) -> Declaration:
        keyword = self._next.text
        self._at += 1
        relays = [self._relay()]
        if keyword == "timer":
            return Declaration(keyword, tuple(relays), self._span, self._seconds())
        while self._next.text:
            self._takes(",")
            relays.append(self._relay())
        if keyword == "exclusive" and len(relays) < 2:
            raise self._expected("a second relay")
        return Declaration(keyword, tuple(relays), self._span)

    def _seconds(self) -> int:
        found = re.fullmatch(
            r"([0-9]{1,6}) ?s ", " ".join(x.text for x in self._tokens[self._at :])
        )
        if not found or not int(found[1]):
            raise self._expected("a time in whole seconds, from 1s to 999999s")
        return int(found[1])

    def _either(self, negated: bool, depth: int) -> Network:
        parts = [self._both(negated, depth)]
        while self._takes("or"):
            parts.append(self._both(negated, depth))
        return series(parts) if negated else parallel(parts)

    def _both(self, negated: bool, depth: int) -> Network:
        parts = [self._operand(negated, depth)]
        while self._takes("and"):
            parts.append(self._operand(negated, depth))
        return parallel(parts) if negated else series(parts)

    def _operand(self, negated: bool, depth: int) -> Network:
        while self._takes("not"):
            negated = not negated
        first = self._next
        if self._takes("true") or self._takes("false"):
            return WIRE if (first.text == "true") != negated else GAP
        if not self._takes("("):
            return self._relay(negated)
        if depth == MAX_NESTING:
            message = f"brackets are nested more than {MAX_NESTING} deep"
            raise InputError(Diagnostic(message, first.span))
        inner = self._either(negated, depth + 1)
        if not self._next.text:
            raise InputError(Diagnostic("this bracket is never closed", first.span))
        if not self._takes(")"):
            raise self._expected("'and', 'or' or ')'")
        return inner

    def _relay(self, back: bool = False) -> Contact:
        token = self._next
        if not token.is_name:
            raise self._expected("the name of a relay")
        self._at += 1
        name = self._spellings.setdefault(token.text, token.span.text)
        self._written.append(Contact(name, back, token.span))
        return self._written[-1]

    def _takes(self, text: str) -> bool:
        found = self._next.text == text
        self._at += found
        return found

    def _expected(self, what: str, hint: str | None = None) -> InputError:
        token = self._next
        for each in (self._tokens[max(0, self._at - 1)], token):
            meant = _SYMBOLS.get(each.text, each.text.lower())
            if meant != each.text and meant in (*_OPERATORS, *_DECLARATIONS):
                hint = f"write '{meant}' for '{each.text}'"
        found = f"'{token.span.text[:40]}'" if token.text else "the end of the line"
        return InputError(Diagnostic(f"expected {what}, found {found}", token.span, hint))
