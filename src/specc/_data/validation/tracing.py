"""Where in the data the value of an expression came from. The runtime gives every value."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, TypeVar

from specc._data.origins import UNKNOWN, Datum, Origin, by_value, members_of, merged
from specc._data.validation.frames import Binding, Frame, Witness
from specc._model import expressions as e
from specc._model import types as t
from specc._model.declarations import Constant
from specc._model.operators import Op
from specc._model.subtyping import members
from specc._model.traversal import free_names
from specc._runtime.errors import EvaluationError
from specc._runtime.runtime import Runtime
from specc._runtime.values import TRUE, Map, Value

_T = TypeVar("_T")
_MOST_CALLS = 20
_MOST_CANDIDATES = 500_000
# Their results are made of the members of their operands; or of the members of those.
_GATHERING = (Op.UNION, Op.ELEMS, Op.RNG)
_FLATTENING = (Op.DUNION, Op.DINTER, Op.CONC, Op.MERGE)
# Their results are some of the members or entries of one operand.
_FILTERING = {
    **dict.fromkeys((Op.DIFFERENCE, Op.RANGE_TO, Op.RANGE_BY), 0),
    **dict.fromkeys((Op.DOMAIN_TO, Op.DOMAIN_BY), 1),
}


class Tracer:
    def __init__(self, runtime: Runtime, origins: Mapping[Constant, Origin]) -> None:
        self.runtime = runtime
        self._constants = dict(origins)
        self._kept: dict[tuple[object, ...], tuple[Any, list[Binding]]] = {}
        self._is_large: dict[e.Expr, bool] = {}
        self._calls = 0

    def _once(self, job: str, expr: e.Expr, frame: Frame, compute: Callable[[], _T]) -> _T:
        """Many violations may each ask about one whole table, which must not cost a pass each."""
        read = [frame.bindings[name] for name in free_names(expr) if name in frame.bindings]
        key = (job, expr, *(id(part) for each in read for part in each[:2]))
        if key not in self._kept:
            self._kept[key] = compute(), read
        found: _T = self._kept[key][0]
        return found

    def value(self, expr: e.Expr, frame: Frame) -> Value:
        if expr not in self._is_large:
            kinds = t.SetOf | t.SeqOf | t.MapOf
            is_collection = any(isinstance(each, kinds) for each in members(expr.type))
            self._is_large[expr] = is_collection and isinstance(expr, e.Apply | e.Binder | e.Call)
        if not self._is_large[expr]:
            return self.runtime.evaluate(expr, frame.values)
        return self._once("value", expr, frame, lambda: self.runtime.evaluate(expr, frame.values))

    def binding(self, expr: e.Expr, frame: Frame) -> Binding:
        return Binding(self.value(expr, frame), self.origin(expr, frame), frame.read_by(expr))

    def called(self, call: e.Call, frame: Frame) -> Frame:
        names = (each.name for each in call.function.parameters)
        bound = (self.binding(each, frame) for each in call.arguments)
        return frame.binding(dict(zip(names, bound, strict=True)), only=True)

    def witnessed(self, binds: Sequence[e.Bind], row: Sequence[Value], frame: Frame) -> Frame:
        inner = frame
        for bind, value in zip(binds, row, strict=True):
            if bind.domain:
                origin = self._as_set(bind.domain, frame).part(value)
                inner = inner.witnessing(
                    Witness(bind.name, value, origin), frame.read_by(bind.domain)
                )
            else:
                inner = inner.witnessing(Witness(bind.name, value, UNKNOWN))
        return inner

    def _as_set(self, domain: e.Expr, frame: Frame) -> Origin:
        if not any(isinstance(each, t.SeqOf) for each in members(domain.type)):
            return self.origin(domain, frame)
        return self._once(
            "members", domain, frame, lambda: Origin(None, by_value(self._members(domain, frame)))
        )

    def _members(self, expr: e.Expr, frame: Frame) -> Iterator[Datum]:
        return members_of(self.value(expr, frame), self.origin(expr, frame))

    def constant(self, constant: Constant) -> Origin:
        if constant not in self._constants:
            self._constants[constant] = UNKNOWN
            definition = constant.value or constant.default
            if definition and (constant.value or constant not in self.runtime.settings.constants):
                self._constants[constant] = self.origin(definition, Frame())
        return self._constants[constant]

    def origin(self, expr: e.Expr, frame: Frame) -> Origin:
        try:
            return self._origin(expr, frame)
        except EvaluationError:
            return UNKNOWN

    def _origin(self, expr: e.Expr, frame: Frame) -> Origin:
        match expr:
            case e.Var(name) if name in frame.bindings:
                return frame.bindings[name].origin
            case e.Const(constant):
                return self.constant(constant)
            case e.Narrow(inner) | e.Update(inner):
                return self.origin(inner, frame)
            case e.Field(target, name):
                position = name if isinstance(name, int) else self._position(target, name, frame)
                return self.origin(target, frame).part(position)
            case e.Apply(Op.LOOKUP | Op.INDEX, (target, key)):
                return self.origin(target, frame).part(self.value(key, frame))
            case e.Apply(Op.HD, (target,)):
                return self.origin(target, frame).part(1)
            case e.If(condition, then, otherwise):
                return self.origin(
                    then if self.value(condition, frame) is TRUE else otherwise, frame
                )
            case e.Let(name, bound, body):
                return self.origin(body, frame.binding({name: self.binding(bound, frame)}))
            case e.Make(_, parts) | e.Apply(Op.TUPLE | Op.SEQ, parts):
                return _made_of([self.origin(each, frame) for each in parts])
            case e.Apply() | e.Binder() | e.Call() if expr.type != t.BOOL:
                return self._once("origin", expr, frame, lambda: self._computed(expr, frame))
        return UNKNOWN

    def _position(self, target: e.Expr, name: str, frame: Frame) -> int:
        record: t.Record = self.value(target, frame)[0]
        return (record.index(name) or 0) + 1

    def _computed(self, expr: e.Apply | e.Binder | e.Call, frame: Frame) -> Origin:
        if isinstance(expr, e.Apply):
            return self._applied(expr, frame)
        if isinstance(expr, e.Binder):
            return self._comprehended(expr, frame)
        if not expr.function.body or self._calls >= _MOST_CALLS:
            return UNKNOWN
        self._calls += 1
        try:
            return self.origin(expr.function.body, self.called(expr, frame))
        finally:
            self._calls -= 1

    def _applied(self, expr: e.Apply, frame: Frame) -> Origin:
        op, operands = expr.op, expr.operands
        if op in _FILTERING:
            return self.origin(operands[_FILTERING[op]], frame)
        origins = [self.origin(each, frame) for each in operands]
        if all(each is UNKNOWN for each in origins):
            return UNKNOWN
        first = origins[0]
        if op is Op.DOM:
            return merged(Origin(None, each.keys or {}) for each in first.each())
        if op in (Op.INTER, Op.MUNION):
            return merged(origins)
        if op in (Op.ADD, Op.SUBTRACT, Op.NEGATE, Op.ABS, Op.MULTIPLY, Op.DIVIDE, Op.TOKEN):
            # An index that is computed names no row by itself, so only a cell's origin is kept.
            return merged(each for each in origins if each.place and each.place.column)
        values = [self.value(each, frame) for each in operands]
        data = list(zip(values, origins, strict=True))
        if op is Op.SET:
            return Origin(None, by_value(data))
        if op is Op.INDS:
            return Origin(None, {i: first.part(i) for i in range(1, len(values[0]) + 1)})
        if op is Op.OVERRIDE:
            return _joined(data, self.value(expr, frame))
        if op in _FLATTENING:
            return _joined(list(members_of(*data[0])), self.value(expr, frame))
        if op in (*_GATHERING, Op.CONCAT):
            return _joined(data, self.value(expr, frame))
        if op in (Op.TL, Op.REVERSE, Op.SLICE):
            items = [origin for _, origin in members_of(*data[0])]
            start = max(0, -(-values[1] // 1) - 1) if op is Op.SLICE else 1
            return Origin(None, items[::-1] if op is Op.REVERSE else items[start:])
        return UNKNOWN

    def _comprehended(self, expr: e.Binder, frame: Frame) -> Origin:
        is_single = expr.form in (e.Form.IOTA, e.Form.CHOICE)
        limit = 1 if is_single else _MOST_CANDIDATES
        data: list[Datum] = []
        for inner in self._candidates(expr, frame, limit):
            origin = self.origin(expr.body, inner)
            if origin is UNKNOWN:
                origin = merged(each.origin for each in inner.witnesses[len(frame.witnesses) :])
            data.append((self.value(expr.body, inner), origin))
        if is_single:
            return data[0][1] if data else UNKNOWN
        if expr.form is e.Form.MAP:
            keys = by_value((pair[1], origin.part(1)) for pair, origin in data)
            return Origin(None, by_value((pair[1], x.part(2)) for pair, x in data), keys)
        return Origin(None, by_value(data) if expr.form is e.Form.SET else [x for _, x in data])

    def _candidates(self, expr: e.Binder, frame: Frame, limit: int) -> Iterator[Frame]:
        bind = expr.binds[0]
        if (
            expr.form is e.Form.SEQ
            and bind.domain
            and type(self.value(bind.domain, frame)) is tuple
        ):
            for value, origin in self._members(bind.domain, frame):
                inner = frame.witnessing(Witness(bind.name, value, origin))
                if self.value(expr.predicate, inner) is TRUE:
                    yield inner
        else:
            for row in self.runtime.solutions(
                expr.binds, expr.predicate, frame.values, limit
            ).values:
                yield self.witnessed(expr.binds, row, frame)


def _made_of(parts: list[Origin]) -> Origin:
    """A record or tuple that is made of the cells of one row stands for that row."""
    if all(each is UNKNOWN for each in parts):
        return UNKNOWN
    places = [each.place for each in parts if each.place and each.place.row]
    rows = {place[:2] for place in places}
    whole = Origin(places[0]._replace(column=None) if len(rows) == 1 else None, parts)
    whole.parent = next((each.parent for each in parts if each.place and whole.place), None)
    return whole


def _joined(collections: list[Datum], result: Value) -> Origin:
    if isinstance(result, Map):
        keys = {key: origin.key(key) for value, origin in collections for key in value}
        parts = {key: origin.part(key) for value, origin in collections for key in value}
        return Origin(None, parts, keys)
    data = [each for collection in collections for each in members_of(*collection)]
    return Origin(None, by_value(data) if isinstance(result, frozenset) else [x for _, x in data])
