"""The values that `includes` gives must be ones that the included machine is proved for."""

from collections.abc import Iterator, Sequence
from functools import cache

from specc._model import build
from specc._model.calls import Dependency, closure, dependencies
from specc._model.declarations import Constant, Function, Machine
from specc._model.dependence import Dependence, left_shared
from specc._model.traversal import without_narrowing
from specc._obligations.collector import Collector
from specc._obligations.context import Context
from specc._obligations.definedness import Definedness
from specc._obligations.functions import FunctionChecks
from specc._obligations.obligation import Fact, function_fact, machine_fact


def check_instance(
    instance: Machine, circle: Sequence[Machine], collector: Collector, constants: Context
) -> None:
    collector.supports = frozenset(_facts_of(instance))
    # Facts about the instance's functions hold only once this is shown.
    collector.trusted = frozenset()
    for constant in instance.constants:
        Definedness(collector).check(constant.value or build.TRUE, constants)
    for clause in instance.assumptions:
        reason = f"the constants of {instance.name} meet the assumption {clause.name}"
        if shared := ", ".join(each.name for each in left_shared(instance, clause)):
            reason += f" for every {shared}, to which 'includes' gives no value"
        collector.add("instantiation", constants, clause.condition, instance.span, reason)
    for each in _borrowed(instance, circle, collector.machine):
        if isinstance(each, Function):
            FunctionChecks(collector, each).run(constants, trusted=frozenset())
        else:
            Definedness(collector).check(each.value or build.TRUE, constants)


def _facts_of(instance: Machine) -> Iterator[Fact]:
    yield machine_fact(instance)
    for copy in (*instance.components(), instance):
        for function in copy.functions:
            yield from (function_fact(kind, function) for kind in ("contract", "termination"))


def circles(instances: Sequence[Machine]) -> dict[Machine, list[Machine]]:
    """For each instance: itself, and those whose given values and its own read each other."""
    owners = {constant: each for each in instances for constant in each.constants}
    reads = {
        x: {owners[c] for c in closure(x.constants) if isinstance(c, Constant) and c in owners}
        for x in instances
    }

    @cache
    def reached(start: Machine) -> set[Machine]:
        found, pending = {start}, [start]
        while pending:
            pending += (fresh := reads[pending.pop()] - found)
            found |= fresh
        return found

    return {x: [other for other in reached(x) if x in reached(other)] for x in instances}


def _borrowed(instance: Machine, circle: Sequence[Machine], includer: Machine) -> list[Dependency]:
    """The copies that the given values read, and that in turn read the values of the circle.

    Their proofs in the included machine take those to be allowed, so they are proved again here.
    """
    given = {constant for each in circle for constant in each.constants}
    values = (without_narrowing(each.value) for each in instance.constants if each.value)
    read = [each for each in dependencies(*values) if each not in given]
    own = {*includer.constants, *includer.functions} if read else set()
    dependence = Dependence()
    return [each for each in read if each not in own and dependence.reads(each, given)]
