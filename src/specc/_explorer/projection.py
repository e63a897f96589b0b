"""The state graph, with the states merged that agree on some expressions."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from specc._animator import checks
from specc._explorer.listing import Listing
from specc._model.expressions import Expr
from specc._runtime.errors import Undefined
from specc._runtime.notation import show_value
from specc._runtime.runtime import State


@dataclass(eq=False)
class Group:
    """The states with these values. Each other field tells of any one of them."""

    values: tuple[str, ...]
    count: int = 0
    is_initial: bool = False
    is_stuck: bool = False
    # It may have more steps than are shown.
    is_open: bool = False
    broken: dict[str, None] = field(default_factory=dict)
    # The labels of the steps to each group.
    steps: dict["Group", dict[str, None]] = field(default_factory=dict)


def project(listing: Listing, onto: Sequence[Expr]) -> list[Group]:
    """With no expressions, each state is a group and each call a label.

    Otherwise a label is an operation's name, and the steps within a group are left out.
    """
    groups: dict[object, Group] = {}
    owners = []
    for number, state in enumerate(listing.states):
        values = _values(listing, state, onto)
        key = values if onto else number
        group = groups.get(key) or groups.setdefault(key, Group(values))
        is_open = number >= listing.expanded or number in listing.sampled
        group.count += 1
        group.is_initial |= number < listing.initial_count
        group.is_open |= is_open
        group.is_stuck |= not (is_open or listing.edges(number))
        group.broken |= dict.fromkeys(each.name for each in listing.broken.get(number, ()))
        owners.append(group)
    for source, target, call in zip(listing.sources, listing.targets, listing.labels, strict=False):
        if not (onto and owners[source] is owners[target]):
            label = call.operation.name if onto else str(call)
            owners[source].steps.setdefault(owners[target], {})[label] = None
    return list(groups.values())


def _values(listing: Listing, state: State, onto: Sequence[Expr]) -> tuple[str, ...]:
    runtime = listing.runtime
    variables = checks.named(runtime.machine, state)

    def shown(expr: Expr) -> str:
        try:
            return show_value(runtime.evaluate(expr, variables))
        except Undefined:
            return "undefined"

    if onto:
        return tuple(map(shown, onto))
    return tuple(show_value(variables[each.name]) for each in runtime.machine.concrete_state())
