"""Terms as SMT-LIB text. No name of the user's reaches it unchanged, and sharing is kept."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction

from specc._smt import terms
from specc._smt.terms import Sort, Symbol, Term


def identifier(hint: str) -> str:
    return re.sub(r"[^A-Za-z0-9_.]+", "_", hint)[:40]


def standalone(script: str, remarks: Iterable[str]) -> str:
    """A whole file, which begins with the remarks as comments."""
    lines = ("".join(char if char.isprintable() else " " for char in each) for each in remarks)
    comments = "".join(f"; {line}\n" for line in lines)
    return f"{comments}(set-logic ALL)\n{script}(check-sat)\n"


class Writer:
    """Writes one script in pieces, declaring each sort and symbol before its first use."""

    def __init__(self) -> None:
        self._lines: list[str] = []
        self._declared: set[Sort | Symbol] = {terms.BOOL, terms.INT, terms.REAL}
        self._names: dict[Term, str] = {}
        self.values: list[Term] = []

    def assertions(self, formulas: Sequence[Term], mentioned: Sequence[Term] = ()) -> str:
        """Asserts `formulas`, and declares what later questions about `mentioned` will need."""
        known = len(self.values)
        uses = terms.count_uses([*formulas, *mentioned])
        asserted = [f"(assert {self._text(formula, uses)})" for formula in formulas]
        for term in mentioned:
            self._text(term, uses)
        for sort in dict.fromkeys(each.sort for each in self.values[known:]):
            if len(names := [self.term(each) for each in self.values if each.sort is sort]) > 1:
                asserted.append(f"(assert (distinct {' '.join(names)}))")
        text = "".join(line + "\n" for line in (*self._lines, *asserted))
        self._lines.clear()
        return text

    def term(self, term: Term) -> str:
        """The text of a term whose symbols have all been declared."""
        return self._text(term, Counter())

    def _text(self, term: Term, uses: Counter[Term]) -> str:
        if term in self._names:
            return self._names[term]
        self._declare_sort(term.sort)
        if term.op == "variable":
            return f"?{term.payload}.{term.sort.name}"
        if term.is_value:
            return self._value(term)
        if term.op in terms.BINDERS:
            body = self._text(term.arguments[-1], uses)
            if fields := _own_fields(term):
                banned = (f":no-pattern {self._text(each, uses)}" for each in fields)
                body = f"(! {body} {' '.join(banned)})"
            text = f"({term.op} ({self._parameters(term.arguments[:-1])}) {body})"
        elif term.op == "veil":
            text = self._text(term.arguments[0], uses)
        elif term.op == "!":
            body, *triggers = (self._text(each, uses) for each in term.arguments)
            text = f"(! {body} :pattern ({' '.join(triggers)}))"
        else:
            parts = [self._operator(term.op), *(self._text(each, uses) for each in term.arguments)]
            text = f"({' '.join(parts)})" if term.arguments else parts[0]
        return self._shared(term, text) if uses[term] > 1 and len(text) > 80 else text

    def _shared(self, term: Term, text: str) -> str:
        name, variables = f"shared!{len(self._names)}", terms.ordered(term.free)
        parameters = self._parameters(variables)
        self._lines.append(f"(define-fun {name} ({parameters}) {term.sort.name} {text})")
        call = " ".join([name, *map(self.term, variables)])
        self._names[term] = f"({call})" if variables else name
        return self._names[term]

    def _parameters(self, variables: Iterable[Term]) -> str:
        return " ".join(f"({self.term(each)} {each.sort.name})" for each in variables)

    def _value(self, term: Term) -> str:
        if term.number is not None:
            return _numeral(term.number, term.sort is terms.REAL)
        if term.sort is not terms.BOOL:
            self._names[term] = f"v.{identifier(str(term.payload))}!{len(self.values)}"
            self._lines.append(f"(declare-const {self._names[term]} {term.sort.name})")
            self.values.append(term)
            return self._names[term]
        return str(term.payload)

    def _operator(self, op: str | Symbol) -> str:
        if isinstance(op, str):
            return op
        if op not in self._declared:
            self._declared.add(op)
            for sort in (*op.arguments, op.result):
                self._declare_sort(sort)
            if not op.built_in:
                arguments = " ".join(sort.name for sort in op.arguments)
                self._lines.append(f"(declare-fun {op.name} ({arguments}) {op.result.name})")
        return op.name

    def _declare_sort(self, sort: Sort) -> None:
        if sort in self._declared:
            return
        # Datatypes may refer to each other, so all those that this one reaches go in one command.
        group = [sort]
        for each in group:
            for constructor in each.constructors:
                parts = dict.fromkeys(constructor.symbol.arguments)
                group.extend(p for p in parts if p not in self._declared and p not in group)
        self._declared.update(group)
        self._lines.extend(
            f"(declare-sort {each.name} 0)" for each in group if not each.constructors
        )
        if datatypes := [each for each in group if each.constructors]:
            names = " ".join(f"({each.name} 0)" for each in datatypes)
            self._lines.append(f"(declare-datatypes ({names}) ({' '.join(map(_body, datatypes))}))")


def _own_fields(quantifier: Term) -> list[Term]:
    """Fields of its variables. Every record has them, so as triggers they match without end."""
    *variables, body = quantifier.arguments
    selectors = {s for each in variables for c in each.sort.constructors for s in c.selectors}
    if not selectors or body.op == "!":
        return []
    return [
        each
        for each in terms.count_uses([body])
        if each.op in selectors and each.arguments[0] in variables
    ]


def _body(datatype: Sort) -> str:
    def constructor(each: terms.Constructor) -> str:
        fields = (f"({selector.name} {selector.result.name})" for selector in each.selectors)
        return f"({' '.join([each.symbol.name, *fields])})"

    return f"({' '.join(map(constructor, datatype.constructors))})"


def _numeral(value: int | Fraction, real: bool) -> str:
    if value < 0:
        return f"(- {_numeral(-value, real)})"
    if value.denominator != 1:
        return f"(/ {value.numerator}.0 {value.denominator}.0)"
    return f"{value.numerator}.0" if real else str(value)
