"""Which values to make room for: all those of a small type, and otherwise those that are seen."""

from collections.abc import Iterable, Sequence
from contextlib import suppress

from specc._finite.circuit import NotFinite
from specc._finite.layouts import Atom, Layout, Row, Slots
from specc._model import build
from specc._model import expressions as e
from specc._model import types as t
from specc._model.bounds import is_finite
from specc._model.subtyping import by_kind
from specc._runtime.errors import EvaluationError
from specc._runtime.notation import ascending
from specc._runtime.runtime import Runtime, State
from specc._runtime.values import Tag, Value
from specc._smt.encoder import Encoder
from specc._smt.symbolic import Sym

MOST_VALUES = 1024


class Domains:
    def __init__(self, runtime: Runtime) -> None:
        self._runtime = runtime
        self._of_type: dict[t.Type, list[Value] | None] = {}
        # Whether any layout so far was made from the values seen.
        self.has_guessed = False

    def all_values(self, type_: t.Type) -> list[Value] | None:
        if type_ not in self._of_type:
            self._of_type[type_] = None
            with suppress(EvaluationError):
                if is_finite(type_):
                    binds = [e.Bind("value", type_, None)]
                    found = self._runtime.solutions(binds, build.TRUE, {}, MOST_VALUES + 1)
                    if found.complete and len(found.values) <= MOST_VALUES:
                        self._of_type[type_] = [value for (value,) in found.values]
        return self._of_type[type_]

    def lend_to(self, encoder: Encoder, most: int = MOST_VALUES) -> None:
        """Lets the encoder range over each small type without a quantifier."""

        def listing(type_: t.Type) -> list[Sym] | None:
            values = self.all_values(type_) or []
            return list(map(encoder.values.embed, values)) if len(values) <= most else None

        encoder.shapes.listing = listing

    def state_layout(self, seen: Sequence[State]) -> Row:
        variables = self._runtime.machine.state
        parts = [
            self._layout(x.type, [state[i] for state in seen]) for i, x in enumerate(variables)
        ]
        return Row(Tag.TUPLE, [each.name for each in variables], parts)

    def _layout(self, type_: t.Type, seen: Sequence[Value]) -> Layout:
        seen, covers = list(dict.fromkeys(seen)), list(by_kind(type_).values())
        match covers:
            case [t.Record() | t.Product() as cover] if not t.is_nested(cover):
                types = t.components(cover)
                parts = [
                    self._layout(x, [each[i] for each in seen]) for i, x in enumerate(types, 1)
                ]
                if isinstance(cover, t.Record):
                    return Row(cover, [field.name for field in cover.fields], parts)
                return Row(Tag.TUPLE, range(1, len(parts) + 1), parts)
            case [t.SetOf(element)]:
                return Slots("set", self._values(element, _inside(seen)), Atom([None]))
            case [t.MapOf(key, value)] if not t.is_nested(value):
                held = self._layout(value, _inside(each.values() for each in seen))
                return Slots("map", self._values(key, _inside(seen)), held)
            case [t.SeqOf(element)] if "char" not in by_kind(element) and not t.is_nested(element):
                self.has_guessed = True
                longest = max(map(len, seen), default=0)
                return Slots("seq", range(1, longest + 1), self._layout(element, _inside(seen)))
        return Atom(self._values(type_, seen))

    def _values(self, type_: t.Type, seen: Sequence[Value]) -> Sequence[Value]:
        if (values := self.all_values(type_)) is not None:
            return values
        self.has_guessed = True
        values = list(ascending(set(seen)))
        if values and all(isinstance(value, int) for value in values):
            # A counter will go on counting, so leave it as much room as its bits give.
            low, span = values[0], values[-1] - values[0]
            size = 1 << span.bit_length()
            values = (
                list(range(low, low + size))
                if size <= min(MOST_VALUES, 4 * len(values))
                else values
            )
        if len(values) > MOST_VALUES:
            raise NotFinite("a part of its state takes too many values")
        return values


def _inside(collections: Iterable[Iterable[Value]]) -> list[Value]:
    return [member for each in collections for member in each]
