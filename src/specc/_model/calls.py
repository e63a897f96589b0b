"""Which functions depend on which: recursion, and what a definition reaches."""

from collections.abc import Iterable, Iterator
from weakref import WeakKeyDictionary

from specc._model import expressions as e
from specc._model import types as t
from specc._model.build import membership
from specc._model.declarations import Constant, Function
from specc._model.traversal import Node, walk

Dependency = Function | Constant


def origin(function: Function) -> Function:
    """The function as the user wrote it, of which this may be an instance."""
    return function.generic or function


def parts_of(declaration: Dependency) -> list[e.Expr]:
    if isinstance(declaration, Constant):
        return [declaration.value] if declaration.value else []
    written = (declaration.pre, declaration.body, declaration.post, *declaration.measure)
    return [part for part in written if part]


def invariants_in(*types: t.Type) -> list[Function]:
    found = t.reachable_types(*types)
    return [each.invariant for each in found if isinstance(each, t.Named) and each.invariant]


def used_by(node: Node) -> list[Dependency]:
    """What evaluating this one node refers to, leaving its parts aside."""
    match node:
        case e.Call(function):
            return [function]
        case e.Const(constant):
            return [constant]
        case e.Is(_, target, False) | e.Bind(_, target, None):
            return [*invariants_in(target)]
        case e.Narrow(value, False):
            test = membership(value, node.type)
            return [] if test is value else used_by(test)
    return []


def _mentioned(*roots: Node | None) -> Iterator[Dependency]:
    for node in walk(*roots):
        yield from used_by(node)


_direct: WeakKeyDictionary[Dependency, list[Dependency]] = WeakKeyDictionary()
_cycles: WeakKeyDictionary[Function, frozenset[Function]] = WeakKeyDictionary()
_met: WeakKeyDictionary[Dependency, set[Dependency]] = WeakKeyDictionary()


def _direct_dependencies(declaration: Dependency) -> list[Dependency]:
    if declaration not in _direct:
        found = list(_mentioned(*parts_of(declaration)))
        if isinstance(declaration, Function) and declaration.generic:
            found.append(declaration.generic)
        if isinstance(declaration, Function) and declaration.body is None:
            found.extend(invariants_in(declaration.result))
        _direct[declaration] = list(dict.fromkeys(found))
    return _direct[declaration]


def closure(start: Iterable[Dependency]) -> list[Dependency]:
    """`start`, and everything that it depends on."""
    found = list(dict.fromkeys(start))
    seen = set(found)
    for each in found:
        fresh = [other for other in _direct_dependencies(each) if other not in seen]
        seen.update(fresh)
        found.extend(fresh)
    return found


def dependencies(*roots: Node | None) -> list[Dependency]:
    return closure(_mentioned(*roots))


def cycle_of(function: Function) -> frozenset[Function]:
    """The written functions that recur together with this one. Empty if it is not recursive."""
    written = origin(function)
    if written not in _cycles:
        reached = closure(_direct_dependencies(written))
        _cycles[written] = frozenset(
            origin(other)
            for other in (reached if written in reached else ())
            if isinstance(other, Function) and written in closure([other])
        )
    return _cycles[written]


def is_opaque(function: Function) -> bool:
    """Whether a call cannot simply be replaced by the function's body."""
    return function.body is None or bool(cycle_of(function))


def assumed_type(function: Function, declared: t.Type) -> t.Type:
    """The type that a parameter of the `declared` one is sure to have.

    A function that helps to decide T's invariant is given values that may turn out to break it.
    """

    def relaxed(type_: t.Type, seen: frozenset[t.Type]) -> t.Type:
        if type_ in seen:
            return type_
        if isinstance(type_, t.Union):
            return t.union_of(*(relaxed(member, seen) for member in type_.members))
        if not isinstance(type_, t.Named):
            return type_
        base = relaxed(type_.base, seen | {type_})
        helps = type_.invariant and origin(function) in closure([type_.invariant])
        return base if helps or base != type_.base else type_

    return relaxed(declared, frozenset())


def may_lean_on(declaration: Dependency) -> frozenset[Function]:
    """The functions whose contracts a proof about this may use, without arguing in a circle."""
    return frozenset(
        each
        for each in _met_in_proving(declaration)
        if isinstance(each, Function) and declaration not in _met_in_proving(each)
    )


def _met_in_proving(declaration: Dependency) -> set[Dependency]:
    """Its dependencies, with those of the invariants that any of their proofs assume."""
    if declaration not in _met:
        found: set[Dependency] = set()
        pending = [declaration]
        while fresh := [each for each in closure(pending) if each not in found]:
            found.update(fresh)
            functions = [each for each in fresh if isinstance(each, Function)]
            types = [assumed_type(f, p.type) for f in functions for p in f.parameters]
            pending = [*invariants_in(*types, *(f.result for f in functions))]
        _met[declaration] = found
    return _met[declaration]
