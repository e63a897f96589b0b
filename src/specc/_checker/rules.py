"""The rules of a .specc machine that can be checked only once all its bodies are known."""

from collections.abc import Iterator, Sequence

from specc._checker.flow import unassigned
from specc._model import declarations as d
from specc._model import statements as s
from specc._model.traversal import children, invoked_operations, walk, written_variables
from specc._source.diagnostics import Diagnostic
from specc._syntax import documents


def broken_rules(machine: d.Machine, nodes: Sequence[documents.Operation]) -> Iterator[Diagnostic]:
    for operation in machine.initialisers:
        yield from unassigned(operation, machine.state)
        yield from _clashes(operation)
    for operation, node in zip(machine.operations, nodes, strict=True):
        yield from unassigned(operation)
        yield from _clashes(operation)
        if operation in invoked_operations(operation.body):
            hint = "use a loop, or a recursive function"
            yield Diagnostic(f"the operation '{operation.name}' calls itself", operation.span, hint)
        if node.contract.writes is not None:
            allowed = {name.text for name in node.contract.writes}
            for name in written_variables(operation.body).keys() - allowed:
                message = f"'{operation.name}' changes '{name}', which its 'writes' does not list"
                yield Diagnostic(message, _writer(operation.body, name).span)


def _writer(root: s.Statement, name: str) -> s.Statement:
    """The first and smallest statement in `root` that assigns a variable."""
    for part in children(root):
        if isinstance(part, s.Statement) and name in written_variables(part):
            return _writer(part, name)
    return root


def _clashes(operation: d.Operation) -> Iterator[Diagnostic]:
    for node in walk(operation.body):
        if isinstance(node, s.Parallel):
            written: set[str] = set()
            for side in node.sides:
                own = written_variables(side)
                for name in sorted(written.intersection(own)):
                    hint = "join the changes into one assignment, or put ';' between them"
                    message = f"two sides of '||' both change '{name}'"
                    yield Diagnostic(message, _writer(side, name).span, hint)
                written.update(own)
