"""Calls. A plain function is replaced by its body.

A recursive or implicit one is an uninterpreted function. Each call of it brings its contract and
a few unfoldings of its body, where the facts that make those true may be used.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Literal

from specc._model import expressions as e
from specc._model import types as t
from specc._model.calls import assumed_type, closure, cycle_of, is_opaque, origin, parts_of
from specc._model.declarations import Constant, Function
from specc._model.traversal import walk
from specc._obligations.obligation import Fact, function_fact
from specc._runtime.errors import EvaluationError
from specc._runtime.notation import to_expr
from specc._runtime.runtime import Runtime
from specc._smt import terms
from specc._smt.outlines import outline_of
from specc._smt.shapes import Place
from specc._smt.symbolic import Scalar, Sym, equal
from specc._smt.terms import Term
from specc._smt.theory import Inexpressible, TooLarge
from specc._smt.values import Unreadable

if TYPE_CHECKING:
    from specc._smt.encoder import Encoder, Env

_SECONDS_TO_RUN_A_CALL = 1


class Functions:
    def __init__(self, encoder: Encoder, trusted: frozenset[Function] | None) -> None:
        self.used: set[Fact] = set()
        self._encoder = encoder
        self._trusted = trusted
        self._results: dict[Hashable, Sym] = {}
        # The least depth at which each call has been given its facts.
        self._described: dict[Hashable, int] = {}
        self._depth = 0
        self._runtime: Runtime | None = None

    def call(self, function: Function, arguments: Sequence[Sym], outer: Env | None = None) -> Sym:
        scope = {**(outer or {}), **_scope(function, arguments)}
        key = (function, *map(_identity, scope.values()))
        if key not in self._results:
            if function.body and not is_opaque(function):
                self._results[key] = self._encoder.value(function.body, scope)
            elif computed := self._computed(function, arguments):
                self._results[key] = computed
            elif self._encoder.scoped:
                return self._in_scope(function, arguments, scope)
            else:
                return self._uninterpreted(function, arguments)
        return self._results[key]

    def _computed(self, function: Function, arguments: Sequence[Sym]) -> Sym | None:
        """The result, if the arguments are literals and running can give only one."""
        encoder = self._encoder
        try:
            literals = tuple(to_expr(encoder.values.constant(each)) for each in arguments)
            if not _is_determinate(function):
                return None
            narrowed = tuple(
                e.Narrow(literal, type=parameter.type)
                for literal, parameter in zip(literals, function.parameters, strict=True)
            )
            self._runtime = self._runtime or Runtime(
                encoder.machine, seconds=_SECONDS_TO_RUN_A_CALL
            )
            value = self._runtime.evaluate(e.Call(function, narrowed, type=function.result))
        except (Unreadable, EvaluationError):
            return None
        result = encoder.values.embed(value)
        if not encoder.scoped:
            encoder.theory.assume(equal(self._application(function, arguments)[1], result))
        return result

    def _in_scope(self, function: Function, arguments: Sequence[Sym], scope: Env) -> Sym:
        """A guess will do, since the runtime checks whatever counterexample comes of it."""
        encoder = self._encoder
        if encoder.spread:
            raise Inexpressible(f"{function.name} is recursive or implicit, and its arguments vary")
        if function.body and self._depth <= (encoder.mode.scope or 0) + 1:
            self._depth += 1
            try:
                return encoder.value(function.body, scope)
            finally:
                self._depth -= 1
        if function.body:
            encoder.expect(scope, lambda: terms.FALSE)
        key = (function, *map(outline_of, arguments))
        if key not in self._results:
            self._results[key] = result = encoder.unknown(function.result, function.name)
            if function.body is None and not cycle_of(function):
                allowed = encoder.test(function.pre, scope) if function.pre else terms.TRUE
                encoder.theory.assume(
                    terms.implies(allowed, self._promise(function, scope, result))
                )
        return self._results[key]

    def _application(self, function: Function, arguments: Sequence[Sym]) -> tuple[Hashable, Sym]:
        shapes = self._encoder.shapes
        packed = tuple(map(shapes.pack, arguments, (each.type for each in function.parameters)))
        key = ("application", function, packed)
        if key not in self._results:
            self._results[key] = shapes.unknown(
                function.result, Place(function, function.name, packed, typed=False)
            )
        return key, self._results[key]

    def _uninterpreted(self, function: Function, arguments: Sequence[Sym]) -> Sym:
        key, result = self._application(function, arguments)
        unfoldings = self._encoder.mode.unfoldings
        if self._depth < self._described.get(key, unfoldings + 2):
            self._described[key] = self._depth
            self._depth += 1
            try:
                self._describe(function, arguments, result, unfold=self._depth <= unfoldings)
            except TooLarge:
                raise
            except Inexpressible:
                pass  # Knowing less of a function is always sound.
            finally:
                self._depth -= 1
        return result

    def _describe(
        self, function: Function, arguments: Sequence[Sym], result: Sym, *, unfold: bool
    ) -> None:
        encoder, scope = self._encoder, _scope(function, arguments)
        if not self._may_use("termination", function):
            return

        def allowed(types: Sequence[t.Type]) -> Term:
            typed = map(encoder.membership.belongs, arguments, types)
            return terms.and_(
                *typed, encoder.test(function.pre, scope) if function.pre else terms.TRUE
            )

        if self._may_use("contract", function):
            declared = [each.type for each in function.parameters]
            encoder.theory.assume(
                terms.implies(allowed(declared), self._promise(function, scope, result))
            )
        if function.body and unfold:
            body = encoder.value(function.body, scope)
            assumed = [assumed_type(function, each.type) for each in function.parameters]
            # `result` has the shape of its type, which a faulty body may not.
            premise = terms.and_(allowed(assumed), encoder.shapes.fits(body, function.result))
            encoder.theory.assume(terms.implies(premise, equal(result, body)))

    def _promise(self, function: Function, scope: Env, result: Sym) -> Term:
        typed = self._encoder.membership.belongs(result, function.result)
        if function.post is None:
            return typed
        return terms.and_(typed, self._encoder.test(function.post, {**scope, e.RESULT: result}))

    def _may_use(self, kind: Literal["termination", "contract"], function: Function) -> bool:
        fact = function_fact(kind, function)
        untrusted = self._trusted is not None and origin(function) not in self._trusted
        if untrusted or fact in self._encoder.mode.withheld:
            return False
        self.used.add(fact)
        return True


def _scope(function: Function, arguments: Sequence[Sym]) -> Env:
    return {each.name: value for each, value in zip(function.parameters, arguments, strict=True)}


def _identity(value: Sym) -> Hashable:
    return (value.kind, value.term) if isinstance(value, Scalar) else value


def _is_determinate(function: Function) -> bool:
    for each in closure([function]):
        if (each.value if isinstance(each, Constant) else each.body) is None:
            return False
        for node in walk(*parts_of(each)):
            if isinstance(node, e.Binder) and node.form is e.Form.CHOICE:
                return False
            tested = node.target if isinstance(node, e.Is) else getattr(node, "type", t.BOOL)
            open_ = t.Given | t.TypeVariable if isinstance(node, e.Is | e.Bind) else t.Given
            if any(isinstance(part, open_) for part in t.reachable_types(tested)):
                return False
    return True
