"""Which constants a declaration depends on, through its expressions and its types."""

from collections.abc import Collection, Iterable, Iterator, Mapping

from specc._model import expressions as e
from specc._model import statements as s
from specc._model import types as t
from specc._model.calls import parts_of
from specc._model.declarations import Clause, Constant, Function, Machine
from specc._model.traversal import Node, walk

Part = Constant | Function | Clause | t.Type


def _mentioned(*roots: Node | None) -> Iterator[Part]:
    for node in walk(*roots):
        if not isinstance(node, s.Statement):
            yield node.type
        match node:
            case e.Const(constant):
                yield constant
            case e.Call(function):
                yield function
            case e.Is(_, target) | e.Make(target):
                yield target
            case s.Local(variable):
                yield variable.type


def _direct(part: Part) -> list[Part]:
    match part:
        case Constant():
            return [part.type, *_mentioned(part.value)]
        case Function():
            signature = (part.result, *(each.type for each in part.parameters))
            return [*signature, *_mentioned(*parts_of(part))]
        case Clause():
            return list(_mentioned(part.condition))
        case t.Named(_, base, invariant) if invariant:
            return [base, invariant]
    return list(t.components(part))


class Dependence:
    """Answers for declarations that are complete. A constant's `default` does not count."""

    def __init__(self, *clauses: Mapping[t.Named, Function]) -> None:
        # The `eq` and `ord` clauses, which count as parts of their types.
        self._clauses = clauses
        self._direct: dict[Part, list[Part]] = {}

    def constants(self, parts: Iterable[Part]) -> list[Constant]:
        return [each for each in self.reached(parts) if isinstance(each, Constant)]

    def reached(self, parts: Iterable[Part]) -> list[Part]:
        """`parts`, and all that they depend on."""
        found = list(dict.fromkeys(parts))
        seen = set(found)
        for part in found:
            if part not in self._direct:
                own = [x[part] for x in self._clauses if isinstance(part, t.Named) and part in x]
                self._direct[part] = list(dict.fromkeys([*_direct(part), *own]))
            fresh = [each for each in self._direct[part] if each not in seen]
            seen.update(fresh)
            found += fresh
        return found

    def reads(self, part: Part, constants: Collection[Constant]) -> bool:
        return bool(constants) and any(each in constants for each in self.constants([part]))


def left_shared(instance: Machine, assumption: Clause) -> list[Constant]:
    """The unknown constants of an instance's assumption to which `includes` gives no value."""
    assert instance.original
    originals = (x for x in instance.original.visible_assumptions() if x.span == assumption.span)
    given = _replaced(instance.original, [instance])
    return [x for x in Dependence().constants(originals) if x.value is None and x not in given]


def assumptions_in_force(machine: Machine, given: Collection[Constant]) -> list[Clause]:
    """Those that running must meet: the visible ones, and those of the instances.

    Left out are those about an imported constant that is read only where `includes` replaces it,
    unless a constant that the user has `given` a value would then go unchecked.
    """
    copied = [clause for copy in machine.components() for clause in copy.assumptions]
    dependence = Dependence()
    idle = _idle(machine, dependence).difference(given)

    def is_needed(clause: Clause) -> bool:
        if not dependence.reads(clause, idle):
            return True
        checked = dependence.constants(each for each in copied if each.span == clause.span)
        return dependence.reads(clause, set(given).difference(checked))

    return [*filter(is_needed, machine.visible_assumptions()), *copied]


def _idle(machine: Machine, dependence: Dependence) -> set[Constant]:
    """The constants that `includes` replaces, that no instance shares and that nothing reads."""
    copies = machine.components()
    idle = _replaced(machine, copies)
    if not idle:
        return idle
    for copy in (*filter(None, [machine.abstract]), *machine.instances):
        if original := copy.original:
            unshared = _replaced(original, [copy]) | _idle(original, dependence)
            idle -= set(original.visible_constants()) - unshared
    used = dependence.constants(part for each in (*copies, machine) for part in parts_in(each))
    return idle.difference(used)


def _replaced(machine: Machine, copies: Iterable[Machine]) -> set[Constant]:
    bound = {constant.name.rpartition(".")[2] for copy in copies for constant in copy.constants}
    return {each for each in machine.visible_constants() if each.name in bound}


def parts_in(machine: Machine) -> Iterator[Part]:
    yield from machine.types
    yield from machine.constants
    yield from machine.functions
    yield from machine.assumptions
    yield from (*machine.invariants, *machine.transitions, *machine.lemmas, *machine.properties)
    yield from (variable.type for variable in machine.state)
    yield from _mentioned(*(each.body for each in machine.definitions))
    yield from _mentioned(*(each.elements for each in machine.views))
    for operation in (*machine.initialisers, *machine.operations):
        yield from (operation.result, *(each.type for each in operation.parameters))
        yield from _mentioned(*operation.parts())
