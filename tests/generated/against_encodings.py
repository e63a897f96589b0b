"""The comparison of `against_solver`, cut down to what can show a wrong "proved"."""

from dataclasses import replace
from functools import lru_cache

from generated.against_solver import CHOICES, Verdict, each_run, specification
from generated.brief_proofs import OTHER_MODES, proves

from specc._model import build
from specc._model import expressions as e
from specc._model.declarations import Function
from specc._model.mathematics import FUNCTIONS
from specc._model.operators import Op
from specc._model.traversal import walk
from specc._obligations.generate import generate
from specc._runtime.errors import EvaluationError, Undefined
from specc._runtime.notation import to_expr
from specc._runtime.runtime import Runtime
from specc._source.diagnostics import InputError
from specc._source.spans import Source


@lru_cache(maxsize=20_000)
def _pin(type_, literal):
    """Its type, its expression and its value."""
    typed = specification().expression(Source("pin", f"let p : {type_} = {literal} in p"))
    return typed.type, typed.value, Runtime(specification().machine).evaluate(typed)


def _one_of(expr, values):
    return build.disjunction(build.relation(Op.EQUAL, expr, to_expr(each)) for each in values)


def judge(case):
    try:
        pins = {name: _pin(*pin) for name, pin in case.pins().items()}
        parameters = tuple(e.Variable(name, type_) for name, (type_, _, _) in pins.items())
        body = specification().expression(Source("case", str(case.text)), variables=parameters)
    except (InputError, Undefined) as error:
        # A literal map can give one key, spelt in two ways, two values.
        return Verdict("rejected", text=str(error))
    try:
        runs = each_run(body, {name: value for name, (_, _, value) in pins.items()})
    except EvaluationError as error:
        return Verdict("too large to run", text=str(error))
    values = list(dict.fromkeys(run[0] for run in runs if run))
    pre = build.conjunction(
        build.relation(Op.EQUAL, build.var(each), pins[each.name][1]) for each in parameters
    )
    function = Function("case", parameters, body.type, body, pre, module="Cases", span=body.span)
    if None not in runs:
        function.post = _one_of(e.Var(e.RESULT, type=body.type), values)
    machine = replace(specification().machine, types=(), functions=(function,))
    obligations = generate(machine).required
    attempts = [{}, *({"mode": mode, "split": True} for mode in _other_modes(case.seed, body))]

    def is_proved(obligation):
        return any(proves(obligation, **attempt) for attempt in attempts)

    if None in runs:
        faults = ["undefined, yet proved"] * all(map(is_proved, obligations))
        return Verdict("undefined", faults, str(case))
    (agrees,) = (each for each in obligations if each.kind == "postcondition")
    differs = replace(agrees, goal=build.negation(_one_of(agrees.scene.result, values[-1:])))
    if is_proved(differs):
        # Nothing is promised about the value unless all of it is defined, used or not.
        if all(is_proved(each) for each in obligations if each is not agrees):
            return Verdict("wrong", ["differs is proved"], str(case))
        return Verdict("stricter")
    # The true claim only shows how much the solver decides, so a sample will do.
    if case.seed // 20 % 5:
        return Verdict("not contradicted")
    return Verdict("proved" if len(runs) < CHOICES and proves(agrees) else "unknown")


def _other_modes(seed, body):
    """One in turn, and the one that knows most about the library if that is used."""
    uses_library = any(isinstance(each, e.Apply) and each.op in FUNCTIONS for each in walk(body))
    series = [mode for mode in OTHER_MODES if mode.series and uses_library]
    return [OTHER_MODES[seed // 10 % len(OTHER_MODES)], *series]
