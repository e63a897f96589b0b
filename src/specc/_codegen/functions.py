"""One C function for each operation, guard, function and definition that an implementation uses."""

from collections.abc import Sequence
from dataclasses import dataclass

from specc._codegen.expressions import Expressions, Place, Scope, stored
from specc._codegen.names import Names
from specc._codegen.statements import Statements
from specc._codegen.text import Code, negated
from specc._codegen.unit import Unit
from specc._model import expressions as e
from specc._model import types as t
from specc._model.declarations import Function, Machine, Operation
from specc._model.implementable import may_block
from specc._model.printer import show_expr, show_type
from specc._model.storage import Scalar, shape_of


@dataclass(frozen=True)
class Routine:
    head: str
    body: list[str]
    note: str


class Functions:
    def __init__(self, unit: Unit, machine: Machine) -> None:
        self._unit = unit
        self._machine = machine
        # The names that callers see are chosen first, so that no private one displaces them.
        self.init = unit.names.prefixed("init")
        self.public = {each: unit.names.prefixed(each.name) for each in machine.operations}
        self.guards = {
            each: unit.names.derived(name, "enabled")
            for each, name in self.public.items()
            if each.guard or may_block(each)
        }
        names = Names(unit.prefix)
        self.members = {each: names.plain(each.name) for each in machine.concrete_state()}
        self._state = {
            each.name: Place(Code(f"state->{member}"), stored(each.type))
            for each, member in self.members.items()
        }

    def routines(self) -> list[Routine]:
        """The functions that the header declares."""
        found = [self._initialiser()]
        for operation, name in self.public.items():
            if operation in self.guards:
                found.append(self._guard(operation, self.guards[operation], name))
            found.append(self._operation(operation, name, self.guards.get(operation)))
        return found

    def operation(self, operation: Operation) -> str:
        def define() -> str:
            name = self._unit.names.prefixed(operation.name)
            return self._private(name, self._operation(operation, name, None))

        return self.public.get(operation) or self._unit.once(operation, define)

    def enabled(self, operation: Operation) -> str | None:
        def define() -> str:
            name = self._unit.names.prefixed(operation.name, "enabled")
            return self._private(name, self._guard(operation, name, operation.name))

        if not (operation.guard or may_block(operation)):
            return None
        return self.guards.get(operation) or self._unit.once((operation, "enabled"), define)

    def function(self, function: Function) -> str:
        def define() -> str:
            assert function.body
            name, writer = self._unit.names.prefixed(function.name), Expressions(self._unit, self)
            head, scope = self._open(writer, name, None, function.parameters, function.result)
            writer.returned(function.body, scope, stored(function.result))
            note = _contract(function.name, function.parameters, function.result, function.pre)
            return self._private(name, Routine(head, writer.body.finished(), note))

        return self._unit.once(function, define)

    def definition(self, use: e.Expansion) -> str:
        def define() -> str:
            name, writer = self._unit.names.prefixed(use.name), Expressions(self._unit, self)
            head, scope = self._open(writer, name, "const ", use.parameters, use.type)
            writer.returned(use.body, scope, stored(use.type))
            note = _contract(use.name, use.parameters, use.type, None)
            return self._private(name, Routine(head, writer.body.finished(), note))

        return self._unit.once((use.name, use.parameters, use.type, show_expr(use.body)), define)

    def _private(self, name: str, routine: Routine) -> str:
        return self._unit.add_function(name, routine.head, routine.body, routine.note)

    def _open(
        self,
        writer: Expressions,
        name: str,
        access: str | None,
        parameters: Sequence[e.Variable],
        result: t.Type,
    ) -> tuple[str, Scope]:
        """A function's head and first scope. `access` qualifies the state, if it is passed."""
        unit, body = self._unit, writer.body
        listed, scope = [], {}
        if access is not None:
            listed, scope = [f"{access}{unit.state_type} *state"], dict(self._state)
            body.may_be_unused("state")
        for each in parameters:
            local = body.names.plain(each.name)
            body.may_be_unused(local)
            listed.append(f"{unit.type_of(each.type)} {local}")
            scope[each.name] = Place(Code(local), stored(each.type))
        return f"{unit.type_of(result)} {name}({', '.join(listed) or 'void'})", scope

    def _initialiser(self) -> Routine:
        writer = Expressions(self._unit, self)
        head, scope = self._open(writer, self.init, "", (), t.UNIT)
        writer.body.add("memset(state, 0, sizeof *state);")
        for each in self._machine.initialisers:
            Statements(writer, None).whole(each.body, scope)
        return Routine(head, writer.body.finished(), "Starts the machine. Call it first.")

    def _operation(self, operation: Operation, name: str, guard: str | None) -> Routine:
        writer, parameters = Expressions(self._unit, self), operation.parameters
        head, scope = self._open(writer, name, "", parameters, operation.result)
        Statements(writer, shape_of(operation.result)).whole(operation.body, scope)
        note = _contract(operation.name, parameters, operation.result, operation.pre, always=True)
        note += f"\nCall it only where {guard} is true." if guard else ""
        return Routine(head, writer.body.finished(), note)

    def _guard(self, operation: Operation, name: str, subject: str) -> Routine:
        writer = Expressions(self._unit, self, trial=True)
        head, scope = self._open(writer, name, "const ", operation.parameters, t.BOOL)
        body, guard = writer.body, operation.guard
        note = f"Whether {subject} may be called now."
        note += f"\nPrecondition: {show_expr(operation.pre)}" if operation.pre else ""
        note += f"\nwhen {show_expr(guard)}" if guard else ""
        if guard and not may_block(operation):
            writer.returned(guard, scope, Scalar.BOOLEAN)
            return Routine(head, body.finished(), note)
        copy, original = body.names.plain("trial"), body.names.plain("current")
        state_type = self._unit.state_type
        body.add(f"{state_type} {copy} = *{original};", f"{state_type} *const state = &{copy};")
        if guard:
            body.branch(negated(writer.value(guard, scope, Scalar.BOOLEAN)), ["return false;"])
        Statements(writer, None).whole(operation.body, scope)
        note += "\nIt tries the body on a copy, since each call there must find its 'when' true."
        return Routine(head.replace("*state", f"*{original}", 1), body.finished(), note)


def _contract(
    name: str,
    parameters: Sequence[e.Variable],
    result: t.Type,
    pre: e.Expr | None,
    *,
    always: bool = False,
) -> str:
    listed = ", ".join(f"{each.name} : {show_type(each.type)}" for each in parameters)
    signature = f"{name}({listed})" + ("" if result == t.UNIT else f" : {show_type(result)}")
    if pre or always:
        return f"{signature}\nPrecondition: {show_expr(pre) if pre else 'true'}"
    return signature
