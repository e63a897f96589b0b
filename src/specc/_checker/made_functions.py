"""Which of the functions that the checker makes, such as `post_f`, a machine must prove."""

from specc._checker.declaring import take_made_functions
from specc._checker.scope import Scope, Session
from specc._model import declarations as d
from specc._model import types as t
from specc._model.dependence import Dependence, parts_in


def needing_obligations(machine: d.Machine, scope: Scope) -> list[d.Function]:
    session, made = scope.session, take_made_functions(scope)
    proved = [function for each in machine.with_imports()[:-1] for function in each.functions]
    originals = {each.span: each for each in proved if each in session.lifted}
    for function in made:
        if function in session.lifted and not _has_own_equality(function, session):
            # It is made again in a copy or an instance, and the original's proof covers that.
            function.generic = originals.get(function.span)
    own = [each for each in made if each.generic is None]
    # One that another file made first was proved under that file's assumptions.
    borrowed = _used_among(session.all_made.difference(proved), machine, own)
    session.all_made.update(own)
    return [*own, *borrowed]


def _has_own_equality(function: d.Function, session: Session) -> bool:
    arguments = t.reachable_types(*session.type_arguments[function])
    return not session.equalities.keys().isdisjoint(arguments)


def _used_among(
    candidates: set[d.Function], machine: d.Machine, own: list[d.Function]
) -> list[d.Function]:
    if not candidates:
        return []
    parts = (part for each in (*machine.components(), machine) for part in parts_in(each))
    reached = Dependence().reached([*parts, *own])
    return [each for each in reached if isinstance(each, d.Function) and each in candidates]
