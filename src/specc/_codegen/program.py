"""An implementation as a header and a source file."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import PurePath

from specc._codegen.functions import Functions, Routine
from specc._codegen.premises import confirmed_constants
from specc._codegen.text import comment, identifiers, indented, remark
from specc._codegen.unit import Unit
from specc._model import types as t
from specc._model.calls import closure, dependencies, invariants_in
from specc._model.declarations import Constant, Machine
from specc._model.printer import show_expr, show_type
from specc._model.storage import GREATEST, LEAST, Scalar, shape_of
from specc._runtime.notation import show_value
from specc._runtime.runtime import Runtime

_UNPROVED = "NOT PROVED: exported with --unproved. It may be wrong, and may overflow."
_PROVED = "Every obligation of it, and of all that it refines and includes, was proved."
_DUTIES = (
    "The caller starts the state with the init function, and changes it only by the operations.",
    "Arguments must be of the types, and meet the precondition, in the comment on each function.",
)
_LONGEST_VALUE = 200


@dataclass(frozen=True)
class Program:
    # Texts by file name.
    files: Mapping[str, str]
    # For the C names of its parts.
    unit: Unit
    functions: Functions


def translate(runtime: Runtime, stem: str, *, proved: bool) -> Program:
    """The runtime's machine, which must be implementable, at the runtime's constants."""
    machine, unit = runtime.machine, Unit(runtime, stem)
    functions = Functions(unit, machine)
    guard = unit.names.prefixed("included")
    state = _state(unit, functions)
    routines = functions.routines()
    constants = _constants(unit, machine)
    origin = PurePath(machine.span.source.path).name
    title = [
        *([] if proved else [_UNPROVED, ""]),
        f"{machine.name}, exported by specc from {origin}. Change the model, not this file.",
        *([_PROVED] if proved else []),
    ]
    header = [
        comment(*title, "", *_DUTIES, *constants, *_types(machine)),
        [f"#ifndef {guard}", f"#define {guard}"],
        ["#include <stdbool.h>", "#include <stdint.h>"],
        _enumeration(unit),
        unit.macros,
        unit.typedefs[:-1],
        state,
        *([*comment(*each.note.split("\n")), each.head + ";"] for each in routines),
        ["#endif"],
    ]
    source = [comment(*title), [f'#include "{stem}.h"'], *_definitions(unit, routines)]
    return Program({f"{stem}.h": _text(header), f"{stem}.c": _text(source)}, unit, functions)


def _text(sections: Sequence[Sequence[str]]) -> str:
    return "\n\n".join("\n".join(lines) for lines in sections if lines) + "\n"


def _state(unit: Unit, functions: Functions) -> list[str]:
    members = [
        f"{unit.type_of(each.type)} {name}; {remark(f'{each.name} : {show_type(each.type)}')}"
        for each, name in functions.members.items()
    ]
    members = members or ["char unused; /* The machine has no state, and C has no empty struct. */"]
    return ["typedef struct {", *indented(members), f"}} {unit.state_type};"]


def _enumeration(unit: Unit) -> list[str]:
    """One for all the quotes, since the unions of a model may overlap."""
    items = [f"{name}, {remark(f'<{quote}>')}" for quote, name in sorted(unit.quotes.items())]
    return ["typedef enum {", *indented(items), f"}} {unit.quote_type};"] if items else []


def _parameter_types(machine: Machine) -> list[t.Type]:
    return [each.type for operation in machine.operations for each in operation.parameters]


def _constants(unit: Unit, machine: Machine) -> list[str]:
    """Defines those that a caller needs to meet the preconditions, and lists the chosen values."""
    runtime = unit.runtime
    contract = [
        *dependencies(*(each.pre for each in machine.operations)),
        *closure(invariants_in(*_parameter_types(machine))),
    ]
    chosen = confirmed_constants(runtime, unit.relied_on.union(contract))
    for each in contract:
        if isinstance(each, Constant) and isinstance(shape := shape_of(each.type), Scalar):
            value = runtime.constant(each)
            if shape is not Scalar.INTEGER or LEAST <= value <= GREATEST:
                unit.constant(each, shape)
    values = [f"  {each.name} = {show_value(runtime.constant(each))}" for each in chosen]
    shown = [v if len(v) <= _LONGEST_VALUE else v[:_LONGEST_VALUE] + " ..." for v in values]
    return ["", "It is built for these constants:", *shown] if shown else []


def _types(machine: Machine) -> list[str]:
    results = [operation.result for operation in machine.operations]
    held = [each.type for each in machine.concrete_state()]
    lines = []
    for type_ in t.reachable_types(*_parameter_types(machine), *results, *held):
        if isinstance(type_, t.Named):
            test, line = type_.invariant, f"  {type_.name} = {show_type(type_.base)}"
            if test and test.body:
                line += f" inv {test.parameters[0].name} == {show_expr(test.body)}"
            lines.append(line)
    return ["", "Types:", *dict.fromkeys(lines)] if lines else []


def _definitions(unit: Unit, routines: Sequence[Routine]) -> Iterator[list[str]]:
    public = [
        [*comment(*each.note.split("\n")), each.head, "{", *indented(each.body), "}"]
        for each in routines
    ]
    # An expression whose value was not needed may have asked for a function that nothing calls.
    used = set(identifiers(_text(public)))
    for name, lines in reversed(unit.statics.items()):
        if name in used:
            used.update(identifiers(_text([lines])))
    yield ["#include <limits.h>", "#include <string.h>"]
    yield ["#if INT_MAX < INT32_MAX", '#error "int must have at least 32 bits"', "#endif"]
    if unit.hook in used:
        yield [
            "/* Define this macro to stop in some other way. It must not return. */",
            f"#ifndef {unit.hook}",
            "#include <stdlib.h>",
            f"#define {unit.hook}() abort()",
            "#endif",
        ]
    yield from (lines for name, lines in unit.statics.items() if name in used)
    yield from public
