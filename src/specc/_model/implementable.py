"""What an implementation may use. The checker reports these rules, and C export relies on them."""

from collections.abc import Iterator
from contextlib import contextmanager

from specc._model import expressions as e
from specc._model import statements as s
from specc._model import types as t
from specc._model.declarations import Function, Machine, Operation
from specc._model.mathematics import FUNCTIONS
from specc._model.operators import Op
from specc._model.printer import show_type
from specc._model.storage import Array, Scalar, Shape, shape_of
from specc._model.subtyping import members
from specc._model.traversal import Node, invoked_operations
from specc._source.diagnostics import Diagnostic
from specc._source.spans import NOWHERE, Span

ARITHMETIC = frozenset(
    (Op.ADD, Op.SUBTRACT, Op.MULTIPLY, Op.DIV, Op.REM, Op.MOD, Op.EXPONENT, Op.NEGATE, Op.ABS)
)
ORDERINGS = frozenset((Op.LESS, Op.AT_MOST, Op.GREATER, Op.AT_LEAST))
_LOGIC = frozenset((Op.AND, Op.OR, Op.IMPLIES, Op.IFF, Op.NOT))

_STORABLE = "use integers, booleans, enumerations of quotes, and fixed-size arrays of them"
_DECLARE_ARRAY = (
    "give it a named type that fixes its indices, such as 'seq of int inv s == len s = n' "
    "or 'map nat to int inv m == dom m = {0, ..., n}'"
)
_WRITE_LOOP = "compute it with a 'while' or 'for all' loop over an array"
_DECIDE = "decide on one value, and assign it with ':='"
_RANGES = "use '{a, ..., b}', the 'inds' or 'dom' of an array, or an enumeration"
_OPERATOR_HINTS = {
    Op.DIVIDE: "use 'div', on integers scaled as you need",
    Op.FLOOR: "use 'div', on integers scaled as you need",
    **dict.fromkeys(FUNCTIONS, "use a table or a search, on integers scaled as you need"),
    Op.HD: "index the array instead, as in 'a(1)'",
    Op.TUPLE: "keep the parts in separate variables",
    Op.APPLY: "call a named function",
}


def violations(machine: Machine) -> list[Diagnostic]:
    """Each construct that `machine`, as an implementation, may not use."""
    rules = _Rules(machine)
    for variable in machine.concrete_state():
        rules.declared(variable.name, variable.type, variable.span)
    for operation in (*machine.initialisers, *machine.operations):
        rules.operation(operation)
    for initialiser in machine.initialisers:
        for guard in (each.guard for each in invoked_operations(initialiser.body) if each.guard):
            hint = "'init' must not be blocked: call an operation that has a 'pre' instead"
            rules.refuse("call an operation with a 'when' from 'init'", guard.span, hint)
    return list(dict.fromkeys(rules.found))


def may_block(operation: Operation) -> bool:
    """Whether its body calls an operation whose `when` may be false."""
    return any(each.guard for each in invoked_operations(operation.body))


def listed_quotes(bind: e.Bind) -> list[str] | None:
    """The quotes that a bind over an enumeration, or over a set of quote literals, may take."""
    if bind.domain is None:
        parts = members(bind.type)
        names = [part.name for part in parts if isinstance(part, t.Quote)]
        return sorted(names) if parts and len(names) == len(parts) else None
    if isinstance(bind.domain, e.Apply) and bind.domain.op is Op.SET:
        items = bind.domain.operands
        if items and all(isinstance(i, e.Literal) and isinstance(i.type, t.Quote) for i in items):
            return sorted({item.type.name for item in items if isinstance(item.type, t.Quote)})
    return None


