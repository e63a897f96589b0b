"""A model written in the language, and short ways to run it."""

import re

import pytest

from specc._checker.loader import load_text
from specc._runtime.errors import Undefined
from specc._runtime.notation import show_value
from specc._runtime.runtime import Runtime
from specc._source.spans import Source


class Model:
    def __init__(self, sections="", path="model.specc", **options):
        text = sections if path.endswith(".vdmsl") else f"machine M\n{sections}"
        self.specification = load_text(text, path)
        self.machine = self.specification.machine
        self.runtime = Runtime(self.machine, **options)

    def parse(self, text):
        return self.specification.expression(Source("input", text))

    def variables(self, **shown):
        """The initial state by name, with some parts replaced."""
        if not self.machine.state:
            return {}
        start = self.runtime.initial().found[0].state
        named = {each.name: value for each, value in zip(self.machine.state, start, strict=True)}
        return named | {name: self.runtime.evaluate(self.parse(v)) for name, v in shown.items()}

    def value(self, text):
        return self.runtime.evaluate(self.parse(text), self.variables())

    def show(self, text):
        return show_value(self.value(text))

    def error(self, text, kind=Undefined):
        expr = self.parse(text)
        with pytest.raises(kind) as caught:
            self.runtime.evaluate(expr, self.variables())
        return caught.value

    def run(self, name, *arguments, **options):
        operation = next(each for each in self.machine.operations if each.name == name)
        return self.runtime.run(operation, arguments, tuple(self.variables().values()), **options)


def table(text):
    """The lines `LEFT -- RIGHT` as test parameters. A line that starts with `--` continues one."""
    lines = re.sub(r"\n\s*-- ", " -- ", text).splitlines()
    rows = [line.split(" -- ") for line in lines if line.strip()]
    return [pytest.param(*(cell.strip() for cell in row), id=row[0].strip()) for row in rows]
