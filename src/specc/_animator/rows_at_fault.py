"""The rows of loaded data that break a type or an assumption, for a command that runs the model."""

from collections.abc import Collection
from dataclasses import replace

from specc._animator.late_solver import LateSolver
from specc._data.loading import Dataset
from specc._data.places import Place, diagnostic
from specc._data.validation.validating import validate
from specc._data.validation.violations import Violation
from specc._model.declarations import Constant
from specc._runtime.runtime import Runtime
from specc._source.diagnostics import Diagnostic

_MOST_TOLD = 10
_SECONDS = 10.0


def rows_at_fault(
    runtime: Runtime, data: Dataset, read: Collection[Constant], assumptions: Collection[str]
) -> list[Diagnostic]:
    """Of the types, and of the assumptions named. Only the constants `read` still hold the data."""
    values = {each: data.values[each] for each in read}
    current = replace(data, values=values, origins={each: data.origins[each] for each in read})
    report = validate(
        runtime.machine, runtime.settings, current, LateSolver(), _SECONDS, assumptions
    )
    found = [x for x in report.violations if x.places and x.places[0].numbers and not x.undecided]
    told = [_told(each) for each in found[:_MOST_TOLD]]
    if len(found) > _MOST_TOLD:
        message = f"and {len(found) - _MOST_TOLD:,} more, which 'specc validate' lists"
        told.append(Diagnostic(message, severity="note"))
    return told


def _told(violation: Violation) -> Diagnostic:
    rule, (rows, *others) = violation.rule, violation.places
    involved = [replace(rows, numbers=rows.numbers[1:]), *others]
    named = "; ".join(str(each) for each in involved if 0 < len(each.numbers) <= _MOST_TOLD)
    return diagnostic(
        Place(rows.sheet, rows.numbers[0]),
        f"{rule.kind} {rule.name}: {violation.details}",
        f"see also {named}" if named else None,
    )
