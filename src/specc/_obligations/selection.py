"""Which obligations a command is about."""

from collections.abc import Collection, Iterable, Sequence
from fnmatch import fnmatchcase

from specc._model.declarations import Machine, Operation
from specc._model.traversal import invoked_operations
from specc._obligations.generate import generate
from specc._obligations.obligation import Obligation, machine_fact
from specc._source.diagnostics import Diagnostic, InputError

_ASSUMED_AFTERWARDS = {
    *("precondition", "postcondition", "guard", "assertion", "loop-invariant"),
    *("feasibility", "assigned", "overflow"),
}


def with_imports(machines: Iterable[Machine]) -> list[Machine]:
    return list(dict.fromkeys(each for machine in machines for each in machine.with_imports()))


def selected(obligations: Sequence[Obligation], patterns: Sequence[str]) -> list[Obligation]:
    def matches(obligation: Obligation, pattern: str) -> bool:
        return obligation.id == pattern or fnmatchcase(obligation.id, pattern)

    for pattern in patterns:
        if not any(matches(each, pattern) for each in obligations):
            near = next((each.id for each in obligations if pattern.strip("*") in each.id), None)
            hint = f"a pattern must match a whole id, such as {near}: try '*{pattern.strip('*')}*'"
            advice = hint if near else "`specc obligations` lists the ids"
            raise InputError(Diagnostic(f"no obligation matches `{pattern}`", hint=advice))
    return [each for each in obligations if not patterns or any(matches(each, p) for p in patterns)]


def obligations_of(machines: Iterable[Machine], patterns: Sequence[str] = ()) -> list[Obligation]:
    """Those of the machines and their imports whose ids match any pattern, or all of them."""
    found = [each for machine in with_imports(machines) for each in generate(machine).required]
    return selected(found, patterns)


def assumed_by(obligations: Iterable[Obligation]) -> set[Obligation]:
    """The earlier obligations of the same definitions whose goals these take for granted."""
    earlier: set[Obligation] = set()
    for obligation in obligations:
        each = obligation.previous
        while each and each not in earlier:
            earlier.add(each)
            each = each.previous
    # VDM-SL's invariant is checked after each assignment, and is known from then on.
    return {
        each
        for each in earlier
        if each.kind in _ASSUMED_AFTERWARDS or (each.machine.stepwise and each.clause)
    }


def foundations(
    obligations: Collection[Obligation], among: Iterable[Obligation]
) -> set[Obligation]:
    """Those of included and abstract machines, and of VDM-SL's operations that are called."""
    machines = with_imports(dict.fromkeys(each.machine for each in obligations))
    facts = {machine_fact(copy) for machine in machines for copy in machine.components()}
    callers = {each.scene.callee for each in obligations if each.machine.stepwise}
    parts = (part for each in callers if isinstance(each, Operation) for part in each.parts())
    callees = set(invoked_operations(*parts))
    return {x for x in among if not facts.isdisjoint(x.supports) or x.scene.callee in callees}
