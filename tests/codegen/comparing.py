"""Comparing compiled C with the runtime, on seeded random calls that meet their preconditions."""

from random import Random

from compiled import Effect

from specc._animator.checks import named
from specc._animator.stepper import Stepper
from specc._animator.steps import Call, Rejected
from specc._model import build
from specc._model import expressions as e
from specc._model import types as t
from specc._model.calls import closure, dependencies, invariants_in
from specc._model.declarations import Constant, Function
from specc._model.storage import GREATEST, LEAST, Array, Scalar, shape_of
from specc._model.subtyping import members
from specc._model.traversal import walk
from specc._runtime.values import VOID, Quote, boolean

_TRIES = 30


def compare(program, *, runs=3, steps=100, seed=0):
    """Returns the names of the operations that ran."""
    stepper, random = Stepper(program.machine, program.settings), Random(seed)
    drawing = _Arguments(program, stepper.runtime, random)
    calls, expected = [], []

    def expect(call, enabled, result, state):
        values = named(program.machine, state)
        own = {each.name: values[each.name] for each in program.machine.concrete_state()}
        calls.append(call)
        expected.append(Effect(enabled, result, own))

    for _ in range(runs):
        state = random.choice(stepper.initial().outcomes).state
        expect(None, True, VOID, state)
        for _ in range(steps):
            operation = random.choice(program.machine.operations)
            arguments = drawing.meeting_pre(operation, named(program.machine, state))
            if arguments is None:
                continue
            call = Call(operation, arguments)
            try:
                choice = stepper.outcomes(call, state)
            except Rejected as rejected:
                assert rejected.problems[0].kind in ("guard", "blocked"), rejected.problems
                expect(call, False, VOID, state)
            else:
                state = choice.outcomes[0].state
                expect(call, True, choice.outcomes[0].result, state)
    for call, found, wanted in zip(calls, program.run(calls), expected, strict=True):
        assert found == wanted, f"after {call or 'init'}"
    return {c.operation.name for c, x in zip(calls, expected, strict=True) if c and x.enabled}


class _Arguments:
    """Wanders, one parameter at a time, since few wholly random tuples meet a narrow `pre`."""

    def __init__(self, program, runtime, random):
        self._program, self._runtime, self._random = program, runtime, random
        self._last = {}
        self._landmarks = {each: self._numbers_in(each) for each in program.machine.operations}

    def _numbers_in(self, operation):
        invariants = invariants_in(*(each.type for each in operation.parameters))
        reached = [*dependencies(operation.pre), *closure(invariants)]
        bodies = [each.body for each in reached if isinstance(each, Function)]
        found = [n.value for n in walk(operation.pre, *bodies) if isinstance(n, e.Literal)]
        found += [self._runtime.constant(each) for each in reached if isinstance(each, Constant)]
        return [0, LEAST, GREATEST, *(each for each in found if type(each) is int)]

    def meeting_pre(self, operation, state):
        parameters, landmarks = operation.parameters, self._landmarks[operation]
        pre = operation.pre or build.TRUE

        def fits(values):
            given = dict(zip((each.name for each in parameters), values, strict=True))
            typed = all(self._runtime.belongs(given[each.name], each.type) for each in parameters)
            return typed and self._runtime.evaluate(pre, state | given)

        def starts():
            yield from filter(None, [self._last.get(operation)])
            for _ in range(_TRIES if parameters else 1):
                yield [self._draw(each.type, landmarks) for each in parameters]
            if parameters and operation not in self._last:
                binds = [e.Bind(each.name, each.type, None) for each in parameters]
                yield from self._runtime.solutions(binds, pre, state, 1).values

        values = next(filter(fits, starts()), None)
        if values is None:
            return None
        for position in [*range(len(parameters))] * 4:
            changed = list(values)
            changed[position] = self._draw(parameters[position].type, landmarks)
            values = changed if fits(changed) else values
        self._last[operation] = values
        return tuple(values)

    def _draw(self, type_, landmarks):
        shape, random = shape_of(type_), self._random
        if isinstance(shape, Array):
            element = t.components(members(type_)[0])[-1]
            items = [self._draw(element, landmarks) for _ in self._program.keys(shape)]
            return self._program.array(shape, items)
        if shape is Scalar.QUOTE:
            return Quote(random.choice(members(type_)).name)
        if shape is Scalar.BOOLEAN:
            return boolean(random.random() < 0.5)
        near = random.choice(landmarks)
        number = random.choice(
            [
                random.randint(-4, 8),
                near + random.randint(-1, 1),
                random.randint(*sorted((near, random.choice(landmarks)))),
                random.choice((1, 1, -1)) * random.getrandbits(random.randint(1, 31)),
            ]
        )
        lowest = {t.NAT: 0, t.NAT1: 1}.get(members(type_)[0], LEAST)
        return max(lowest, min(GREATEST, number))
