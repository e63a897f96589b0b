"""Expressions to C. One that needs a loop or a variable adds statements before it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import reduce
from typing import Protocol

from specc._codegen.arithmetic import calculation
from specc._codegen.text import (
    FALSE,
    TRUE,
    Body,
    Code,
    Level,
    called,
    identifiers,
    integer,
    joined,
    negated,
)
from specc._codegen.unit import Unit
from specc._model import build
from specc._model import expressions as e
from specc._model import types as t
from specc._model.calls import closure, invariants_in
from specc._model.declarations import Function, Operation
from specc._model.implementable import ARITHMETIC, ORDERINGS, listed_quotes
from specc._model.operators import Op
from specc._model.storage import GREATEST, Array, Scalar, Shape, shape_of
from specc._runtime.values import Quote

STATE = Code("state")
_INTEGER, _BOOLEAN = Scalar.INTEGER, Scalar.BOOLEAN
_EQUALITIES = {Op.EQUAL: "==", Op.UNEQUAL: "!=", Op.IFF: "=="}


@dataclass(frozen=True)
class Place:
    code: Code
    shape: Shape


Scope = Mapping[str, Place]


class Callees(Protocol):
    """Gives the C name of whatever is called, and writes it if this is its first use."""

    def function(self, function: Function) -> str: ...
    def definition(self, use: e.Expansion) -> str: ...
    def operation(self, operation: Operation) -> str: ...
    def enabled(self, operation: Operation) -> str | None: ...


def stored(type_: t.Type) -> Shape:
    shape = shape_of(type_)
    assert shape, "the checker allows an implementation no other types"
    return shape


def array_of(expr: e.Expr) -> Array:
    shape = stored(expr.type)
    assert isinstance(shape, Array)
    return shape


class Expressions:
    def __init__(self, unit: Unit, callees: Callees, *, trial: bool = False) -> None:
        self.unit = unit
        self.body = Body(unit.prefix)
        # In a trial the function only finds out whether a call would be blocked.
        self.trial = trial
        self._callees = callees

    def value(self, expr: e.Expr, scope: Scope, wanted: Shape | None = None) -> Code:
        shape = shape_of(expr.type) or wanted
        assert shape
        return self._converted(self._value(expr, scope, shape), shape, wanted or shape)

    def _converted(self, code: Code, own: Shape, wanted: Shape) -> Code:
        if isinstance(own, Array) and isinstance(wanted, Array):
            ours, theirs = self.unit.layout(own), self.unit.layout(wanted)
            if ours != theirs:
                return self.fault(wanted) if ours.cells or theirs.cells else self._blank(wanted)
        return code

    def _value(self, expr: e.Expr, scope: Scope, shape: Shape) -> Code:
        match expr:
            case e.Literal(value):
                plain = Quote(value) if isinstance(value, str) else value
                return self.unit.scalar(plain, "this number", expr.span)
            case e.Var(name):
                return self._converted(scope[name].code, scope[name].shape, shape)
            case e.Const(constant):
                return self.unit.constant(constant, stored(constant.type))
            case e.Narrow(value):
                return self.value(value, scope, shape)
            case e.Let(name, value, body):
                return self.value(body, self._let(name, value, scope), shape)
            case e.If():
                return self._conditional(expr, scope, shape)
            case e.Apply() | e.Binder() if _builds_array(expr):
                assert isinstance(shape, Array)
                return self._construction(expr, scope, shape)
            case e.Apply():
                return self._application(expr, scope)
            case e.Binder():
                return self._quantifier(expr, scope)
            case e.Call(function, arguments):
                given = self._arguments(function.parameters, arguments, scope)
                return called(self._callees.function(function), *given)
            case e.Expansion(_, parameters, arguments):
                given = self._arguments(parameters, arguments, scope)
                return called(self._callees.definition(expr), STATE, *given)
            case e.Invoke():
                return self.invocation(expr, scope)
        assert isinstance(expr, e.Fail)
        return self.fault(shape)

    def _arguments(
        self, parameters: Sequence[e.Variable], arguments: Sequence[e.Expr], scope: Scope
    ) -> list[Code]:
        pairs = zip(parameters, arguments, strict=True)
        return [self.value(argument, scope, stored(each.type)) for each, argument in pairs]

    def invocation(self, call: e.Invoke, scope: Scope) -> Code:
        given = self._arguments(call.operation.parameters, call.arguments, scope)
        if self.trial and (test := self._callees.enabled(call.operation)):
            self.body.branch(negated(called(test, STATE, *given)), ["return false;"])
        return called(self._callees.operation(call.operation), STATE, *given)

    def fault(self, shape: Shape) -> Code:
        fault = self.unit.fault()
        if isinstance(shape, Array):
            self.body.add(f"{fault.text};")
            return self._blank(shape)
        if shape is Scalar.QUOTE:
            return Code(f"({self.unit.quote_type}){fault.text}", Level.SIGN)
        return Code(f"{fault.text} != 0", Level.TEST) if shape is _BOOLEAN else fault

    def variable(self, stem: str, shape: Shape, value: Code | None) -> Code:
        text = value.text if value else self.unit.zero(shape)
        return self.body.declare(self.unit.type_name(shape), stem, text)

    def _blank(self, shape: Shape) -> Code:
        return self.variable("value", shape, None)

    def _held(self, code: Code, shape: Shape) -> Code:
        return code if code.is_simple else self.variable("value", shape, code)

    def _let(self, name: str, value: e.Expr, scope: Scope) -> Scope:
        shape = stored(value.type)
        return {**scope, name: Place(self.variable(name, shape, self.value(value, scope)), shape)}

    def returned(self, expr: e.Expr, scope: Scope, shape: Shape) -> None:
        """Adds statements that return `expr`, with a statement for each of its branches."""
        match expr:
            case e.If(condition, then, otherwise):
                test = self.value(condition, scope, _BOOLEAN)
                with self.body.aside() as first:
                    self.returned(then, scope, shape)
                with self.body.aside() as second:
                    self.returned(otherwise, scope, shape)
                self.body.branch(test, first, second)
            case e.Let(name, value, body):
                self.returned(body, self._let(name, value, scope), shape)
            case e.Narrow(value) if isinstance(shape, Scalar):
                self.returned(value, scope, shape)
            case _:
                self.body.add(f"return {self.value(expr, scope, shape).text};")

    def _conditional(self, expr: e.If, scope: Scope, shape: Shape) -> Code:
        test = self.value(expr.condition, scope, _BOOLEAN)
        with self.body.aside() as first:
            then = self.value(expr.then, scope, shape)
        with self.body.aside() as second:
            otherwise = self.value(expr.otherwise, scope, shape)
        if not (first or second):
            text = f"{test.within(Level.TEST)} ? {then.within(Level.TEST)} : {otherwise.text}"
            return Code(text, Level.CHOICE)
        result = self._blank(shape)
        self.body.branch(
            test, self._storing(first, result, then), self._storing(second, result, otherwise)
        )
        return result

    def _storing(self, before: list[str], place: Code, value: Code) -> list[str]:
        with self.body.aside() as lines:
            self.body.add(*before)
            self.body.assign(place, value)
        return lines

    def _application(self, expr: e.Apply, scope: Scope) -> Code:
        op, operands = expr.op, expr.operands
        if op in ARITHMETIC:
            return calculation(self.unit, expr, [self.value(x, scope, _INTEGER) for x in operands])
        if op in ORDERINGS or op in _EQUALITIES:
            shape = _common_shape(operands)
            left, right = (self.value(each, scope, shape) for each in operands)
            return self._comparison(left, _EQUALITIES.get(op, op.value), right, shape)
        match op:
            case Op.AND | Op.OR:
                return self._chain("&&" if op is Op.AND else "||", operands, scope)
            case Op.IMPLIES:
                return self._chain("||", [build.negation(operands[0]), operands[1]], scope)
            case Op.NOT:
                return negated(self.value(operands[0], scope, _BOOLEAN))
            case Op.IN | Op.NOT_IN:
                test = self._membership(operands[0], operands[1], scope)
                return test if op is Op.IN else negated(test)
            case Op.MAX | Op.MIN:
                assert isinstance(operands[0], e.Apply)
                items = [self.value(each, scope, _INTEGER) for each in operands[0].operands]
                return reduce(lambda a, b: self.unit.helper(op.value, a, b), items)
            case Op.LEN:
                return integer(len(self.unit.layout(array_of(operands[0])).keys))
        array, whole = array_of(operands[0]), self.value(operands[0], scope)
        # In C99 an array within a call's result may be gone before it is indexed.
        whole = whole if whole.text.endswith("]") and not whole.level else self._held(whole, array)
        element = self.unit.element(array, whole, self.value(operands[1], scope, array.key))
        return self._converted(element, array.element, shape_of(expr.type) or array.element)

    def _comparison(self, left: Code, symbol: str, right: Code, shape: Shape) -> Code:
        # Compilers warn of what looks like a comparison of something with itself.
        read = set(identifiers(left.text.replace("->", "_")))
        if read and read == set(identifiers(right.text.replace("->", "_"))):
            left = self.variable("left", shape, left)
        return Code(f"{left.within(Level.SUM)} {symbol} {right.within(Level.SUM)}", Level.TEST)

    def _chain(self, operator: str, operands: Sequence[e.Expr], scope: Scope) -> Code:
        """The statements of an operand run only if the operands before it leave the answer open."""
        parts = [self.value(operands[0], scope, _BOOLEAN)]
        for operand in operands[1:]:
            with self.body.aside() as before:
                part = self.value(operand, scope, _BOOLEAN)
            if before:
                holds = self.variable("holds", _BOOLEAN, joined(operator, parts))
                is_open = holds if operator == "&&" else negated(holds)
                self.body.branch(is_open, self._storing(before, holds, part))
                parts = [holds]
            else:
                parts.append(part)
        return joined(operator, parts)

    def _membership(self, item: e.Expr, members: e.Expr, scope: Scope) -> Code:
        assert isinstance(members, e.Apply)
        if members.op is Op.SET:
            shape = _common_shape((item, *members.operands))
            listed = [self.value(each, scope, shape) for each in members.operands]
        elif (quotes := self._quote_keys(members)) is not None:
            shape, listed = Scalar.QUOTE, quotes
        else:
            low, high = self._ends(members, scope)
            number = self._held(self.value(item, scope, _INTEGER), _INTEGER)
            tests = [(">=", low), ("<=", high)]
            return joined("&&", [self._comparison(number, *each, _INTEGER) for each in tests])
        subject = self._held(self.value(item, scope, shape), shape)
        return joined("||", [self._comparison(subject, "==", each, shape) for each in listed])

    def _quote_keys(self, domain: e.Apply) -> list[Code] | None:
        if domain.op is not Op.DOM:
            return None
        keys = self.unit.layout(array_of(domain.operands[0])).keys
        return None if isinstance(keys, range) else [self.unit.quote(key) for key in keys]

    def _ends(self, domain: e.Apply, scope: Scope) -> tuple[Code, Code]:
        if domain.op is Op.RANGE:
            low, high = (self.value(each, scope, _INTEGER) for each in domain.operands)
            return low, high
        keys = self.unit.layout(array_of(domain.operands[0])).keys
        assert isinstance(keys, range)
        return integer(keys.start), integer(keys.stop - 1)

    @contextmanager
    def loop(self, bind: e.Bind, scope: Scope) -> Iterator[Scope]:
        """What is added meanwhile runs for each value of `bind`, in ascending order."""
        quotes = self._quotes_of(bind)
        if quotes is None:
            head, member = self._counting(bind, scope)
        else:
            listed = ", ".join(each.text for each in quotes) or "0"
            keys, count = self.body.names.plain("keys"), self.body.names.plain("n")
            self.body.add(f"const {self.unit.quote_type} {keys}[] = {{{listed}}};")
            head = f"for (int32_t {count} = 0; {count} < {len(quotes)}; {count}++)"
            member = Code(f"{keys}[{count}]")
        shape = _INTEGER if quotes is None else Scalar.QUOTE
        with self.body.block(head):
            name = member if member.is_simple else self.variable(bind.name, shape, member)
            yield {**scope, bind.name: Place(name, shape)}

    def _quotes_of(self, bind: e.Bind) -> list[Code] | None:
        names, unit = listed_quotes(bind), self.unit
        if names is None:
            assert isinstance(bind.domain, e.Apply)
            return self._quote_keys(bind.domain)
        unit.relied_on.update(closure(invariants_in(bind.type)))
        return [unit.quote(name) for name in names if unit.runtime.belongs(Quote(name), bind.type)]

    def _counting(self, bind: e.Bind, scope: Scope) -> tuple[str, Code]:
        assert isinstance(bind.domain, e.Apply)
        low, high = self._ends(bind.domain, scope)
        last = self.variable("last", _INTEGER, high) if high.known is None else high
        # The counter goes one past the end, which may be INT32_MAX.
        wide = high.known in (None, GREATEST)
        count = self.body.names.plain("n" if wide else bind.name)
        start = f"{'int64_t' if wide else 'int32_t'} {count} = {low.text}"
        head = f"for ({start}; {count} <= {last.within(Level.SUM)}; {count}++)"
        return head, Code(f"(int32_t){count}" if wide else count)

    def _for_candidates(
        self, binder: e.Binder, scope: Scope, visit: Callable[[Scope], None], done: Code | None
    ) -> None:
        """`done`, if it is given, ends the loops early."""
        with ExitStack() as loops:
            for bind in binder.binds:
                scope = loops.enter_context(self.loop(bind, scope))
                if done:
                    loops.callback(self.body.branch, done, ["break;"])
            if not build.is_true(binder.predicate):
                test = self.value(binder.predicate, scope, _BOOLEAN)
                loops.enter_context(self.body.block(f"if ({test.text})"))
            visit(scope)

    def _quantifier(self, binder: e.Binder, scope: Scope) -> Code:
        every = binder.form is e.Form.FORALL
        stem, start = ("all", TRUE) if every else ("found", FALSE)
        result = self.variable(stem, _BOOLEAN, start)

        def visit(inner: Scope) -> None:
            self.body.assign(result, self.value(binder.body, inner, _BOOLEAN))

        self._for_candidates(binder, scope, visit, negated(result) if every else result)
        return result

    def store(self, array: Array, whole: Code, pairs: Sequence[e.Expr], scope: Scope) -> None:
        """`pairs` are keys and values in turn."""
        for key, value in zip(pairs[::2], pairs[1::2], strict=True):
            place = self.unit.element(array, whole, self.value(key, scope, array.key))
            self.body.assign(place, self.value(value, scope, array.element))

    def _construction(self, expr: e.Apply | e.Binder, scope: Scope, array: Array) -> Code:
        if isinstance(expr, e.Binder):
            return self._comprehension(expr, scope, array)
        if expr.op is Op.SEQ:
            if len(expr.operands) != len(self.unit.layout(array).keys):
                return self.fault(array)
            items = ", ".join(self.value(each, scope, array.element).text for each in expr.operands)
            return self.variable("value", array, Code(f"{{{{{items}}}}}") if items else None)
        start = None if expr.op is Op.MAP else self.value(expr.operands[0], scope, array)
        changes = expr if expr.op is Op.MAP else expr.operands[1]
        assert isinstance(changes, e.Apply)
        result = self.variable("value", array, start)
        self.store(array, result, changes.operands, scope)
        return result

    def _comprehension(self, binder: e.Binder, scope: Scope, array: Array) -> Code:
        result, body = self._blank(array), binder.body
        if binder.form is e.Form.MAP:
            assert isinstance(body, e.Apply)
            pair = body.operands
            self._for_candidates(binder, scope, lambda s: self.store(array, result, pair, s), None)
            return result
        length = self.variable("length", _INTEGER, None)

        def append(inner: Scope) -> None:
            item = self.value(body, inner, array.element)
            self.body.add(f"{length.text}++;")
            self.body.assign(self.unit.element(array, result, length), item)

        self._for_candidates(binder, scope, append, None)
        return result


def _builds_array(expr: e.Apply | e.Binder) -> bool:
    if isinstance(expr, e.Binder):
        return expr.form in (e.Form.SEQ, e.Form.MAP)
    return expr.op in (Op.SEQ, Op.MAP, Op.MODIFY, Op.OVERRIDE)


def _common_shape(operands: Sequence[e.Expr]) -> Shape:
    return next(filter(None, (shape_of(each.type) for each in operands)), _INTEGER)
