"""The rules of a .specc machine that can be checked only once all its bodies are known."""

from collections import Counter
from collections.abc import Iterator, Sequence

from specc._checker.flow import unassigned
from specc._model import declarations as d
from specc._model import expressions as e
from specc._model import statements as s
from specc._model.traversal import children, invoked_operations, walk, written_variables
from specc._source.diagnostics import Diagnostic
from specc._syntax import documents


def broken_rules(machine: d.Machine, nodes: Sequence[documents.Operation]) -> Iterator[Diagnostic]:
    yield from _namesakes(machine)
    for operation in machine.initialisers:
        yield from unassigned(operation, machine.concrete_state())
        yield from _clashes(operation, machine)
        yield from _own_calls(operation, machine)
    for operation, node in zip(machine.operations, nodes, strict=True):
        yield from unassigned(operation)
        yield from _clashes(operation, machine)
        yield from _own_calls(operation, machine)
        if operation in invoked_operations(operation.body):
            hint = "use a loop, or a recursive function"
            yield Diagnostic(f"the operation '{operation.name}' calls itself", operation.span, hint)
        if node.contract.writes is not None:
            allowed = {name.text for name in node.contract.writes}
            changed = {name.partition(".")[0]: name for name in written_variables(operation.body)}
            for name in sorted(changed.keys() - allowed):
                message = f"'{operation.name}' changes '{name}', which its 'writes' does not list"
                yield Diagnostic(message, _writer(operation.body, changed[name]).span)


def _namesakes(machine: d.Machine) -> Iterator[Diagnostic]:
    """`A.x` is both the `x` of an instance `A`, and that of a machine `A` which is refined."""
    for name, count in Counter(each.name for each in machine.state).items():
        if count > 1 and "." in name:
            prefix = name.partition(".")[0]
            message = f"'{name}' would be two variables: an instance and a machine are both named"
            yield Diagnostic(f"{message} '{prefix}'", machine.span, "rename the instance")


def _own_calls(operation: d.Operation, machine: d.Machine) -> Iterator[Diagnostic]:
    """An inherited precondition reads the abstract state, which has no value midway."""
    for node in walk(operation.body) if machine.abstract else ():
        if isinstance(node, e.Invoke) and node.operation in machine.operations:
            message = (
                f"{machine.name} refines another machine, so it cannot call its own operations"
            )
            hint = "write the statements out, or move them to a machine that it includes"
            yield Diagnostic(message, node.span, hint)


def _writer(root: s.Statement, name: str) -> s.Statement:
    """The first and smallest statement in `root` that assigns a variable."""
    for part in children(root):
        if isinstance(part, s.Statement) and name in written_variables(part):
            return _writer(part, name)
    return root


def _clashes(operation: d.Operation, machine: d.Machine) -> Iterator[Diagnostic]:
    for node in walk(operation.body):
        if isinstance(node, s.Parallel):
            yield from _shared_instances(node, machine)
            written: set[str] = set()
            for side in node.sides:
                own = [name for name in written_variables(side) if "." not in name]
                for name in sorted(written.intersection(own)):
                    hint = "join the changes into one assignment, or put ';' between them"
                    message = f"two sides of '||' both change '{name}'"
                    yield Diagnostic(message, _writer(side, name).span, hint)
                written.update(own)


def _shared_instances(node: s.Parallel, machine: d.Machine) -> Iterator[Diagnostic]:
    """Two calls at once could break an instance's invariant, even if they write apart."""
    for instance in machine.instances:
        operations = set(instance.operations)
        callers = [side for side in node.sides if operations.intersection(invoked_operations(side))]
        for side in callers[1:]:
            message = f"two sides of '||' both call the instance '{instance.name}'"
            yield Diagnostic(message, side.span, "put ';' between the calls")
