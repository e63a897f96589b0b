"""Expressions to symbolic values."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from fractions import Fraction

from specc._model import expressions as e
from specc._model import types as t
from specc._model.declarations import Constant, Function, Machine
from specc._model.subtyping import by_kind
from specc._model.traversal import free_names
from specc._smt import terms
from specc._smt.binders import Binders
from specc._smt.counting import Counting
from specc._smt.functions import Functions
from specc._smt.mathematics import Mathematics
from specc._smt.membership import Membership
from specc._smt.merging import first_of, merge
from specc._smt.mode import Mode
from specc._smt.operators import Operators
from specc._smt.scoped import Scoped
from specc._smt.shapes import Place, Shapes
from specc._smt.symbolic import (
    JUNK,
    NIL,
    Scalar,
    Struct,
    Sym,
    SymFunction,
    SymMap,
    SymSet,
    as_bool,
    boolean,
    identity,
    number,
    options,
    struct,
)
from specc._smt.terms import Term
from specc._smt.theory import Inexpressible, Theory
from specc._smt.values import Values

Env = Mapping[str, Sym]
# In a scope, with `Mode.only_defined`: the condition under which evaluation gets there.
REACHED = "#reached"

# A merged set with more cases than this is ranged over by its membership test instead.
_WIDEST_SET = 8


class Encoder:
    def __init__(self, machine: Machine, mode: Mode, trusted: frozenset[Function] | None) -> None:
        self.machine = machine
        self.mode = mode
        # Set when the state is held in bits: gives the least and greatest value of an integer.
        # Every range is then listed, and `let be st` takes the least candidate as running does.
        self.spread: Callable[[Term], tuple[int, int]] | None = None
        self.theory = theory = Theory(mode.budget, mode.deadline)
        self.sizes = {given: terms.numeral(size) for given, size in mode.pinned.sizes.items()}
        for given in machine.given_sets() if mode.scope else ():
            self.sizes.setdefault(given, theory.constant(given.name, terms.INT))
        self.shapes = Shapes(theory, self.sizes, mode)
        self.scoped = Scoped(theory, self.shapes, mode.scope) if mode.scope else None
        self.values = Values(theory, atomic_strings=mode.atomic_strings)
        self.counting = Counting(theory)
        self.mathematics = Mathematics(theory, detailed=mode.series, opaque=mode.opaque)
        self._numbers: set[int | Fraction] = set()
        self.functions = Functions(self, trusted)
        self.membership = Membership(theory, self.shapes, self.values, self.functions.call)
        self.binders = Binders(self)
        self._operators = Operators(self)
        self.constants: dict[Constant, Sym] = {}
        self._expanded: dict[Hashable, Sym] = {}

    def finish(self) -> list[Term]:
        """The axioms for all that has been encoded."""
        self.mathematics.finish(self._numbers)
        self.counting.finish()
        self.values.finish()
        self.shapes.finish()
        return list(self.theory.axioms)

    def unknown(self, type_: t.Type, hint: str) -> Sym:
        if self.scoped:
            return self.scoped.unknown(type_, hint)
        return self.shapes.unknown(type_, Place(object(), hint))

    def constant(self, constant: Constant) -> Sym:
        if constant not in self.constants:
            if constant in self.mode.pinned.constants:
                value = self.values.embed(self.mode.pinned.constants[constant])
            elif constant.value:
                value = self.value(constant.value, {})
            else:
                value = self.unknown(constant.type, constant.name)
            self.constants[constant] = value
        return self.constants[constant]

    def under(self, env: Env, condition: Callable[[], Term]) -> Env:
        """The scope of what is evaluated only where `condition` holds."""
        if not self.mode.only_defined:
            return env
        return {**env, REACHED: boolean(terms.and_(_reached(env), condition()))}

    def expect(self, env: Env, condition: Callable[[], Term]) -> None:
        """Steers a search away from the values for which evaluation would fail here."""
        if self.mode.only_defined:
            self.theory.assume(terms.implies(_reached(env), condition()))

    def test(self, expr: e.Expr, env: Env) -> Term:
        return as_bool(self.value(expr, env))

    def value(self, expr: e.Expr, env: Env) -> Sym:
        self.theory.spend()
        match expr:
            case e.Var():
                if expr.name not in env:
                    raise Inexpressible(f"the value of {expr.name} cannot be encoded")
                return env[expr.name]
            case e.Apply():
                return self._operators.apply(expr, env)
            case e.Field():
                return _field(self.value(expr.target, env), expr.name)
            case e.Literal():
                return self._literal(expr)
            case e.Narrow():
                value = self.value(expr.value, env)
                self.expect(env, lambda: self.membership.has_kind(value, expr.type))
                return value
            case e.Call():
                reached = {REACHED: env[REACHED]} if REACHED in env else {}
                return self.functions.call(expr.function, self.each(expr.arguments, env), reached)
            case e.Binder():
                return self.binders.value(expr, env)
            case e.Const():
                return self.constant(expr.constant)
            case e.If():
                return self._conditional(expr, env)
            case e.Let():
                return self.value(expr.body, {**env, expr.name: self.value(expr.value, env)})
            case e.Expansion():
                inner = bound(env, expr.parameters, self.each(expr.arguments, env))
                return (
                    self._shared(expr.body, inner) if self.spread else self.value(expr.body, inner)
                )
            case e.Make():
                return struct(expr.record, self.each(expr.values, env))
            case e.Update():
                changes = dict(zip(expr.names, self.each(expr.values, env), strict=True))
                return _updated(self.value(expr.target, env), changes)
            case e.Is():
                test = self.membership.has_kind if expr.shallow else self.membership.belongs
                return boolean(test(self.value(expr.value, env), expr.target))
            case e.Lambda():
                return self._lambda(expr, env)
            case e.Fail():
                self.expect(env, lambda: terms.FALSE)
                return JUNK
            case e.Unsupported():
                raise Inexpressible(f"{expr.construct} is not supported (line {expr.span.line})")
        raise Inexpressible("an operation is called inside a clause")

    def each(self, exprs: Sequence[e.Expr], env: Env) -> list[Sym]:
        return [self.value(expr, env) for expr in exprs]

    def _shared(self, body: e.Expr, env: Env) -> Sym:
        """A circuit has a move for each argument, and most of a guard is the same in all."""
        key = (body, *(identity(env[name]) for name in free_names(body) if name in env))
        if key not in self._expanded:
            self._expanded[key] = self.value(body, env)
        return self._expanded[key]

    def _literal(self, literal: e.Literal) -> Sym:
        value = literal.value
        if value is None:
            return NIL
        if isinstance(value, bool):
            return boolean(terms.truth(value))
        if isinstance(value, str):
            if isinstance(literal.type, t.Quote):
                return Scalar("quote", terms.quote(value))
            if literal.type != t.CHAR and self.mode.atomic_strings:
                return self.values.name(value)
            return self.values.embed(value if literal.type == t.CHAR else tuple(value))
        if isinstance(literal.type, t.Given):
            if literal.type not in self.sizes:
                raise Inexpressible(f"a member of {literal.type.name} is named")
            return Scalar(literal.type, terms.numeral(value))
        self._numbers.add(value)
        return number(terms.numeral(value))

    def _conditional(self, expr: e.If, env: Env) -> Sym:
        condition = self.test(expr.condition, env)
        if condition.is_value:
            return self.value(expr.then if condition is terms.TRUE else expr.otherwise, env)
        then = self.value(expr.then, self.under(env, lambda: condition))
        otherwise = self.value(expr.otherwise, self.under(env, lambda: terms.not_(condition)))
        if JUNK in (then, otherwise):
            # An undefined branch may have any value, so it takes the other's and keeps its kind.
            return then if otherwise is JUNK else otherwise
        return self._compacted(merge(condition, then, otherwise), expr.type)

    def _compacted(self, value: Sym, type_: t.Type) -> Sym:
        """Keeps a collection that many branches change from having a case for each path."""
        cover = by_kind(type_).get(value.kind) if isinstance(value, SymMap | SymSet) else None
        if isinstance(value, SymMap) and isinstance(cover, t.MapOf):
            keys = self._compacted(value.keys, t.SetOf(cover.key))
            return (
                SymMap(keys, value.at)
                if isinstance(keys, SymSet) and keys is not value.keys
                else value
            )
        if isinstance(value, SymSet) and isinstance(cover, t.SetOf) and value.breadth > _WIDEST_SET:
            element, fits = cover.element, self.shapes.fits
            return self.shapes.those(
                element, lambda x: terms.and_(fits(x, element), value.contains(x))
            )
        return value

    def _lambda(self, function: e.Lambda, env: Env) -> Sym:
        def call(arguments: Sequence[Sym]) -> Sym:
            return self.value(function.body, bound(env, function.parameters, arguments))

        def pre(arguments: Sequence[Sym]) -> Term:
            inner = bound(env, function.parameters, arguments)
            return self.test(function.pre, inner) if function.pre else terms.TRUE

        return SymFunction([parameter.type for parameter in function.parameters], call, pre)


def _reached(env: Env) -> Term:
    return as_bool(env[REACHED]) if REACHED in env else terms.TRUE


def bound(env: Env, parameters: Sequence[e.Variable], arguments: Sequence[Sym]) -> Env:
    return {**env, **{each.name: value for each, value in zip(parameters, arguments, strict=True)}}


def _field(target: Sym, name: str | int) -> Sym:
    cases = []
    for kind, (guard, part) in options(target).items():
        if isinstance(kind, t.Record) and isinstance(name, str):
            index = kind.index(name)
        else:
            index = (
                name - 1
                if isinstance(kind, int) and isinstance(name, int) and name <= kind
                else None
            )
        if index is not None and isinstance(part, Struct):
            cases.append((guard, part.part(index)))
    return first_of(cases)


def _updated(target: Sym, changes: Mapping[str, Sym]) -> Sym:
    cases: list[tuple[Term, Sym]] = []
    for kind, (guard, part) in options(target).items():
        if isinstance(kind, t.Record) and isinstance(part, Struct):
            fields = enumerate(kind.fields)
            cases.append(
                (guard, struct(kind, [changes.get(f.name) or part.part(i) for i, f in fields]))
            )
    return first_of(cases)
