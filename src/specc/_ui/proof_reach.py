"""Whether a refutation can really happen, for a person and as JSON."""

from __future__ import annotations

from collections.abc import Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING

from specc._animator.steps import as_written
from specc._model import build
from specc._obligations.obligation import Obligation
from specc._prover.results import Result
from specc._runtime.notation import show_value
from specc._source.spans import NOWHERE
from specc._ui.console import counted

if TYPE_CHECKING:
    from specc._explorer.reaching import Reach

Reaches = Mapping[Obligation, "Reach"]
NO_REACHES: Reaches = MappingProxyType({})
_LONGEST_LINE = 200


def reach_row(result: Result, reach: Reach) -> tuple[str, list[str]]:
    """A label, and the lines beside it."""
    if reach.obstacle:
        return "search", [f"not tried: {reach.obstacle}"]
    if trace := reach.trace:
        start = [trace.start] * (trace.start != ":reset" or not trace.calls)
        return "search", ["reachable, like this:", *(f"  {x}" for x in (*start, *trace.calls))]
    lines = ["not reached: the invariant may need strengthening"]
    states = counted(reach.visited, "state")
    if reach.complete:
        lines.append(
            f"every run was tried, through {states}, with the constants that the model runs with"
        )
    else:
        lines.append(f"the search stopped after {states}: 'specc explore' goes further")
    lines += (f"the step breaks: {each}" for each in _conjuncts(result))
    if unseen := " and ".join(_equations(reach)):
        lines.append(f"no state that was reached has: {unseen}")
    if reach.other_constants:
        lines.append("the counterexample has other constants: give them with --set to try those")
    return "search", [x if len(x) <= _LONGEST_LINE else x[:_LONGEST_LINE] + " ..." for x in lines]


def reach_json(result: Result, reach: Reach) -> dict[str, object]:
    trace = reach.trace
    return {
        "status": "not tried" if reach.obstacle else "reachable" if trace else "not reached",
        "trace": trace and trace.calls,
        "start": trace and trace.start,
        "visited": reach.visited,
        "complete": reach.complete,
        "conjuncts": _conjuncts(result),
        "unseen": _equations(reach),
        "reason": reach.obstacle,
    }


def _conjuncts(result: Result) -> list[str]:
    """The conjunct of the clause that holds the part which the counterexample makes false."""
    clause, found = result.obligation.clause, result.counterexample
    assert clause is not None
    parts = build.conjuncts(clause.condition)
    place = found.conjunct if found else NOWHERE
    around = [
        each
        for each in parts
        if each.span.source is place.source and each.span.start <= place.start < each.span.end
    ]
    return [as_written(each) for each in around or parts]


def _equations(reach: Reach) -> list[str]:
    return [f"{name} = {show_value(value)}" for name, value in reach.unseen.items()]
