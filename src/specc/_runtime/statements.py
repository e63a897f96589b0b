"""Statements to Python statements over the running state."""

from __future__ import annotations

from typing import TYPE_CHECKING

from specc._model import expressions as e
from specc._model import statements as s
from specc._model import types as t
from specc._model.declarations import Clause, Operation
from specc._model.subtyping import members
from specc._model.traversal import written_variables
from specc._runtime.binders import searching, with_row
from specc._runtime.faults import Fault, Words
from specc._runtime.limits import nesting_watch
from specc._runtime.program import Unit, indented, tuple_of
from specc._runtime.scopes import Scope, Signature
from specc._runtime.templates import Mode

if TYPE_CHECKING:
    from specc._runtime.expressions import Writer

# Python allows 20 nested loops and 100 levels of indentation.
_DEEPEST = 16


def body_unit(caller: Writer, operation: Operation, *, starting: bool) -> str:
    def write() -> Unit:
        writer = caller.fresh()
        signature = Signature(tuple(p.name for p in operation.parameters), starting=starting)
        lines = _Statements(writer, "{}").lines(operation.body, signature.scope(), 0)
        if {t.UNIT, t.ANY}.isdisjoint(members(operation.result)):
            template = "{} ended without returning a value"
            lines.append(writer.failure(operation.span, "return", template, Words(operation.name)))
        return signature.parameters(), [*lines, "return VOID"]

    return caller.program.unit((operation, "body", starting), write)


def _refuse_assertion(clause: Clause | None) -> None:
    if clause is None:
        raise Fault("assertion", "the assertion is false")
    raise Fault("invariant", "this breaks the invariant {}", Words(clause.name), clause=clause)


def _fallen(last: int | None, variant: int) -> int:
    if variant < 0:
        raise Fault("variant", "the variant is negative: {}", variant)
    if last is not None and variant >= last:
        raise Fault("variant", "the variant does not fall: it goes from {} to {}", last, variant)
    return variant


def _can_nest_endlessly(type_: t.Type) -> bool:
    return any(
        part in (t.TOKEN, t.ANY) or (isinstance(part, t.Named) and t.is_recursive(part))
        for part in t.reachable_types(type_)
    )


