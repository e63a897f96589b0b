"""First-order terms. Equal terms are one object, and the constructors fold what they can."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from weakref import WeakValueDictionary


@dataclass(eq=False)
class Sort:
    """Uninterpreted, or a datatype if it has constructors."""

    name: str
    constructors: list[Constructor] = field(default_factory=list, repr=False)


@dataclass(eq=False)
class Symbol:
    name: str
    arguments: tuple[Sort, ...]
    result: Sort
    # True for the parts of a datatype, which are declared with it.
    built_in: bool = False

    def __call__(self, *arguments: Term) -> Term:
        return make(self, arguments, self.result)


@dataclass(eq=False)
class Constructor:
    symbol: Symbol
    selectors: list[Symbol]


BOOL, INT, REAL = Sort("Bool"), Sort("Int"), Sort("Real")
QUOTE, TOKEN, NAME = Sort("Quote"), Sort("Token"), Sort("Name")
_NO_VARIABLES: frozenset[Term] = frozenset()


class Term:
    """`op` is an SMT-LIB operator or a symbol, or "value" or "variable" with a `payload`.

    A quantifier's arguments are its variables and then its body.
    """

    __slots__ = ("__weakref__", "arguments", "free", "op", "payload", "sort")
    op: str | Symbol
    arguments: tuple[Term, ...]
    sort: Sort
    payload: object
    free: frozenset[Term]

    @property
    def is_value(self) -> bool:
        return self.op == "value"

    @property
    def number(self) -> int | Fraction | None:
        return self.payload if self.is_value and isinstance(self.payload, int | Fraction) else None


BINDERS = ("forall", "exists")
_interned: WeakValueDictionary[object, Term] = WeakValueDictionary()


def make(op: str | Symbol, arguments: tuple[Term, ...], sort: Sort, payload: object = None) -> Term:
    """The term as given, with no folding."""
    key = (op, arguments, sort, payload)
    term = _interned.get(key)
    if term is None:
        term = _interned[key] = Term()
        term.op, term.arguments, term.sort, term.payload = key
        free = _NO_VARIABLES
        for argument in arguments:
            if argument.free and argument.free is not free:
                free = free | argument.free if free else argument.free
        if op in BINDERS:
            free = free.difference(arguments[:-1])
        term.free = frozenset((term,)) if op == "variable" else free
    return term


TRUE, FALSE = make("value", (), BOOL, "true"), make("value", (), BOOL, "false")


def truth(value: bool) -> Term:
    return TRUE if value else FALSE


def numeral(value: int | Fraction) -> Term:
    if value.denominator == 1:
        return make("value", (), INT, value.numerator)
    return make("value", (), REAL, value)


ZERO, ONE = numeral(0), numeral(1)


def distinct_value(sort: Sort, name: str) -> Term:
    """A member of an uninterpreted sort that differs from those with other names."""
    return make("value", (), sort, name)


def quote(name: str) -> Term:
    return distinct_value(QUOTE, name)


def variable(index: int, sort: Sort) -> Term:
    return make("variable", (), sort, index)


def ordered(variables: Iterable[Term]) -> list[Term]:
    return sorted(variables, key=lambda each: (str(each.payload).zfill(6), each.sort.name))


def not_(term: Term) -> Term:
    if term.is_value:
        return truth(term is FALSE)
    return term.arguments[0] if term.op == "not" else make("not", (term,), BOOL)


def _connective(op: str, terms: Iterable[Term], neutral: Term, absorbing: Term) -> Term:
    kept: dict[Term, None] = {}
    for term in terms:
        if term is absorbing:
            return absorbing
        # Long ones stay whole, or a chain of shared conditions would be copied at every link.
        if term.op == op and len(term.arguments) <= 16:
            kept.update(dict.fromkeys(term.arguments))
        elif term is not neutral:
            kept[term] = None
    if len(kept) <= 1:
        return next(iter(kept), neutral)
    if any(term.op == "not" and term.arguments[0] in kept for term in kept):
        return absorbing
    return make(op, tuple(kept), BOOL)


def all_of(terms: Iterable[Term]) -> Term:
    return _connective("and", terms, TRUE, FALSE)


def any_of(terms: Iterable[Term]) -> Term:
    return _connective("or", terms, FALSE, TRUE)


def and_(*terms: Term) -> Term:
    return all_of(terms)


def or_(*terms: Term) -> Term:
    return any_of(terms)


def implies(premise: Term, claim: Term) -> Term:
    return or_(not_(premise), claim)


def to_real(term: Term) -> Term:
    if term.sort is REAL:
        return term
    return (
        make("value", (), REAL, term.payload) if term.is_value else make("to_real", (term,), REAL)
    )


def unify(a: Term, b: Term) -> tuple[Term, Term]:
    """Gives two numbers one sort."""
    return (a, b) if a.sort is b.sort else (to_real(a), to_real(b))


def ite(condition: Term, then: Term, otherwise: Term) -> Term:
    if condition.is_value or then is otherwise:
        return otherwise if condition is FALSE else then
    if then.is_value and then.sort is BOOL:
        return or_(condition, otherwise) if then is TRUE else and_(not_(condition), otherwise)
    if otherwise.is_value and otherwise.sort is BOOL:
        return implies(condition, then) if otherwise is TRUE else and_(condition, then)
    then, otherwise = unify(then, otherwise)
    return make("ite", (condition, then, otherwise), then.sort)


def equal(a: Term, b: Term) -> Term:
    a, b = unify(a, b)
    if a is b or (a.is_value and b.is_value):
        return truth(a is b)
    if a.is_value:
        a, b = b, a
    if b.is_value and b.sort is BOOL:
        return a if b is TRUE else not_(a)
    if b.is_value and a.op == "ite" and (a.arguments[1].is_value or a.arguments[2].is_value):
        return ite(a.arguments[0], equal(a.arguments[1], b), equal(a.arguments[2], b))
    return make("=", (a, b), BOOL)


def _quantified(op: str, variables: Sequence[Term], body: Term) -> Term:
    used = tuple(each for each in variables if each in body.free)
    return make(op, (*used, body), BOOL) if used else body


def forall(variables: Sequence[Term], body: Term) -> Term:
    return _quantified("forall", variables, body)


def exists(variables: Sequence[Term], body: Term) -> Term:
    return _quantified("exists", variables, body)


def veiled(term: Term) -> Term:
    """It is written out as `term`, but nothing is folded through it."""
    return term if term.op == "variable" else make("veil", (term,), term.sort)


def triggered(body: Term, triggers: Sequence[Term]) -> Term:
    """A quantifier's body, to be instantiated wherever all of `triggers` are matched."""
    return make("!", (body, *triggers), BOOL)


def select(selector: Symbol, term: Term) -> Term:
    for constructor in term.sort.constructors:
        if term.op is constructor.symbol and selector in constructor.selectors:
            return term.arguments[constructor.selectors.index(selector)]
    return selector(term)


def is_built_by(constructor: Constructor, term: Term) -> Term:
    if any(term.op is each.symbol for each in term.sort.constructors):
        return truth(term.op is constructor.symbol)
    return make(f"(_ is {constructor.symbol.name})", (term,), BOOL)


def count_uses(roots: Sequence[Term]) -> Counter[Term]:
    """Every subterm, with the number of places that refer to it."""
    uses: Counter[Term] = Counter()
    pending = list(roots)
    while pending:
        term = pending.pop()
        uses[term] += 1
        if uses[term] == 1:
            pending.extend(term.arguments)
    return uses
