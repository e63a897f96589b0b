"""The prover trusts the checker's types, so no value may fall outside its own."""

from random import Random

from checker.checking import loaded
from generated.random_expressions import FUNCTIONS, TYPES, Expressions
from generated.random_text import seeds

from specc._model.expressions import Expr
from specc._model.traversal import free_names, walk
from specc._runtime.errors import EvaluationError
from specc._runtime.runtime import Runtime
from specc._source.diagnostics import InputError
from specc._source.spans import Source


def test_every_closed_part_of_an_expression_has_a_value_of_its_type():
    specification = loaded(f"machine Cases{TYPES}{FUNCTIONS}")
    runtime, checked = Runtime(specification.machine), 0
    for seed in seeds(60):
        generator = Expressions(Random(seed))
        text = str(generator.expression(generator.type(), {}, 3))
        try:
            whole = specification.expression(Source("generated", text))
        except InputError:
            continue  # It compares two alternatives of a union, which can never be equal.
        for part in walk(whole):
            if not isinstance(part, Expr) or free_names(part) or _is_guarded(part):
                continue
            try:
                value = runtime.evaluate(part)
            except EvaluationError:
                continue
            checked += 1
            assert runtime.belongs(value, part.type), (seed, part.span.text)
    assert checked > 100


def _is_guarded(part):
    """Whether it may rely on a test that stands outside it."""
    return part.span.text == "" or any(getattr(each, "certain", False) for each in walk(part))
