"""Quantifiers, comprehensions and choices to Python.

The common ones become plain loops. Sets are walked in Python's own order, so a loop carries on past
an error, and reports that of the least candidate if nothing else settles the result.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from specc._model import build
from specc._model import expressions as e
from specc._model.expressions import Form
from specc._model.operators import Op
from specc._model.traversal import free_names
from specc._runtime import limits
from specc._runtime.join_plans import Problem
from specc._runtime.join_terms import sought
from specc._runtime.joins import Join, split_domain
from specc._runtime.program import Unit, after, indented, tuple_of
from specc._runtime.scopes import Scope
from specc._runtime.search import Search
from specc._runtime.templates import TICK, Mode
from specc._source.spans import NOWHERE

if TYPE_CHECKING:
    from specc._runtime.expressions import Code, Writer

# Python allows 20 nested blocks.
_MOST_LOOPS = 12
_COLLECTED = {Form.SET: "frozenset(out)", Form.SEQ: "tuple(out)", Form.MAP: "map_of(out)"}
_OPPOSITES = {
    Op.LESS: Op.AT_LEAST,
    Op.AT_MOST: Op.GREATER,
    Op.GREATER: Op.AT_MOST,
    Op.AT_LEAST: Op.LESS,
    Op.UNEQUAL: Op.EQUAL,
    Op.NOT_IN: Op.IN,
}


def searching(
    writer: Writer, binds: tuple[e.Bind, ...], predicate: e.Expr, scope: Scope, method: str
) -> str:
    """Code that calls a method of the `Search` for `binds`, up to the closing bracket."""
    signature = scope.signature(Search.free_names(binds, predicate))
    search = getattr(Search(writer.compiler, binds, predicate, signature), method)
    return f"{writer.program.constant(search)}({tuple_of(scope.arguments(signature))}"


def with_row(scope: Scope, binds: tuple[e.Bind, ...], row: str) -> Scope:
    return scope.bind({bind.name: f"{row}[{i}]" for i, bind in enumerate(binds)})


def binder(writer: Writer, expr: e.Binder, scope: Scope, mode: Mode) -> Code:
    program = writer.program
    if expr.form in (Form.IOTA, Form.CHOICE):
        if expr.form is Form.IOTA:
            found = searching(writer, expr.binds, expr.predicate, scope, "only") + ")"
        else:
            # Copies of a binder, as obligations make, are one site.
            site = program.constant(expr if expr.span == NOWHERE else expr.span)
            found = searching(writer, expr.binds, expr.predicate, scope, "choice") + f", {site})"
        row = program.local()
        body = writer.code(expr.body, with_row(scope, expr.binds, row), mode)
        return after(row, program.at(expr.span, found), body), mode

    signature = scope.signature(free_names(expr))

    def write() -> Unit:
        return signature.parameters(), _Loops(writer.fresh(), expr, signature.scope()).lines()

    name = program.unit((expr, signature), write)
    call = program.at(expr.span, f"{name}({','.join(scope.arguments(signature))})")
    return call, Mode.VALUE if expr.form in _COLLECTED else Mode.TRUTH


class _Loops:
    def __init__(self, writer: Writer, expr: e.Binder, scope: Scope) -> None:
        self._writer = writer
        self._expr = expr
        self._outer = scope
        self._locals = [writer.program.local() for _ in expr.binds]
        self._has_effects = writer.compiler.has_effects(expr)
        self._ordered = expr.form is Form.SEQ or self._has_effects
        # From the outermost loop. Small types go first, so that keys can depend on their values.
        self._binds = sorted(expr.binds, key=lambda bind: not self._ordered and bool(bind.domain))
        slots = {bind.name: local for bind, local in zip(expr.binds, self._locals, strict=True)}
        self._inner = scope.bind(slots).repeated(*[bind.name for bind in self._binds[-1:]])

    def lines(self) -> list[str]:
        expr, form = self._expr, self._expr.form
        plain = form is not Form.EXISTS1 and self._is_plain()
        if form not in _COLLECTED and not plain:
            return [f"return {self._searched_truth()}"]
        if plain:
            lines = self._nested(self._visit(self._writer.truth(expr.predicate, self._inner)))
        else:
            rows = searching(self._writer, expr.binds, expr.predicate, self._outer, "every")
            lines = [f"for {tuple_of(self._locals)} in {rows}):", *indented(self._visit("True"))]
        start = ["out = set()" if form is Form.SET else "out = []"] if form in _COLLECTED else []
        result = _COLLECTED.get(form, str(form is Form.FORALL))
        return [*start, "failed = None", *lines, "if failed: raise failed[1]", f"return {result}"]

    def _is_plain(self) -> bool:
        binds, domains = self._expr.binds, self._writer.compiler.domains
        sizes = [domains.size(bind.type) for bind in binds if bind.domain is None]
        return 0 < len(binds) <= _MOST_LOOPS and math.prod(sizes) <= limits.SMALL_TYPE

    def _searched_truth(self) -> str:
        expr = self._expr
        wanted = counter_condition(expr) if expr.form is Form.FORALL else expr.predicate
        method = "unique" if expr.form is Form.EXISTS1 else "exists"
        found = searching(self._writer, expr.binds, wanted, self._outer, method) + ")"
        return f"not {found}" if expr.form is Form.FORALL else found

    def _nested(self, lines: list[str]) -> list[str]:
        start: list[str] = []
        sources = [self._source(position, start) for position in range(len(self._locals))]
        for bind, source in reversed(list(zip(self._binds, sources, strict=True))):
            # An empty inner loop does not tick, so the outer ones do too.
            tick = [TICK] if bind is not self._binds[-1] else []
            lines = [f"for {self._inner.slots[bind.name]} in {source}:", *indented([*tick, *lines])]
        return [*start, *lines]

    def _source(self, position: int, start: list[str]) -> str:
        """What one loop goes through. Lines to run before all the loops are added to `start`."""
        writer, binds = self._writer, self._binds
        bind, program = binds[position], writer.program
        if bind.domain is None:
            return program.constant(writer.compiler.domains.listed(bind.type))
        local, claim = program.local(), sought(self._expr)
        if self._has_effects or bind.name not in free_names(claim[0]):
            domain = self._domain(bind.domain)
            start.append(
                f"{local} = in_order({domain})" if self._ordered else f"{local} = {domain}"
            )
            return local
        whole, left_out = split_domain(bind.domain)
        start.append(f"{local} = {self._domain(whole)}")
        join = Join(writer.compiler, Problem(bind, binds[:position], binds[position + 1 :], claim))
        known = tuple_of(writer.slot(name, self._inner) for name in join.names)
        large = f"{program.constant(join.candidates)}({local}, {known}, {self._ordered})"
        small = f"in_order({local})" if self._ordered else local
        if left_out:
            excluded = program.local()
            start.append(f"{excluded} = {writer.value(left_out, self._outer)}")
            small, large = f"without({small}, {excluded})", f"without({large}, {excluded})"
        size = "count" if _may_be_unbuilt(whole) else "len"
        return f"({small} if {size}({local}) < {limits.LARGE_COLLECTION} else {large})"

    def _domain(self, domain: e.Expr) -> str:
        code = self._writer.code(domain, self._outer, Mode.MEMBERS)
        return f"exhaustible({code})" if self._expr.form in _COLLECTED else code

    def _visit(self, test: str) -> list[str]:
        """What to do with one candidate."""
        writer, body, form = self._writer, self._expr.body, self._expr.form
        tick = "if next(ticks): look(); check_items(len(out))" if form in _COLLECTED else TICK
        if form is Form.EXISTS:
            action = f"if {test}: return True"
        elif form is Form.FORALL:
            action = f"if {test} and not {writer.truth(body, self._inner)}: return False"
        elif form is not Form.MAP:
            add = "add" if form is Form.SET else "append"
            action = f"if {test}: out.{add}({writer.value(body, self._inner)})"
        elif isinstance(body, e.Apply) and body.op is Op.TUPLE:
            action = f"if {test}: out.append({tuple_of(writer.values(body.operands, self._inner))})"
        else:
            action = f"if {test}: out.append({writer.value(body, self._inner)}[1:])"
        return [tick, action] if self._ordered else [tick, *tolerantly(action, self._locals)]


def _may_be_unbuilt(domain: e.Expr) -> bool:
    """Whether it may be something that Python's `len` cannot measure."""
    if isinstance(domain, e.Apply):
        return domain.op in (Op.RANGE, Op.POWER)
    return isinstance(domain, e.If | e.Let | e.Expansion | e.Narrow | e.Binder)


def tolerantly(action: str, candidate: list[str]) -> list[str]:
    """Lines that run `action`, and keep the foremost error in `failed`."""
    keep = f" failed = foremost(failed, error, {tuple_of(candidate)})"
    return ["try:", f" {action}", "except FAILURES as error:", keep]


def _refuting(claim: e.Expr) -> list[e.Expr]:
    """Conjuncts, in the order of evaluation, that hold just where `claim` is false."""
    match claim:
        case e.Apply(Op.IMPLIES, (premise, conclusion)):
            return [premise, *_refuting(conclusion)]
        case e.Apply(Op.OR, operands):
            return [part for each in operands for part in _refuting(each)]
        case e.Apply(op, operands) if op in _OPPOSITES:
            return [e.Apply(_OPPOSITES[op], operands, type=claim.type, span=claim.span)]
    return [build.negation(claim)]


def counter_condition(forall: e.Binder) -> e.Expr:
    """What holds of just the candidates that make `forall` false."""
    return build.conjunction([forall.predicate, *_refuting(forall.body)])
