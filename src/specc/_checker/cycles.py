"""A constant that needs itself would make a contradiction that the prover relies on."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import fields
from graphlib import CycleError, TopologicalSorter

from specc._checker.scope import Scope
from specc._model import declarations as d
from specc._model import expressions as e
from specc._model import statements as s
from specc._model import types as t
from specc._model.traversal import Node, walk

_Needed = d.Constant | d.Function


def declared_parts(declaration: d.Declaration) -> Iterator[Node]:
    for field in fields(declaration):
        value = getattr(declaration, field.name)
        for part in value if isinstance(value, tuple) else (value,):
            if isinstance(part, e.Expr | s.Statement):
                yield part


def _needs(declaration: _Needed) -> list[_Needed]:
    """The constants and functions that evaluating this may use."""
    found: list[_Needed] = []
    tested = (
        [declaration.type] if isinstance(declaration, d.Constant) and not declaration.value else []
    )
    for node in walk(*declared_parts(declaration)):
        match node:
            case e.Const(constant):
                found.append(constant)
            case e.Call(function):
                found.append(function)
            case e.Narrow(_, False) | e.Bind(_, _, None):
                tested.append(node.type)
            case e.Is(_, target, False):
                tested.append(target)
    named = [each for each in t.reachable_types(*tested) if isinstance(each, t.Named)]
    return list(dict.fromkeys([*found, *(each.invariant for each in named if each.invariant)]))


def _all_needs(constants: Sequence[d.Constant]) -> dict[_Needed, list[_Needed]]:
    needs: dict[_Needed, list[_Needed]] = {}
    pending: list[_Needed] = [*constants]
    while pending:
        if (user := pending.pop()) not in needs:
            needs[user] = _needs(user)
            pending += needs[user]
    return needs


def _leading_to_no_cycle(needs: dict[_Needed, list[_Needed]]) -> set[_Needed]:
    sorter, found = TopologicalSorter(needs), set[_Needed]()
    with suppress(CycleError):
        sorter.prepare()
    while ready := sorter.get_ready():
        found.update(ready)
        sorter.done(*ready)
    return found


def refuse_cycles(constants: Sequence[d.Constant], scope: Scope) -> None:
    needs = _all_needs(constants)
    harmless = _leading_to_no_cycle(needs)
    for constant in (each for each in constants if each not in harmless):
        reached_from: dict[_Needed, _Needed] = {}
        pending: list[_Needed] = [constant]
        while pending and constant not in reached_from:
            user = pending.pop()
            fresh = [each for each in needs[user] if each not in reached_from]
            reached_from.update(dict.fromkeys(fresh, user))
            pending += fresh
        if constant in reached_from:
            needs[constant] = []
            way = [reached_from[constant]]
            while way[-1] is not constant:
                way.append(reached_from[way[-1]])
            _report_cycle(constant, way[::-1], scope)


def _report_cycle(constant: d.Constant, way: list[_Needed], scope: Scope) -> None:
    # VDM-SL asks only that the calls which are really made do not read the value.
    if scope.vdm and any(isinstance(each, d.Function) for each in way):
        construct = f"the value '{constant.name}', which a function in its definition reads"
        constant.value = scope.unsupported(construct, constant.span, constant.type)
    else:
        hint = " needs ".join(f"'{each.name}'" for each in (*way, constant))
        scope.error(f"'{constant.bare_name}' is defined in terms of itself", constant.span, hint)
