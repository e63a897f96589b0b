"""Expressions, run and then proved: the runtime and the solver must read them alike."""

from copy import copy
from dataclasses import dataclass, field
from functools import cache
from random import Random

from generated.proving import results_of
from generated.random_expressions import FUNCTIONS, TYPES, Expressions, PinnedExpressions
from generated.random_text import shrink

from specc._checker.loader import load_text
from specc._runtime.errors import Undefined
from specc._runtime.notation import show_value
from specc._runtime.runtime import Runtime
from specc._source.diagnostics import InputError
from specc._source.spans import Source

_HEAD = f"machine Cases{TYPES}{FUNCTIONS}"
CHOICES = 30


@cache
def specification():
    return load_text(_HEAD)


def each_run(expr, variables=None):
    runtime = Runtime(specification().machine)

    def attempt():
        try:
            return [runtime.evaluate(expr, variables or {})]
        except Undefined:
            return None

    return list(runtime.each_choice(attempt, CHOICES))


class Case:
    """With an odd seed the leaves are parameters, pinned by a precondition, and not literals."""

    def __init__(self, seed):
        random = Random(seed)
        mathematics = seed % 10 >= 8
        generator = (PinnedExpressions if seed % 2 else Expressions)(
            random, mathematics=mathematics
        )
        self.seed = seed
        type_ = "real" if mathematics and random.random() < 0.6 else generator.type()
        self.text = generator.expression(type_, {}, random.choice([1, 2, 2, 3]))
        self._pins = getattr(generator, "pins", {})

    def with_text(self, text):
        other = copy(self)
        other.text = text
        return other

    def pins(self):
        leaves = {part.template for part in (self.text, *self.text.below())}
        return {name: pin for name, pin in self._pins.items() if name in leaves}

    def __str__(self):
        pins = [f"{name} : {type_} = {v}" for name, (type_, v) in self.pins().items()]
        return f"let {', '.join(pins)} in {self.text}" if pins else str(self.text)

    def run(self):
        """The expression, and for each way to choose `[value]`, or None where it is undefined."""
        expr = specification().expression(Source("case", str(self)))
        return expr, each_run(expr)

    def claims(self):
        """Functions whose postconditions say things of the expression, by name."""
        _, runs = self.run()
        if None in runs:
            return self._claim("defined", f"let v = {self.text} in true")
        values = list(dict.fromkeys(show_value(value) for (value,) in runs))
        claims = self._claim("differs", f"{self.text} <> {values[-1]}")
        if len(runs) == CHOICES:
            return claims
        true = f"= {values[0]}" if len(values) == 1 else f"in set {{{', '.join(values)}}}"
        return self._claim("agrees", f"{self.text} {true}") | claims

    def _claim(self, word, claim):
        name, pins = f"{word}_{self.seed}", self.pins()
        parameters = ", ".join(f"{pin} : {type_}" for pin, (type_, _) in pins.items())
        pre = " and ".join(f"{pin} = {value}" for pin, (_, value) in pins.items()) or "true"
        return {name: f"  {name}({parameters}) : bool == {claim}\n    pre {pre} post RESULT;\n"}


@dataclass
class Verdict:
    # "rejected" by the checker, "undefined", "stricter", or the status of the true claim.
    outcome: str
    faults: list = field(default_factory=list)
    text: str = ""


def judge(cases):
    """A verdict for each case. They share a machine, as starting the prover takes a while."""
    try:
        claims = [case.claims() for case in cases]
        machine = load_text(
            _HEAD + "".join(text for own in claims for text in own.values())
        ).machine
    except InputError as error:
        if len(cases) == 1:
            return [Verdict("rejected", text=str(error))]
        return judge(cases[: len(cases) // 2]) + judge(cases[len(cases) // 2 :])
    owners = {name for own in claims for name in own}
    results = [(each.obligation, each.status) for each in results_of(machine, owners)]
    return [_verdict(own, [each for each in results if each[0].owner in own]) for own in claims]


def _verdict(claims, results):
    text = "".join(claims.values())
    if next(iter(claims)).startswith("defined"):
        proved = all(status == "proved" for _, status in results)
        return Verdict("undefined", ["undefined, yet proved"] if proved else [], text)
    # The prover asks more than running does: even the candidates of a true `exists` must all be
    # defined. Where that fails, it promises nothing about the value.
    if any(status == "refuted" for o, status in results if o.kind != "postcondition"):
        return Verdict("stricter", text=text)
    wrong = {"agrees": "refuted", "differs": "proved"}
    faults = [
        f"{word} is {status}"
        for obligation, status in results
        for word in [obligation.owner.partition("_")[0]]
        if obligation.kind == "postcondition" and status == wrong[word]
    ]
    true = {status for obligation, status in results if obligation.owner.startswith("agrees")}
    return Verdict("proved" if true == {"proved"} else "unknown", faults, text)


def judge_one(case):
    return judge([case])[0]


def smallest(case, faults, judge_case=judge_one):
    def verdict(text):
        return judge_case(case.with_text(text))

    return verdict(shrink(case.text, lambda text: verdict(text).faults == faults, attempts=80)).text
