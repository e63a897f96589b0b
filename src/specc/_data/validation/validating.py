"""The check of a model's constants against their types, and then against its assumptions."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from specc._data.loading import Dataset
from specc._data.origins import Origin, by_value, members_of
from specc._data.validation.describing import Describer
from specc._data.validation.faults import FaultFinder
from specc._data.validation.frames import Frame, Witness
from specc._data.validation.tracing import Tracer
from specc._data.validation.violations import Rule, Violation, rows_of
from specc._model import types as t
from specc._model.declarations import Constant, Machine
from specc._model.dependence import assumptions_in_force
from specc._model.printer import show_type
from specc._model.subtyping import members
from specc._runtime.errors import LimitExceeded, MissingValue, Undecided, Undefined
from specc._runtime.runtime import Runtime, Settings, Solver
from specc._runtime.values import Map, Tagged, Value


@dataclass(frozen=True)
class Report:
    violations: list[Violation]
    # How many of each were checked.
    types: int
    assumptions: int


def validate(
    machine: Machine,
    settings: Settings,
    data: Dataset,
    solver: Solver,
    seconds: float,
    only: Collection[str] | None = None,
) -> Report:
    """`seconds` is the limit of one evaluation. Raises `MissingValue` if a rule lacks its data.

    `only` names the assumptions to check, if not all.
    """
    validator = _Validator(machine, settings, data, solver, seconds)
    for constant in machine.visible_constants():
        validator.check_constant(constant)
    in_force = assumptions_in_force(machine, settings.constants)
    assumptions = [each for each in in_force if only is None or each.name in only]
    for clause in assumptions:
        rule = Rule("assumption", clause.name, clause.description, clause.span)
        for fault in validator.finder.faults(clause.condition, Frame()):
            validator.describer.tell(rule, fault)
    found = validator.describer.violations
    order = {rule: index for index, rule in enumerate(dict.fromkeys(each.rule for each in found))}

    def position(violation: Violation) -> tuple[object, ...]:
        rows = [(x.sheet.file, x.sheet.name or "", x.numbers) for x in violation.places]
        return order[violation.rule], rows, violation.details

    return Report(sorted(found, key=position), len(validator.invariants), len(assumptions))


class _Validator:
    def __init__(
        self, machine: Machine, settings: Settings, data: Dataset, solver: Solver, seconds: float
    ) -> None:
        self._constants = dict(settings.constants)
        own = Settings(self._constants, settings.sizes)
        self._runtime = Runtime(machine, own, solver=solver, seconds=seconds)
        self._lenient = Runtime(machine, own, solver=solver, seconds=seconds, checked=False)
        self._tracer = Tracer(self._runtime, data.origins)
        self._read = data.values
        self.finder = FaultFinder(self._tracer)
        self.describer = Describer(self._tracer, data.members.spellings())
        self.invariants: set[t.Named] = set()
        self._restricts: dict[t.Type, bool] = {}

    def check_constant(self, constant: Constant) -> None:
        rule = Rule("constant", constant.name, None, constant.span)
        told = len(self.describer.violations)
        try:
            value, error = self._value(constant)
            origin = self._tracer.constant(constant)
            self._check(value, origin, constant.type, rule, trusted=constant in self._read)
            if error and len(self.describer.violations) == told:
                raise error
        except MissingValue:
            # A rule that needs the value asks for it.
            return
        except (Undefined, Undecided, LimitExceeded) as failure:
            undecided = not isinstance(failure, Undefined)
            reason = (
                f"it {'could not be checked' if undecided else 'is undefined'}: {failure.message}"
            )
            self.describer.add(Violation(rule, reason, failure.span, {}, [], undecided))

    def _value(self, constant: Constant) -> tuple[Value, Undefined | None]:
        """A constant that is put together from data may break its type, and is still to be seen."""
        try:
            return self._runtime.constant(constant), None
        except Undefined as error:
            if error.kind != "subtype":
                raise
            self._constants[constant] = self._lenient.constant(constant)
            return self._constants[constant], error

    def _is_restricted(self, type_: t.Type) -> bool:
        """Whether reading leaves anything about this type to be checked."""
        if type_ not in self._restricts:
            self._restricts[type_] = any(
                getattr(each, quality, None)
                for each in t.reachable_types(type_)
                for quality in ("invariant", "nonempty", "injective")
            )
        return self._restricts[type_]

    def _check(
        self, value: Value, origin: Origin, type_: t.Type, rule: Rule, *, trusted: bool
    ) -> None:
        """`rule` is that of the nearest type with a name. `trusted` values have the right kinds."""
        if trusted and not self._is_restricted(type_):
            return
        if isinstance(type_, t.Named):
            rule = Rule("type", type_.name, None, type_.span)
            self._check(value, origin, type_.base, rule, trusted=trusted)
            self._check_invariant(value, origin, type_, rule)
        elif isinstance(type_, t.Union):
            fitting = [each for each in type_.members if self._is_like(value, each)]
            if not fitting:
                self._refuse(rule, f"this is not of type {show_type(type_)}", value, origin)
            elif len(fitting) == 1 or not self._belongs(value, type_):
                self._check(value, origin, fitting[0], rule, trusted=trusted)
        elif not t.components(type_) or isinstance(type_, t.FunctionType):
            if not self._belongs(value, type_):
                self._refuse(rule, f"this is not of type {show_type(type_)}", value, origin)
        else:
            self._check_collection(value, origin, type_, rule)
            for part, place, part_type in self._parts(value, origin, type_, trusted=trusted):
                self._check(part, place, part_type, rule, trusted=trusted)

    def _belongs(self, value: Value, type_: t.Type) -> bool:
        try:
            return self._runtime.belongs(value, type_)
        except Undefined:
            return False

    def _is_like(self, value: Value, type_: t.Type) -> bool:
        """Whether only an invariant or the like could keep the value out of the type."""
        for shape in members(type_):
            if isinstance(shape, t.Record):
                like = type(value) is Tagged and value[0] is shape
            elif isinstance(shape, t.Product):
                like = self._belongs(value, t.Product((t.ANY,) * len(shape.items)))
            elif kind := {t.SetOf: frozenset, t.SeqOf: tuple, t.MapOf: Map}.get(type(shape)):
                like = type(value) is kind
            else:
                like = self._belongs(value, shape)
            if like:
                return True
        return False

    def _parts(
        self, value: Value, origin: Origin, type_: t.Type, *, trusted: bool
    ) -> Iterator[tuple[Value, Origin, t.Type]]:
        types = t.components(type_)
        if isinstance(type_, t.Record | t.Product):
            for position, each in enumerate(types, start=1):
                yield value[position], origin.part(position), each
            return
        if isinstance(type_, t.MapOf):
            yield from ((key, origin.key(key), type_.key) for key in value)
        if not trusted or self._is_restricted(types[-1]):
            yield from ((*each, types[-1]) for each in members_of(value, origin))

    def _check_collection(self, value: Value, origin: Origin, type_: t.Type, rule: Rule) -> None:
        if isinstance(type_, t.SetOf | t.SeqOf) and type_.nonempty and not value:
            self._refuse(rule, f"a {show_type(type_)} may not be empty", value, origin)
        if isinstance(type_, t.MapOf) and type_.injective:
            shared = by_value(members_of(value, origin))
            counts = Counter(value.values())
            for each in (each for each in shared if counts[each] > 1):
                self._refuse(rule, "two keys of an inmap have one value", each, shared[each])

    def _refuse(self, rule: Rule, reason: str, value: Value, origin: Origin) -> None:
        place = origin.place
        header = place and place.sheet.headers.get(place.column or 0)
        values = {header or "value": self.describer.text(value)}
        self.describer.add(Violation(rule, reason, rule.span, values, rows_of([origin])), [value])

    def _check_invariant(self, value: Value, origin: Origin, named: t.Named, rule: Rule) -> None:
        if named.invariant and named.invariant.body:
            self.invariants.add(named)
            subject = Witness(named.invariant.parameters[0].name, value, origin)
            frame = Frame().witnessing(subject).assuming(named.invariant.body)
            for fault in self.finder.faults(named.invariant.body, frame):
                self.describer.tell(rule, fault)
