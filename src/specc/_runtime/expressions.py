"""Expressions to Python expressions."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from specc._model import expressions as e
from specc._model import types as t
from specc._model.operators import Op
from specc._model.subtyping import is_subtype, members
from specc._model.traversal import free_names
from specc._runtime import binders, calls, limits, rationals, templates
from specc._runtime.faults import Words
from specc._runtime.program import Unit, after, tuple_of
from specc._runtime.reuse import new_cell
from specc._runtime.scopes import Scope, Signature
from specc._runtime.templates import TICK, Mode
from specc._runtime.values import Quote, Value, boolean
from specc._source.spans import NOWHERE, Span

if TYPE_CHECKING:
    from specc._runtime.compiler import Compiler

# Python allows 200 nested brackets, and one node can open four.
_DEEPEST = 30
# A shared node with more code than this is written once more, as a unit, and called thereafter.
_REPEATABLE_LENGTH = 200
_SMALL_LITERAL = 2**64

Code = tuple[str, Mode]


class Writer:
    """Writes the expressions of one unit. All its code is bracketed or atomic."""

    def __init__(self, compiler: Compiler) -> None:
        self.compiler = compiler
        self.program = compiler.program
        self._depth = 0
        self._lengthy: set[e.Expr] = set()

    def fresh(self) -> Writer:
        """A writer for another unit."""
        return Writer(self.compiler)

    def value(self, expr: e.Expr, scope: Scope) -> str:
        return self.code(expr, scope, Mode.VALUE)

    def truth(self, expr: e.Expr, scope: Scope) -> str:
        return self.code(expr, scope, Mode.TRUTH)

    def values(self, exprs: Iterable[e.Expr], scope: Scope) -> list[str]:
        return [self.value(each, scope) for each in exprs]

    def code(self, expr: e.Expr, scope: Scope, mode: Mode) -> str:
        if self._is_worth_keeping(expr, scope):
            return self._kept(expr, scope, mode)
        deep = self._depth > _DEEPEST and not isinstance(expr, e.Var | e.Literal)
        if deep or expr in self._lengthy:
            signature = scope.signature(free_names(expr))
            return f"{self.unit(expr, mode, signature)}({','.join(scope.arguments(signature))})"
        self._depth += 1
        text, given = self._translate(expr, scope, mode)
        self._depth -= 1
        if len(text) > _REPEATABLE_LENGTH:
            self._lengthy.add(expr)
        if (given is Mode.TRUTH) == (mode is Mode.TRUTH):
            return text
        return f"({text} is TRUE)" if mode is Mode.TRUTH else f"(TRUE if {text} else FALSE)"

    def _is_worth_keeping(self, expr: e.Expr, scope: Scope) -> bool:
        if not scope.turning or isinstance(expr, e.Var | e.Literal | e.Lambda):
            return False
        traits = self.compiler.traits
        return scope.may_recur(free_names(expr)) and traits.loops(expr) and traits.is_steady(expr)

    def _kept(self, expr: e.Expr, scope: Scope, mode: Mode) -> str:
        """Code that evaluates `expr` only if a variable of it has changed since it last did."""
        read = free_names(expr)
        slots = [self.slot(name, scope) for name in sorted(read)] or ["None"]
        cell = self.program.constant(new_cell(len(slots)))
        same = " and ".join(f"{cell}[{i}] is {slot}" for i, slot in enumerate(slots, start=1))
        self._depth += 1
        fresh = self.code(expr, scope.reading(read), mode)
        self._depth -= 1
        return f"({cell}[0] if {same} else keep({cell}, {fresh}, {','.join(slots)}))"

    def unit(self, expr: e.Expr, mode: Mode, signature: Signature) -> str:
        def write() -> Unit:
            result = self.fresh().code(expr, signature.scope(), mode)
            return signature.parameters(), [TICK, f"return {result}"]

        return self.program.unit((expr, mode, signature), write)

    def slot(self, name: str, scope: Scope) -> str:
        """Where a variable is kept, whether or not it has a value."""
        return scope.slots.get(name) or f"state[{self.compiler.positions[name]}]"

    def failure(self, span: Span, kind: str, template: str, *fillers: str | Words) -> str:
        """Code that raises a fault. A `str` among the fillers is code."""
        constant = self.program.constant
        filled = [constant(each) if isinstance(each, Words) else each for each in fillers]
        arguments = [constant(kind), constant(template), *filled]
        return self.program.at(span, f"fail({','.join(arguments)})")

    def _translate(self, expr: e.Expr, scope: Scope, mode: Mode) -> Code:
        match expr:
            case e.Literal(bool(truth)) if mode is Mode.TRUTH:
                return str(truth), mode
            case e.Apply():
                return self._application(expr, scope, mode)
            case e.If(condition, then, otherwise):
                test = self.truth(condition, scope)
                a, b = self.code(then, scope, mode), self.code(otherwise, scope, mode)
                return f"({a} if {test} else {b})", mode
            case e.Let(name, value, body):
                local = self.program.local()
                bound = self.value(value, scope)
                inner = scope.bind({name: local}).following(name, free_names(value))
                return after(local, bound, self.code(body, inner, mode)), mode
            case e.Binder():
                return binders.binder(self, expr, scope, mode)
            case e.Expansion():
                return calls.expansion(self, expr, scope, mode), mode
            case e.Is(value, target, shallow):
                local = self.program.local()
                tests = self.compiler.tests
                test = tests.shallow(local, target) if shallow else tests.full(local, target)
                located = self.program.at(expr.span, test)
                return after(local, self.value(value, scope), located), Mode.TRUTH
            case e.Narrow(value) if expr.certain or is_subtype(value.type, expr.type):
                return self.code(value, scope, mode), mode
        return self._plain(expr, scope), Mode.VALUE

    def _plain(self, expr: e.Expr, scope: Scope) -> str:
        at, constant = self.program.at, self.program.constant
        match expr:
            case e.Literal(int(number), type=t.Given() as given):
                return at(expr.span, f"compiler.member({constant(given)}, {constant(number)})")
            case e.Literal():
                return constant(_literal_value(expr))
            case e.Var(name):
                slot = self.slot(name, scope)
                if not scope.may_be_unset(name):
                    return slot
                unset = self.failure(expr.span, "unassigned", "{} has no value yet", Words(name))
                return f"({slot} if {slot} is not UNSET else {unset})"
            case e.Const(declared):
                return at(expr.span, f"constants[{constant(declared)}]")
            case e.Call(function, arguments):
                name = calls.function_unit(self, function)
                return at(expr.span, f"{name}({','.join(self.values(arguments, scope))})")
            case e.Invoke(operation, arguments):
                name = calls.operation_unit(self, operation, starting=scope.starting)
                return at(expr.span, f"{name}({','.join(self.values(arguments, scope))})")
            case e.Lambda():
                return calls.closure(self, expr, scope)
            case e.Make(record, values):
                return f"Tagged({tuple_of([constant(record), *self.values(values, scope)])})"
            case e.Update(target, names, values):
                old, new = self.value(target, scope), tuple_of(self.values(values, scope))
                return at(expr.span, f"update_fields({old}, {constant(names)}, {new})")
            case e.Field(target, name):
                if position := _fixed_position(target.type, name):
                    return f"{self.value(target, scope)}[{position}]"
                return at(expr.span, f"select_field({self.value(target, scope)}, {constant(name)})")
            case e.Narrow():
                return self._narrowed(expr, scope)
            case e.Fail(kind, message):
                return self.failure(expr.span, kind, "{}", Words(message))
        assert isinstance(expr, e.Unsupported)
        return self._undecided(expr, f"specc cannot run {expr.construct}")

    def _undecided(self, expr: e.Expr, message: str) -> str:
        return self.program.at(expr.span, f"undecided({self.program.constant(message)})")

    def _narrowed(self, expr: e.Narrow, scope: Scope) -> str:
        local, tests = self.program.local(), self.compiler.tests
        if self.compiler.checked:
            test = tests.full(local, expr.type, known=expr.value.type)
        else:
            test = tests.shallow(local, expr.type, whole=True)
        span = expr.value.span if expr.span == NOWHERE else expr.span
        at, target = self.program.at, self.program.constant(expr.type)
        refusal = at(span, f"compiler.tests.refuse({local}, {target})")
        checked = f"({local} if {at(span, test)} else {refusal})"
        return after(local, self.value(expr.value, scope), checked)

    def _application(self, expr: e.Apply, scope: Scope, mode: Mode) -> Code:
        op, operands = expr.op, expr.operands
        if test := self._test(expr, scope):
            return test, Mode.TRUTH
        if mode is Mode.MEMBERS and op in templates.UNBUILT:
            return templates.UNBUILT[op].format(*self.values(operands, scope)), mode
        if special := self._special(expr, scope):
            return special, Mode.VALUE
        if op in rationals.FUNCTIONS and _is_on_reals(expr):
            function = self.program.constant(rationals.FUNCTIONS[op])
            text = f"{function}({','.join(self.values(operands, scope))})"
            return self.program.at(expr.span, text), Mode.VALUE
        if template := templates.TOTAL.get(op) or _integer_template(expr):
            return template.format(*self.values(operands, scope)), Mode.VALUE
        if op in templates.PARTIAL:
            text = templates.PARTIAL[op].format(*self.values(operands, scope))
            return self.program.at(expr.span, text), Mode.VALUE
        return self._undecided(expr, f"{op.value} is about runs, not about one state"), Mode.VALUE

    def _test(self, expr: e.Apply, scope: Scope) -> str | None:
        """The code of an operator that gives a truth value."""
        op, operands = expr.op, expr.operands
        match op:
            case Op.AND | Op.OR:
                tests = [self.truth(each, scope) for each in operands]
                return f"({f' {op.value} '.join(tests) or op is Op.AND})"
            case Op.NOT | Op.IMPLIES | Op.IFF:
                template = {Op.NOT: "(not {})", Op.IMPLIES: "(not {} or {})", Op.IFF: "({} == {})"}
                return template[op].format(*[self.truth(each, scope) for each in operands])
            case Op.IN:
                return self._membership(operands[0], operands[1], scope)
            case Op.NOT_IN:
                return f"(not {self._membership(operands[0], operands[1], scope)})"
            case Op.SUBSET if _operator(operands[1]) in templates.UNBUILT:
                small = self.value(operands[0], scope)
                return f"all_among({small}, {self.code(operands[1], scope, Mode.MEMBERS)})"
            case Op.PRECONDITION:
                return self._applied("pre", expr, scope)
        template_ = templates.RELATIONS.get(op)
        if template_ and op in rationals.COMPARISONS and _is_on_reals(expr):
            excess = self.program.constant(rationals.excess)
            return template_.format(f"{excess}({','.join(self.values(operands, scope))})", 0)
        return template_ and template_.format(*self.values(operands, scope))

    def _membership(self, element: e.Expr, within: e.Expr, scope: Scope) -> str:
        sought = self.value(element, scope)
        if isinstance(within, e.Apply) and within.op in templates.SEARCHABLE:
            return f"({sought} in {self._searchable(within, scope)})"
        if _operator(within) in templates.UNBUILT or isinstance(within, e.Expansion):
            return f"among({sought}, {self.code(within, scope, Mode.MEMBERS)})"
        return f"({sought} in {self.value(within, scope)})"

    def _searchable(self, within: e.Apply, scope: Scope) -> str:
        template, operand = templates.SEARCHABLE[within.op], self.value(within.operands[0], scope)
        if within.op is Op.DOM:
            return template.format(operand)
        local = self.program.local()
        plain, derive = template.format(local), templates.DERIVED[within.op][1]
        large = f"len({local} := {operand}) >= {limits.LARGE_COLLECTION}"
        return f"({large} and ledger.repaid({derive}, {local}) or {plain})"

    def _applied(self, attribute: str, expr: e.Apply, scope: Scope) -> str:
        function, *arguments = self.values(expr.operands, scope)
        local = self.program.local()
        call = f"{local}.{attribute}({','.join([f'{local}.captured', *arguments])})"
        return after(local, function, self.program.at(expr.span, call))

    def _special(self, expr: e.Apply, scope: Scope) -> str | None:
        """The code of an operator that no template fits, or that has a quicker way."""
        match expr.op, expr.operands:
            case Op.SET | Op.SEQ as op, operands:
                if (fixed := _literal_values(operands)) is not None:
                    return self.program.constant(frozenset(fixed) if op is Op.SET else fixed)
                listed = tuple_of(self.values(operands, scope))
                return f"frozenset({listed})" if op is Op.SET else listed
            case Op.TUPLE, operands:
                return f"Tagged({tuple_of(['TUPLE', *self.values(operands, scope)])})"
            case Op.MAP, operands:
                parts = self.values(operands, scope)
                pairs = tuple_of(map(tuple_of, zip(parts[::2], parts[1::2], strict=True)))
                return self.program.at(expr.span, f"map_of({pairs})")
            case Op.OVERRIDE, (old, e.Apply(Op.MAP, (key, value))):
                return f"put({','.join(self.values((old, key, value), scope))})"
            case Op.CARD, (counted,) if _operator(counted) in templates.UNBUILT:
                return f"count({self.code(counted, scope, Mode.MEMBERS)})"
            case op, (operand,) if op in templates.DERIVED:
                local, (template, derive) = self.program.local(), templates.DERIVED[op]
                small = f"len({local} := {self.value(operand, scope)}) < {limits.LARGE_COLLECTION}"
                return (
                    f"({template.format(local)} if {small} else ledger.derived({derive}, {local}))"
                )
            case Op.APPLY, _:
                return self._applied("code", expr, scope)
        return None


def _operator(expr: e.Expr) -> Op | None:
    return expr.op if isinstance(expr, e.Apply) else None


def _literal_value(literal: e.Literal) -> Value:
    value = literal.value
    if isinstance(value, str) and literal.type != t.CHAR:
        return Quote(value) if isinstance(literal.type, t.Quote) else tuple(value)
    return boolean(value) if isinstance(value, bool) else value


def _literal_values(exprs: tuple[e.Expr, ...]) -> tuple[Value, ...] | None:
    literals = [x for x in exprs if isinstance(x, e.Literal) and not isinstance(x.type, t.Given)]
    return tuple(map(_literal_value, literals)) if len(literals) == len(exprs) else None


def _is_on_reals(expr: e.Apply) -> bool:
    """Whether all its operands are numbers, and one may be a fraction."""
    types = [each.type for each in expr.operands]
    are_numbers = all(part in t.NUMBERS for each in types for part in members(each))
    return are_numbers and not all(is_subtype(each, t.INT) for each in types)


def _integer_template(expr: e.Apply) -> str | None:
    template = templates.WHOLE.get(expr.op)
    match expr.operands:
        case (_, e.Literal(int(number))) if 0 < number < _SMALL_LITERAL:
            template = template or templates.WHOLE_BY_LITERAL.get(expr.op)
    whole = template and all(is_subtype(each.type, t.INT) for each in expr.operands)
    return template if whole else None


def _fixed_position(target: t.Type, name: str | int) -> int | None:
    """Where every value of `target` keeps a field, if they agree."""

    def position(member: t.Type) -> int | None:
        if isinstance(name, int):
            return name if isinstance(member, t.Product) and name <= len(member.items) else None
        index = member.index(name) if isinstance(member, t.Record) else None
        return None if index is None else index + 1

    positions = set(map(position, members(target)))
    return positions.pop() if len(positions) == 1 else None
