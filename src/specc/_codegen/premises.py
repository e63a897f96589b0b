"""The proofs assume things of the constants, so the values written into C must bear them out."""

from collections.abc import Collection

from specc._model import types as t
from specc._model.calls import Dependency, closure, dependencies, invariants_in, parts_of
from specc._model.declarations import Clause, Constant
from specc._model.expressions import Bind, Expr
from specc._model.printer import show_type
from specc._model.traversal import walk
from specc._runtime.runtime import Runtime
from specc._source.diagnostics import Diagnostic, InputError

_Unknown = Constant | t.Given


def confirmed_constants(runtime: Runtime, used: Collection[Dependency]) -> list[Constant]:
    """The unknown constants that are `used`, or tied to those by an assumption or a type.

    Animation passes over an assumption that it cannot evaluate. Here that raises.
    """
    machine = runtime.machine
    ties: dict[Clause | Constant, set[_Unknown]] = {
        each: _unknown(closure([each, *invariants_in(each.type)]))
        for each in machine.visible_constants()
        if each.value is None
    }
    for clause in machine.visible_assumptions():
        ties[clause] = _unknown(dependencies(clause.condition)) | _sizes(clause.condition)
    tied = _unknown(used)
    while more := {c for group in ties.values() if group & tied for c in group} - tied:
        tied |= more
    relevant = [premise for premise, group in ties.items() if group & tied]
    for premise in relevant:
        if isinstance(premise, Clause):
            if not runtime.evaluate(premise.condition):
                raise InputError(Diagnostic(f"assumption {premise.name} is violated", premise.span))
        elif not runtime.belongs(runtime.constant(premise), premise.type):
            message = f"'{premise.name}' is not of type {show_type(premise.type)}"
            raise InputError(Diagnostic(message, premise.span))
    return [each for each in relevant if isinstance(each, Constant)]


def _unknown(found: Collection[Dependency]) -> set[_Unknown]:
    constants = (each for each in found if isinstance(each, Constant) and each.value is None)
    return {*constants, *_sizes(*(part for each in found for part in parts_of(each)))}


def _sizes(*roots: Expr) -> set[t.Given]:
    """The given sets on whose sizes the expressions may depend."""
    types = (node.type for node in walk(*roots) if isinstance(node, Expr | Bind))
    return {each for each in t.reachable_types(*types) if isinstance(each, t.Given)}
