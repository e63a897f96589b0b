"""The values that `includes` gives must be ones that the included machine is proved for."""

from collections.abc import Iterator, Sequence

from specc._model import build
from specc._model.calls import Dependency, closure
from specc._model.declarations import Function, Machine
from specc._model.dependence import left_shared
from specc._obligations.collector import Collector
from specc._obligations.context import Context
from specc._obligations.definedness import Definedness
from specc._obligations.functions import FunctionChecks
from specc._obligations.obligation import Fact, function_fact, machine_fact


def check_instance(
    instance: Machine, unchecked: Sequence[Machine], collector: Collector, constants: Context
) -> None:
    """`unchecked` is this instance and those after it."""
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
    for each in _borrowed(instance, unchecked):
        if isinstance(each, Function):
            FunctionChecks(collector, each).run(constants, trusted=frozenset())
        else:
            Definedness(collector).check(each.value or build.TRUE, constants)


def _facts_of(instance: Machine) -> Iterator[Fact]:
    yield machine_fact(instance)
    for copy in (*instance.components(), instance):
        for function in copy.functions:
            yield from (function_fact(kind, function) for kind in ("contract", "termination"))


def _borrowed(instance: Machine, unchecked: Sequence[Machine]) -> list[Dependency]:
    """What the given values read of instances whose own values are not yet shown to be allowed.

    Their proofs in the included machine take that for granted, so they are proved again here.
    """
    prefixes = tuple(f"{each.name}." for each in unchecked)
    given = {constant for each in unchecked for constant in each.constants}
    read = (each for each in closure(instance.constants) if each not in given)
    return [each for each in read if each.name.startswith(prefixes)]
