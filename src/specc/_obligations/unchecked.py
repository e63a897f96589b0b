"""Unsupported constructs in functions that have no obligations of their own to report them.

Those are a library's, the checker's own, and the instances of a polymorphic one.
"""

from weakref import WeakKeyDictionary

from specc._model import expressions as e
from specc._model.calls import origin, parts_of
from specc._model.declarations import Function, Machine
from specc._model.traversal import walk

_checked: WeakKeyDictionary[Machine, set[Function]] = WeakKeyDictionary()


def unsupported_within(callee: Function, machine: Machine) -> e.Unsupported | None:
    if machine not in _checked:
        _checked[machine] = {x for each in machine.with_imports() for x in each.functions}
    checked = _checked[machine]
    reached = [callee]
    for function in (each for each in reached if each not in checked):
        written = walk(*parts_of(origin(function))) if origin(function) in checked else ()
        reported = {node.span for node in written if isinstance(node, e.Unsupported)}
        for node in walk(*parts_of(function)):
            if isinstance(node, e.Unsupported) and node.span not in reported:
                return node
            if isinstance(node, e.Call) and node.function not in reached:
                reached.append(node.function)
    return None
