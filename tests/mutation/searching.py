"""Looking for a violation by running a machine: its script, then seeded random calls."""

from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from random import Random

from specc._animator import checks, reading, text
from specc._animator.driving import Drive, Order
from specc._animator.session import Session
from specc._animator.steps import Call, Rejected
from specc._data.files import DataFile
from specc._data.times import Timing
from specc._model import expressions as e
from specc._model import types as t
from specc._prover.guessing import Guesser, NoGuess
from specc._runtime import values as v
from specc._runtime.errors import EvaluationError, Undefined
from specc._runtime.runtime import Settings
from specc._source.diagnostics import InputError

_WALK_LENGTH, _AIMED_CALLS_PER_WALK, _FUNCTION_CALLS = 8, 10, 40
_REFUSALS = ("precondition", "guard", "blocked")


class Violation(Exception):
    """Something that a proof of the machine would rule out."""

    def __init__(self, owner, name, message):
        super().__init__(f"{owner}: {message}")
        self.owner, self.name = owner, name


class DataRefused(Exception):
    """The mutation has changed a rule, so that sound data breaks an assumption."""


class Search:
    def __init__(self, folder, file, specification):
        self._specification, self._machine = specification, specification.machine
        self._script, self._walks = folder.script(file), folder.walks
        # The first line of the script that did not go as written.
        self.surprise = None
        settings, _ = folder.request(file).settings(specification, Settings())
        self._session = Session(specification, settings)
        self._random = Random(0)
        self._values = _Values(self._session.runtime)
        self._expressions = {}
        # The operations whose calls cannot be listed.
        self._endless = set()

    def run(self, changed):
        """Raises `Violation`. `changed` names what deserves the most attention."""
        session = self._session
        with session.stepper.solver.withheld():
            self._call_function(changed)
            try:
                self._require("init", session.start().problems)
            except InputError as error:
                raise DataRefused(error.diagnostics[0].message) from None
            except Rejected as rejected:
                self._require("init", rejected.problems)
                return
            for line in text.lines_of(self._script):
                self._follow(text.without_comment(line))
            if self._machine.operations:
                self._wander(changed)
            else:
                self._evaluate_definitions()

    def _require(self, owner, problems):
        for each in problems:
            if not each.undecided and each.kind not in _REFUSALS:
                raise Violation(owner, each.name, each.message)

    def _evaluate(self, owner, expr, variables):
        try:
            return self._session.runtime.evaluate(expr, variables)
        except Undefined as error:
            raise Violation(owner, owner, error.message) from None
        except EvaluationError:
            return None

    def _read(self, span):
        if span.text not in self._expressions:
            self._expressions[span.text] = self._specification.expression(span)
        return self._expressions[span.text]

    def _follow(self, line):
        """A script goes on after a surprise, since the violation often comes later."""
        if not line.text:
            return
        command, rest = text.split_command(line) if line.text[0] == ":" else (None, line)
        word = command.text.lstrip(":") if command else "call"
        try:
            if word == "drive":
                is_as_written = self._drive(*rest.text.split())
            elif word == "expect":
                is_as_written = self._session.evaluate(self._read(rest))[0]
            else:
                is_as_written = self._perform(rest) == {"call": True, "refuse": False}[word]
        except (EvaluationError, Rejected):
            is_as_written = False
        if not is_as_written and not self.surprise:
            self.surprise = f"{Path(self._script.path).name}: {line.text[:70]}"

    def _perform(self, span):
        session = self._session
        call = reading.call_of(session.runtime, self._read(span), session.state)
        for parameter, value in zip(call.operation.parameters, call.arguments, strict=True):
            self._values.remember(parameter.type, value)
        step = self._step(call, session.state)
        return bool(step and session.record(step))

    def _drive(self, name, file, _first, rows):
        [operation] = [each for each in self._machine.operations if each.name == name]
        data = DataFile.named(Path(self._script.path).parent / file, None)
        drive = Drive(self._session, Order(operation, data, Timing(), int(rows)))
        drive.run()
        self._require(name, [each.problem for each in drive.findings])
        return drive.stop is None

    def _step(self, call, state):
        """None if the call is refused, or cannot be run."""
        stepper, name = self._session.stepper, call.operation.name
        try:
            choice = stepper.outcomes(call, state)
        except Rejected as rejected:
            return self._require(name, rejected.problems)
        except Undefined as error:
            raise Violation(name, name, error.message) from None
        except EvaluationError:
            return None
        step = stepper.step(choice, self._random.choice(choice.outcomes))
        self._require(name, step.problems)
        return step

    def _calls(self, operation, state):
        if operation not in self._endless:
            offer = self._session.menu.offer(operation, state, 50)
            if offer.complete:
                return offer.calls
            self._endless.add(operation)
        with suppress(NoGuess):
            arguments = tuple(self._values.value(each.type) for each in operation.parameters)
            return [Call(operation, arguments)]
        return []

    def _random_step(self, operations, state):
        for operation in self._random.sample(operations, len(operations)):
            calls = self._calls(operation, state)
            if step := calls and self._step(self._random.choice(calls), state):
                return step
        return None

    def _wander(self, changed):
        """Short walks from the states seen so far. The script's states lie deep in the model."""
        states = list(dict.fromkeys(each.state for each in self._session.steps))
        everything = self._machine.operations
        aimed = [each for each in everything if each.name == changed]
        for _ in range(self._walks):
            for _ in range(_AIMED_CALLS_PER_WALK):
                step = self._random_step(aimed, self._random.choice(states))
                if step and step.state not in states:
                    states.append(step.state)
            state = self._random.choice(states)
            for _ in range(_WALK_LENGTH):
                if not (step := self._random_step(everything, state)):
                    break
                if (state := step.state) not in states:
                    states.append(state)
                    self._check_lemmas(state)

    def _check_lemmas(self, state):
        variables = checks.named(self._machine, state)
        for lemma in self._machine.lemmas:
            if self._evaluate(lemma.name, lemma.condition, variables) == v.boolean(False):
                raise Violation(lemma.name, lemma.name, "the lemma is false")

    def _evaluate_definitions(self):
        self._check_lemmas(self._session.state)
        for each in self._machine.definitions:
            if not each.parameters:
                self._evaluate(each.name, each.body, self._session.variables)

    def _call_function(self, name):
        for function in (each for each in self._machine.functions if each.name == name):
            arguments = tuple(e.Var(each.name, type=each.type) for each in function.parameters)
            call = e.Call(function, arguments, type=function.result)
            for _ in range(_FUNCTION_CALLS):
                with suppress(NoGuess):
                    given = {x.name: self._values.value(x.type) for x in function.parameters}
                    if function.pre is None or self._evaluate(name, function.pre, given):
                        self._evaluate(name, call, given)


class _Values(Guesser):
    """Mostly the script's values with a part changed, since a wild guess seldom passes a guard."""

    def __init__(self, runtime):
        super().__init__(runtime)
        self.size = 2
        self._seen = defaultdict(list)

    def remember(self, type_, value):
        self._seen[type_].append(value)
        if isinstance(type_, t.Named):
            self.remember(type_.base, value)
        elif isinstance(type_, t.Record):
            for each, part in zip(type_.fields, value[1:], strict=True):
                self.remember(each.type, part)

    def value(self, type_, depth=0):
        random, seen = self._random, self._seen[type_]
        if not seen or random.random() < 0.1:
            return super().value(type_, depth)
        known = random.choice(seen)
        if isinstance(type_, t.Named) and isinstance(type_.base, t.Record) and not type_.invariant:
            parts, fields = list(known[1:]), type_.base.fields
            index = random.randrange(len(fields))
            parts[index] = self.value(fields[index].type, depth + 1)
            return random.choice([known, v.tagged(type_.base, *parts)])
        return known
