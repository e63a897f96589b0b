"""Whether a value belongs to a type, as Python."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, NoReturn

from specc._model import types as t
from specc._model.printer import show_type
from specc._model.subtyping import by_kind, is_subtype, kind_of, members
from specc._runtime.binders import tolerantly
from specc._runtime.calls import function_unit
from specc._runtime.expressions import Writer
from specc._runtime.faults import Fault, Words
from specc._runtime.notation import ascending
from specc._runtime.program import Unit, indented
from specc._runtime.templates import TICK
from specc._runtime.values import Map, Quote, Value

if TYPE_CHECKING:
    from specc._runtime.compiler import Compiler

_KINDS = {
    "bool": "type({0}) is Boolean",
    "number": "type({0}) in (int, Fraction)",
    "char": "type({0}) is str",
    "token": "type({0}) is Tagged and {0}[0] is TOKEN",
    "quote": "{0} is None or type({0}) is Quote",
    "set": "type({0}) is frozenset",
    "seq": "type({0}) is tuple",
    "map": "type({0}) is Map",
    "function": "type({0}) is Closure",
    "()": "{0} is VOID",
}
_BASICS: dict[t.Type, str] = {
    t.NAT1: "type({0}) is int and {0} > 0",
    t.NAT: "type({0}) is int and {0} >= 0",
    t.INT: "type({0}) is int",
    t.NIL: "{0} is None",
}
_MOST_PASSED = 256


def _either(tests: Iterable[str]) -> str:
    return f"({' or '.join(tests) or False})"


def _both(*tests: str) -> str:
    return f"({' and '.join(test for test in tests if test != 'True') or True})"


class _Passed(dict[int, Value]):
    """The latest values that met an invariant. Holding them keeps their ids from being reused."""

    def note(self, value: Value) -> bool:
        if len(self) >= _MOST_PASSED:
            self.clear()
        self[id(value)] = value
        return True


class TypeTests:
    """`subject` is code that may be evaluated more than once."""

    def __init__(self, compiler: Compiler) -> None:
        self._compiler = compiler
        self._program = compiler.program
        self._predicates: dict[t.Type, Callable[[Value], bool]] = {}
        self._passed: dict[t.Type, _Passed] = {}

    def shallow(self, subject: str, target: t.Type, *, whole: bool = False) -> str:
        """Tests only the kind. With `whole`, a number must be whole if all of `target`'s are."""
        return _either(
            _BASICS[t.INT].format(subject)
            if whole and kind == "number" and is_subtype(cover, t.INT)
            else self._kind(subject, members(cover)[0])
            for kind, cover in by_kind(target).items()
        )

    def _kind(self, subject: str, member: t.Type) -> str:
        constant = self._program.constant
        match kind_of(member):
            case t.Record():
                return f"(type({subject}) is Tagged and {subject}[0] is {constant(member)})"
            case t.Given():
                return f"(type({subject}) is Member and {subject}.given is {constant(member)})"
            case int(length):
                tagged = f"type({subject}) is Tagged and {subject}[0] is TUPLE"
                return f"({tagged} and len({subject}) == {length + 1})"
            case str(kind) if kind in _KINDS:
                return f"({_KINDS[kind].format(subject)})"
        return "True"

    def full(self, subject: str, target: t.Type, known: t.Type = t.ANY) -> str:
        """Tests all that belonging to `known` leaves open."""
        if is_subtype(known, target) or isinstance(target, t.TypeVariable):
            return "True"
        constant = self._program.constant
        match target:
            case t.Quote(name):
                return f"({subject} is {constant(Quote(name))})"
            case t.Union(alternatives):
                return _either(self.full(subject, each, known) for each in alternatives)
            case t.Given():
                size = f"compiler.host.size({constant(target)})"
                return _both(self._kind(subject, target), f"{subject}.number <= {size}")
            case t.Basic() if target in _BASICS:
                return f"({_BASICS[target].format(subject)})"
            case t.Basic() | t.FunctionType():
                return self._kind(subject, target)
        unit = self._program.unit((target, known), lambda: self._compound(target, known))
        return f"{unit}({subject})"

    def _compound(self, target: t.Type, known: t.Type) -> Unit:
        if isinstance(target, t.Named):
            tests = [self.full("value", target.base, known)]
            if target.invariant:
                invariant = function_unit(Writer(self._compiler), target.invariant)
                test = f"{invariant}(value) is TRUE"
                is_record = isinstance(target.base, t.Record)
                tests.append(self._remembering(target, test) if is_record else test)
            return ["value"], [f"return {_both(*tests)}"]
        parts = t.components(target)
        covers = by_kind(known)
        cover = None if "?" in covers else covers.get(kind_of(target))
        sources = t.components(cover) if cover else [t.ANY] * len(parts)
        lines = [f"if not {self._kind('value', target)}: return False"]
        if isinstance(target, t.Product | t.Record):
            fields = (f"value[{i + 1}]" for i in range(len(parts)))
            tests = list(map(self.full, fields, parts, sources))
            return ["value"], [*lines, TICK, f"return {_both(*tests)}"]
        if isinstance(target, t.SetOf | t.SeqOf) and target.nonempty:
            lines.append("if not value: return False")
        if isinstance(target, t.MapOf) and target.injective:
            lines.append("if len(set(value.values())) < len(value): return False")
        each = _both(*map(self.full, ("item", "value[item]"), parts, sources))
        if each != "(True)":
            visit = [TICK, *tolerantly(f"if not {each}: return False", ["item"])]
            lines += ["failed = None", "for item in value:", *indented(visit)]
            lines.append("if failed: raise failed[1]")
        return ["value"], [*lines, "return True"]

    def _remembering(self, target: t.Type, test: str) -> str:
        """A record is tested when it is made, and again as a part of each state that holds it."""
        passed = self._program.constant(self._passed.setdefault(target, _Passed()))
        known = f"id(value) in {passed} or ({test}) and {passed}.note(value)"
        return f"(({known}) if compiler.picks is None else {test})"

    def predicate(self, target: t.Type) -> Callable[[Value], bool]:
        if target not in self._predicates:
            unit = self._program.unit(target, lambda: (["v"], [f"return {self.full('v', target)}"]))
            self._predicates[target] = self._program.function(unit)
        return self._predicates[target]

    def offender(self, value: Value, target: t.Type) -> tuple[Value, t.Type]:
        """For a value outside `target`, its innermost part at fault and the type of that place."""
        if isinstance(target, t.Named):
            if self.predicate(target.base)(value):
                return value, target
            part, place = self.offender(value, target.base)
            return (value, target) if part is value and not _has_invariant(place) else (part, place)
        if isinstance(target, t.Union):
            fitting = [each for each in target.members if self._has_kind(value, each)]
            return self.offender(value, fitting[0]) if len(fitting) == 1 else (value, target)
        if self._has_kind(value, target):
            for part, place in _placed_parts(value, target):
                if not self.predicate(place)(part):
                    return self.offender(part, place)
        return value, target

    def _has_kind(self, value: Value, target: t.Type) -> bool:
        unit = self._program.unit(
            (target, "kind"), lambda: (["v"], [f"return {self.shallow('v', target)}"])
        )
        return bool(self._program.function(unit)(value))

    def refuse(self, value: Value, target: t.Type) -> NoReturn:
        part, place = self.offender(value, target) if self._compiler.checked else (value, target)
        broken = (
            self._compiler.checked
            and isinstance(place, t.Named)
            and self.predicate(place.base)(part)
        )
        template = "{} breaks the invariant of {}" if broken else "{} is not of type {}"
        if part is not value:
            template += ", so {} is not of type {}"
        shown = Words(show_type(place)), value, Words(show_type(target))
        raise Fault("subtype", template, part, *shown)


def _has_invariant(type_: t.Type) -> bool:
    return isinstance(type_, t.Named) and type_.invariant is not None


def _placed_parts(value: Value, target: t.Type) -> list[tuple[Value, t.Type]]:
    match target:
        case t.SetOf(element):
            return [(each, element) for each in ascending(value)]
        case t.SeqOf(element):
            return [(each, element) for each in value]
        case t.MapOf(key, mapped):
            assert isinstance(value, Map)
            return [pair for k in ascending(value) for pair in ((k, key), (value[k], mapped))]
        case t.Product() | t.Record():
            return list(zip(value[1:], t.components(target), strict=True))
    return []