class _Statements:
    def __init__(self, writer: Writer, returning: str) -> None:
        self._writer = writer
        self._program = writer.program
        # What this unit returns, with a gap for the operation's result.
        self._returning = returning

    def lines(self, node: s.Statement, scope: Scope, depth: int) -> list[str]:
        writer = self._writer
        if depth > _DEEPEST:
            return self._spilled(node, scope)
        match node:
            case s.Assign(target):
                return [f"{writer.slot(target.name, scope)} = {self._assigned(node, scope)}"]
            case s.Block(parts):
                return [line for part in parts for line in self.lines(part, scope, depth)]
            case s.Parallel():
                return self._parallel(node, scope, depth)
            case s.Branch(condition, then, otherwise):
                return [
                    f"if {writer.truth(condition, scope)}:",
                    *self._nested(then, scope, depth),
                    "else:",
                    *self._nested(otherwise, scope, depth),
                ]
            case s.Select(guards, bodies):
                taken = self._program.local()
                tests = tuple_of(writer.truth(each, scope) for each in guards)
                lines = [f"{taken} = compiler.trail.select({tests})"]
                for number, body in enumerate(bodies):
                    lines += [f"if {taken} == {number}:", *self._nested(body, scope, depth)]
                return lines
            case s.Choose(binds, predicate, body, blocking):
                row = self._program.local()
                chosen = f"{searching(writer, binds, predicate, scope, 'option')}, {blocking})"
                rest = self.lines(body, with_row(scope, binds, row), depth)
                return [f"{row} = {self._program.at(node.span, chosen)}", *rest]
            case s.Local(variable, value, body):
                local = self._program.local()
                start = f"{local} = {writer.value(value, scope) if value else 'UNSET'}"
                inner = scope.bind({variable.name: local}, unset=value is None)
                return [start, *self.lines(body, inner, depth)]
            case s.While():
                return self._while(node, scope, depth)
            case s.ForEach():
                return self._for_each(node, scope, depth)
            case s.Assert(condition, clause):
                refuse, broken = map(self._program.constant, (_refuse_assertion, clause))
                refusal = self._program.at(node.span, f"{refuse}({broken})")
                return [f"if not {writer.truth(condition, scope)}: {refusal}"]
            case s.Evaluate(value):
                return [writer.value(value, scope)]
        assert isinstance(node, s.Return)
        return [self._return(writer.value(node.value, scope) if node.value else "VOID")]

    def _assigned(self, node: s.Assign, scope: Scope) -> str:
        value = self._writer.value(node.value, scope)
        if not _can_nest_endlessly(node.target.type):
            return value
        return self._program.at(node.span, f"{self._program.constant(nesting_watch())}({value})")

    def _return(self, result: str) -> str:
        return f"return {self._returning.format(result)}"

    def _nested(self, node: s.Statement, scope: Scope, depth: int) -> list[str]:
        return indented(self.lines(node, scope, depth + 1))

    def _spilled(self, node: s.Statement, scope: Scope) -> list[str]:
        """A call of a unit that runs `node`, and gives back its result and the locals."""
        signature = scope.signature(scope.slots)
        changed = [name for name in written_variables(node) if name in scope.slots]

        def write() -> Unit:
            inner = signature.scope()
            own = _Statements(
                self._writer.fresh(), tuple_of(["{}", *map(inner.slots.__getitem__, changed)])
            )
            return signature.parameters(), [*own.lines(node, inner, 0), own._return("UNSET")]

        unit, result = self._program.unit((node, signature), write), self._program.local()
        targets = tuple_of([result, *(scope.slots[name] for name in changed)])
        return [
            f"{targets} = {unit}({','.join(scope.arguments(signature))})",
            f"if {result} is not UNSET: {self._return(result)}",
        ]

    def _parallel(self, node: s.Parallel, scope: Scope, depth: int) -> list[str]:
        writer = self._writer
        simple = [
            side
            for side in node.sides
            if isinstance(side, s.Assign) and not writer.compiler.has_effects(side.value)
        ]
        if len(simple) == len(node.sides):
            targets = tuple_of(writer.slot(side.target.name, scope) for side in simple)
            return [f"{targets} = {tuple_of(self._assigned(side, scope) for side in simple)}"]
        # Each side's changes are put aside and undone, so that the next reads the same state.
        lines, commits = [], []
        for side in node.sides[:-1]:
            written = tuple_of(writer.slot(name, scope) for name in written_variables(side))
            kept = self._program.local()
            lines += [f"{kept} = {written}", *self.lines(side, scope, depth)]
            lines.append(f"{kept}, {written} = {written}, {kept}")
            commits.append(f"{written} = {kept}")
        return [*lines, *self.lines(node.sides[-1], scope, depth), *commits]

    def _tick(self, node: s.Statement) -> str:
        return f"if next(ticks): {self._program.at(node.span, 'look()')}"

    def _invariant(self, invariant: e.Expr | None, scope: Scope, when: str) -> list[str]:
        if invariant is None:
            return []
        message = f"the loop invariant is false {when}"
        refusal = self._writer.failure(invariant.span, "loop-invariant", message)
        return [f"if not {self._writer.truth(invariant, scope)}: {refusal}"]

    def _while(self, node: s.While, scope: Scope, depth: int) -> list[str]:
        start = self._invariant(node.invariant, scope, "at the start")
        scope = scope.repeated()
        body = self.lines(node.body, scope, depth + 1)
        body += self._invariant(node.invariant, scope, "after a pass")
        if variant := node.variant:
            last = self._program.local()
            value, check = self._writer.value(variant, scope), self._program.constant(_fallen)
            start.append(f"{last} = {self._program.at(variant.span, f'{check}(None, {value})')}")
            body.append(f"{last} = {self._program.at(variant.span, f'{check}({last}, {value})')}")
        loop = f"while {self._writer.truth(node.condition, scope)}:"
        return [*start, loop, *indented([self._tick(node), *body])]

    def _for_each(self, node: s.ForEach, scope: Scope, depth: int) -> list[str]:
        assert node.bind.domain
        domain, item, done = (self._program.local() for _ in range(3))
        lines = [f"{domain} = {self._writer.code(node.bind.domain, scope, Mode.MEMBERS)}"]
        inner = scope.bind({node.bind.name: item}).repeated(node.bind.name)
        body = self.lines(node.body, inner, depth + 1)
        if node.invariant:
            watching = scope.bind({node.done.name: done})
            lines.append(f"{done} = () if type({domain}) is tuple else frozenset()")
            lines += self._invariant(node.invariant, watching, "at the start")
            body.append(
                f"{done} = {done} + ({item},) if type({done}) is tuple else {done} | {{{item}}}"
            )
            body += self._invariant(node.invariant, watching, "after a pass")
        return [*lines, f"for {item} in in_order({domain}):", *indented([self._tick(node), *body])]
