"""Compiling an implementation's C with the sanitizers, and calling it.

program = Compiled(load([path])[0], tmp_path, "top=100")
assert program.results("permitted(1000)", "permitted(4)") == [31, 2]
"""

import shutil
import subprocess
from dataclasses import dataclass

import pytest

from specc._animator.reading import read_invocation
from specc._animator.settings import read_settings
from specc._animator.steps import Call
from specc._cli.common import typed_text
from specc._codegen.names import file_stem
from specc._codegen.program import translate
from specc._model.implementable import violations
from specc._model.storage import Array, Scalar, shape_of
from specc._model.subtyping import by_kind
from specc._runtime.runtime import Runtime, Settings
from specc._runtime.values import VOID, Map, Quote, boolean

STRICT = ["-std=c99", "-Wall", "-Wextra", "-Werror", "-pedantic", "-Wshadow"]
SANITIZED = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]

# Its names cannot be the model's, which all begin with the machine's name and `_`.
_DRIVER = """
#include <stdio.h>
#include "{stem}.h"
static long get(void) {{ long n; return scanf("%ld", &n) == 1 ? n : -1; }}
int main(void) {{
    static {state} s;
    for (long call; (call = get()) >= 0; puts("")) {{
        if (call == 0) {{ {init}(&s); printf("1 "); }}
        {calls}
        {show}
    }}
    return 0;
}}
"""


def compiler():
    found = shutil.which("gcc") or shutil.which("cc")
    if found is None:
        pytest.skip("there is no C compiler")
    return found


def compile_c(folder, *arguments):
    ran = subprocess.run([compiler(), *arguments], cwd=folder, capture_output=True, text=True)
    assert (ran.returncode, ran.stderr) == (0, ""), ran.stderr


@dataclass(frozen=True)
class Effect:
    # If it is not, the call was not made.
    enabled: bool
    result: object
    # The implementation's own variables afterwards, by name.
    state: dict


class Compiled:
    """Any machine that keeps to an implementation's rules will do. It is not proved here."""

    def __init__(self, specification, folder, *settings):
        compiler()
        self.specification, self.machine = specification, specification.machine
        assert violations(self.machine) == []
        assignments = [typed_text("--set", each) for each in settings]
        self.settings = read_settings(specification, assignments, Settings())
        self.runtime = Runtime(self.machine, self.settings)
        stem = file_stem(self.machine.name, ())
        program = translate(self.runtime, stem, proved=False)
        self.files, self._unit, self._functions = program.files, program.unit, program.functions
        self._quotes = sorted(program.unit.quotes)
        for name, text in {**self.files, "test-driver.c": self._driver(stem)}.items():
            (folder / name).write_text(text, encoding="utf-8")
        compile_c(folder, *STRICT, "-O2", "-c", f"{stem}.c")
        compile_c(folder, *STRICT, *SANITIZED, "-O0", f"{stem}.c", "test-driver.c", "-o", "driver")
        self._executable = folder / "driver"

    def results(self, *lines):
        """The results of calls written as at the prompt, made in turn after `init`."""
        effects = self.run([None, *map(self._call, lines)])[1:]
        assert all(each.enabled for each in effects)
        return [each.result for each in effects]

    def run(self, calls):
        """The `Effect` of each `Call`. None stands for `init`."""
        numbers = [number for call in calls for number in self._encoded(call)]
        ran = subprocess.run(
            [self._executable],
            input=" ".join(map(str, numbers)),
            # There is no heap, and the leak checker cannot run in some containers.
            env={"ASAN_OPTIONS": "detect_leaks=0"},
            capture_output=True,
            text=True,
            timeout=120,
        )
        assert (ran.returncode, ran.stderr) == (0, ""), f"exit {ran.returncode}: {ran.stderr}"
        return [self._effect(*each) for each in zip(calls, ran.stdout.splitlines(), strict=True)]

    def keys(self, array):
        return [Quote(k) if isinstance(k, str) else k for k in self._unit.layout(array).keys]

    def array(self, array, elements):
        if "seq" in by_kind(array.named):
            return tuple(elements)
        return Map(zip(self.keys(array), elements, strict=True))

    def _call(self, line):
        call = read_invocation(self.specification, typed_text("call", line))
        return Call(call.operation, tuple(map(self.runtime.evaluate, call.arguments)))

    def _driver(self, stem):
        show = 'printf("%ld ", (long){});'
        calls = []
        for number, (operation, name) in enumerate(self._functions.public.items(), 1):
            given, lines = ["&s"], []
            for each in operation.parameters:
                given.append(f"p{len(given)}")
                lines.append(f"static {self._unit.type_of(each.type)} {given[-1]};")
                lines.append(self._each_cell(given[-1], shape_of(each.type), "{} = get();"))
            arguments, guard = ", ".join(given), self._functions.guards.get(operation)
            call = f"{name}({arguments});"
            if result := shape_of(operation.result):
                call = f"{self._unit.type_name(result)} r = {call}"
                call += self._each_cell("r", result, show)
            test = f"{guard}({arguments})" if guard else "1"
            lines.append(f'if ({test}) {{ printf("1 "); {call} }} else {{ printf("0 "); }}')
            calls.append(f"if (call == {number}) {{ {' '.join(lines)} }}")
        members = self._functions.members.items()
        return _DRIVER.format(
            stem=stem,
            state=self._unit.state_type,
            init=self._functions.init,
            calls="\n".join(calls),
            show="\n".join(self._each_cell(f"s.{n}", shape_of(v.type), show) for v, n in members),
        )

    def _each_cell(self, place, shape, action):
        if isinstance(shape, Scalar):
            return action.format(place)
        i = f"i{place.count('[')}"
        inner = self._each_cell(f"{place}.at[{i}]", shape.element, action)
        return f"for (int {i} = 0; {i} < {len(self.keys(shape))}; {i}++) {{ {inner} }}"

    def _encoded(self, call):
        if call is None:
            return [0]
        pairs = zip(call.arguments, call.operation.parameters, strict=True)
        cells = [cell for value, each in pairs for cell in self._cells(value, shape_of(each.type))]
        return [self.machine.operations.index(call.operation) + 1, *cells]

    def _cells(self, value, shape):
        if isinstance(shape, Array):
            items = value if isinstance(value, tuple) else [value[k] for k in self.keys(shape)]
            return [cell for item in items for cell in self._cells(item, shape.element)]
        if shape is Scalar.QUOTE:
            return [self._quotes.index(value.name)]
        return [int(bool(value)) if shape is Scalar.BOOLEAN else value]

    def _effect(self, call, line):
        cells = iter(map(int, line.split()))
        enabled, shape = bool(next(cells)), call and shape_of(call.operation.result)
        result = self._value(cells, shape) if enabled and shape else VOID
        state = {v.name: self._value(cells, shape_of(v.type)) for v in self._functions.members}
        return Effect(enabled, result, state)

    def _value(self, cells, shape):
        if isinstance(shape, Array):
            return self.array(shape, [self._value(cells, shape.element) for _ in self.keys(shape)])
        cell = next(cells)
        if shape is Scalar.QUOTE:
            return Quote(self._quotes[cell])
        return boolean(cell) if shape is Scalar.BOOLEAN else cell