class _Rules:
    def __init__(self, machine: Machine) -> None:
        self.found: list[Diagnostic] = []
        self._name = machine.name
        # Stands in for the place of what the checker made up.
        self._place = machine.span
        self._seen: set[object] = set()
        self._calling: list[Function] = []
        self._faulty: set[object] = set()
        # Also counts the faults that are passed over because they have been reported.
        self._faults = 0

    def refuse(self, deed: str, span: Span, hint: str) -> None:
        place = self._place if span == NOWHERE else span
        self.found.append(Diagnostic(f"the implementation {self._name} cannot {deed}", place, hint))
        self._faults += 1

    def declared(self, name: str, type_: t.Type, span: Span) -> Shape | None:
        shape = shape_of(type_)
        if shape is None:
            self._faulty.add((name, type_))
            self._unstorable(f"'{name.partition(chr(39))[0]}'", type_, span)
        return shape

    def _unstorable(self, subject: str, type_: t.Type, span: Span) -> None:
        parts = members(type_)
        whole = parts[0] if len(parts) == 1 else None
        is_collection = isinstance(whole, t.SeqOf | t.MapOf) and shape_of(t.components(whole)[-1])
        hint = _DECLARE_ARRAY if is_collection else _STORABLE
        if isinstance(whole, t.SetOf):
            hint = "use an array of booleans, with one element for each possible member"
        self.refuse(f"hold {subject}, of type {show_type(type_)}", span, hint)

    @contextmanager
    def _at(self, node: Node | Operation | Function) -> Iterator[None]:
        outer = self._place
        self._place = outer if node.span == NOWHERE else node.span
        yield
        self._place = outer

    def _is_new(self, item: object) -> bool:
        new = item not in self._seen
        self._seen.add(item)
        return new

    def _signature(self, callee: Operation | Function) -> Shape | None:
        for parameter in callee.parameters:
            self.declared(parameter.name, parameter.type, parameter.span)
        result = shape_of(callee.result)
        if result is None and callee.result != t.UNIT:
            self._unstorable(f"the result of '{callee.name}'", callee.result, callee.span)
        return result

    def operation(self, operation: Operation) -> None:
        if not self._is_new(operation):
            return
        with self._at(operation):
            result = self._signature(operation)
            if operation.guard:
                self._value(operation.guard)
            if operation.implicit:
                deed = f"leave '{operation.name}' implicit"
                self.refuse(deed, operation.span, "give it a 'do' that says how")
            else:
                self._statement(operation.body, result)

    def _statement(self, node: s.Statement, result: Shape | None) -> None:
        inner: tuple[s.Statement, ...] = ()
        with self._at(node):
            match node:
                case s.Assign(target, value):
                    self._stored(value, shape_of(target.type))
                case s.Block(parts) | s.Parallel(parts):
                    inner = parts
                case s.Branch(condition, then, otherwise):
                    self._value(condition)
                    inner = (then, otherwise)
                case s.Select(_, inner):
                    self.refuse("choose with 'select'", node.span, "use 'if ... elseif ... end'")
                case s.Choose(blocking=blocking):
                    form = "'any'" if blocking else "':in', ':|', 'let ... be st' or no 'init'"
                    self.refuse(f"leave a value open with {form}", node.span, _DECIDE)
                case s.Local(variable, value, body):
                    shape = self.declared(variable.name, variable.type, variable.span)
                    if value:
                        self._stored(value, shape)
                    inner = (body,)
                case s.While(condition, body=body):
                    self._value(condition)
                    inner = (body,)
                case s.ForEach(bind, body=body):
                    self._bind(bind)
                    inner = (body,)
                case s.Evaluate(value):
                    self._value(value)
                case s.Return(value) if value:
                    self._stored(value, result)
            for part in inner:
                self._statement(part, result)

    def _stored(self, expr: e.Expr, place: Shape | None) -> None:
        """A place with no shape has been reported, and what goes into it would only repeat that."""
        if place:
            self._value(expr, place)

    def _value(self, expr: e.Expr, wanted: Shape | None = None) -> None:
        """An enumeration or comprehension is an array only where an array is `wanted`."""
        faults, own = self._faults, shape_of(expr.type)
        with self._at(expr):
            built = self._parts(expr, own or wanted)
            if faults != self._faults or isinstance(expr, e.Fail | e.Invoke):
                return
            if isinstance(expr, e.Var) and (expr.name, expr.type) in self._faulty:
                self._faults += 1
            elif own is None and not (built and isinstance(wanted, Array)):
                self._unstorable("this value", expr.type, expr.span)
            elif own and wanted and own != wanted and Scalar in (type(own), type(wanted)):
                self.refuse("mix values of different kinds", expr.span, _STORABLE)

    def _parts(self, expr: e.Expr, shape: Shape | None) -> bool:
        """Checks the parts. True if `expr` can take its shape from where it stands."""
        match expr:
            case e.Literal() | e.Var() | e.Const() | e.Fail():
                return False
            case e.Narrow(value):
                self._value(value, shape)
            case e.If(condition, then, otherwise):
                self._value(condition)
                self._value(then, shape)
                self._value(otherwise, shape)
            case e.Let(name, value, body):
                self._stored(value, self.declared(name, value.type, value.span))
                self._value(body, shape)
            case e.Apply():
                return self._application(expr, shape)
            case e.Binder():
                self._binder(expr, shape)
            case e.Call() | e.Expansion() | e.Invoke():
                self._call(expr)
                return False
            case e.Unsupported(construct):
                self.refuse(f"use {construct}", expr.span, "specc gives it no meaning")
            case e.Is():
                self.refuse("test a type", expr.span, "write the test with comparisons")
            case e.Lambda():
                self.refuse("use a function as a value", expr.span, "call a named function")
            case _:
                hint = "keep the parts in separate variables or arrays"
                self.refuse("use records or tuples", expr.span, hint)
        return True

    def _call(self, call: e.Call | e.Expansion | e.Invoke) -> None:
        if isinstance(call, e.Expansion):
            parameters = call.parameters
            if self._is_new(call.body):
                for each in parameters:
                    self.declared(each.name, each.type, each.span)
                self._value(call.body, shape_of(call.type))
        elif isinstance(call, e.Invoke):
            parameters = call.operation.parameters
            self.operation(call.operation)
        else:
            parameters = call.function.parameters
            self._function(call.function, call.span)
        for parameter, argument in zip(parameters, call.arguments, strict=True):
            self._stored(argument, shape_of(parameter.type))

    def _function(self, function: Function, span: Span) -> None:
        if function.body is None:
            deed = f"call the implicit function '{function.name}'"
            self.refuse(deed, span, "give the function a body, after '=='")
        elif function in self._calling:
            self.refuse(f"call '{function.name}' recursively", span, "use a 'while' loop")
        elif function.span.source != span.source and shape_of(function.result) is None:
            # An imported function is not at fault: it may be there only to specify.
            deed = f"call '{function.name}', whose result has the type {show_type(function.result)}"
            self.refuse(deed, span, _STORABLE)
        elif self._is_new(function):
            self._calling.append(function)
            with self._at(function):
                self._stored(function.body, self._signature(function))
            self._calling.pop()

    def _application(self, expr: e.Apply, shape: Shape | None) -> bool:
        op, operands = expr.op, expr.operands
        if op in ARITHMETIC | ORDERINGS | _LOGIC:
            self._each(operands, Scalar.BOOLEAN if op in _LOGIC else Scalar.INTEGER)
            if op is Op.EXPONENT and shape_of(operands[0].type) and not shape_of(expr.type):
                hint = "give the exponent the type nat, as in 'let n : nat = ... in 2 ** n'"
                self.refuse("raise to a power that may be negative", expr.span, hint)
        elif op in (Op.EQUAL, Op.UNEQUAL):
            self._compared(operands, expr.span)
        elif op in (Op.IN, Op.NOT_IN):
            self._membership(*operands)
        elif op in (Op.MAX, Op.MIN):
            listed = operands[0]
            if isinstance(listed, e.Apply) and listed.op in (Op.SET, Op.SEQ) and listed.operands:
                self._each(listed.operands, Scalar.INTEGER)
            else:
                hint = f"list the values, as in '{op.value}({{a, b}})', or write a loop"
                self.refuse(f"take the '{op.value}' of this", expr.span, hint)
        elif op in (Op.INDEX, Op.LOOKUP, Op.LEN):
            if array := self._array(operands[0]):
                self._each(operands[1:], array.key)
        elif op in (Op.SEQ, Op.MAP, Op.MODIFY, Op.OVERRIDE):
            if isinstance(shape, Array):
                self._construction(expr, shape)
            return True
        elif op in (Op.SET, Op.RANGE, Op.DOM, Op.INDS):
            hint = "a set may only follow 'in set'; to keep one, use an array of booleans"
            self.refuse("compute with a set", expr.span, hint)
        else:
            self.refuse(f"use '{op.value}'", expr.span, _OPERATOR_HINTS.get(op, _WRITE_LOOP))
        return False

    def _each(self, exprs: tuple[e.Expr, ...], wanted: Shape | None) -> None:
        for expr in exprs:
            self._value(expr, wanted)

    def _compared(self, operands: tuple[e.Expr, ...], span: Span) -> None:
        shapes = [shape for each in operands if (shape := shape_of(each.type))]
        if any(isinstance(shape, Array) for shape in shapes):
            hint = "compare the elements, as in 'forall i in set inds a & a(i) = b(i)'"
            self.refuse("compare whole arrays", span, hint)
        elif all(each.type == t.NEVER for each in operands):
            self._unstorable("this value", t.NEVER, span)
        else:
            self._each(operands, shapes[0] if shapes else None)

    def _array(self, expr: e.Expr) -> Array | None:
        faults, shape = self._faults, shape_of(expr.type)
        self._value(expr)
        if faults == self._faults and not isinstance(shape, Array):
            self._unstorable("this value", expr.type, expr.span)
        return shape if isinstance(shape, Array) else None

    def _construction(self, expr: e.Apply, array: Array) -> None:
        if expr.op is Op.SEQ:
            self._each(expr.operands, array.element)
        elif expr.op is Op.MAP:
            self._each(expr.operands[::2], array.key)
            self._each(expr.operands[1::2], array.element)
        else:
            base, changes = expr.operands
            chained = isinstance(base, e.Apply) and base.op is expr.op
            listed = isinstance(changes, e.Apply) and changes.op is Op.MAP
            if listed and (chained or shape_of(base.type) == array):
                self._each(expr.operands, array)
            else:
                self.refuse("use '++' on these", expr.span, "assign each element with 'a(i) := e'")

    def _membership(self, item: e.Expr, members_: e.Expr) -> None:
        if isinstance(members_, e.Apply) and members_.op is Op.SET:
            self._compared((item, *members_.operands), item.span)
        elif key := self._indices(members_, f"list the members as '{{a, b}}', or {_RANGES}"):
            self._value(item, key)

    def _indices(self, domain: e.Expr, hint: str) -> Scalar | None:
        match domain:
            case e.Apply(Op.RANGE, ends):
                self._each(ends, Scalar.INTEGER)
                return Scalar.INTEGER
            case e.Apply(Op.INDS | Op.DOM, (operand,)):
                array = self._array(operand)
                return array.key if array else None
        self.refuse("go through this collection", domain.span, hint)
        return None

    def _bind(self, bind: e.Bind) -> None:
        if listed_quotes(bind) is not None:
            return
        if bind.domain is None:
            self.refuse(f"go through the type {show_type(bind.type)}", bind.span, _RANGES)
        if not (bind.domain and self._indices(bind.domain, _RANGES)):
            self._faulty.add((bind.name, bind.type))

    def _binder(self, binder: e.Binder, shape: Shape | None) -> None:
        form, body = binder.form, binder.body
        if form in (e.Form.IOTA, e.Form.CHOICE, e.Form.EXISTS1, e.Form.SET):
            self.refuse(f"use '{form.value}'", binder.span, _WRITE_LOOP)
            return
        for bind in binder.binds:
            self._bind(bind)
        self._value(binder.predicate)
        if form in (e.Form.FORALL, e.Form.EXISTS):
            self._value(body)
        elif isinstance(shape, Array) and form is e.Form.SEQ:
            self._value(body, shape.element)
        elif isinstance(shape, Array) and isinstance(body, e.Apply) and body.op is Op.TUPLE:
            self._value(body.operands[0], shape.key)
            self._value(body.operands[1], shape.element)
        elif isinstance(shape, Array):
            self.refuse("match patterns here", binder.span, "bind plain names")
