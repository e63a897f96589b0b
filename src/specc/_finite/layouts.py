"""How a value is held in bits. Each value has one pattern, and whatever is absent is all zeros."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from specc._finite.circuit import FALSE, TRUE, Literal
from specc._finite.gates import Gates
from specc._model import types as t
from specc._runtime import values as v
from specc._smt import terms
from specc._smt.encoder import Encoder
from specc._smt.maps import listed_map
from specc._smt.merging import first_of
from specc._smt.sequences import listed_seq
from specc._smt.symbolic import (
    Scalar,
    Struct,
    Sym,
    as_map,
    as_number,
    as_seq,
    as_set,
    atom,
    equal,
    listed_set,
    of_kind,
    struct,
)
from specc._smt.terms import Term

Place = tuple[object, ...]
# The bits of a symbolic value, and the condition that the layout can hold it.
Written = tuple[list[Literal], Literal]


@dataclass(frozen=True)
class Wiring:
    encoder: Encoder
    gates: Gates

    def test(self, literal: Literal) -> Term:
        if literal in (FALSE, TRUE):
            return terms.truth(literal == TRUE)
        leaf = self.encoder.theory.constant("bit", terms.BOOL)
        self.gates.define_test(leaf, literal)
        return leaf


class Layout(ABC):
    width: int

    @abstractmethod
    def encode(self, value: v.Value) -> int:
        """Raises `KeyError` if the layout cannot hold the value."""

    @abstractmethod
    def decode(self, code: int) -> v.Value:
        """Ignores the bits above its own."""

    @abstractmethod
    def read(self, bits: Sequence[Literal], wiring: Wiring) -> Sym: ...

    @abstractmethod
    def write(self, value: Sym, wiring: Wiring) -> Written: ...

    @abstractmethod
    def places(self, place: Place) -> Iterator[Place]: ...


class Atom(Layout):
    """One of a list of values, by its position in binary."""

    def __init__(self, values: Sequence[v.Value]) -> None:
        self._values = values
        self._codes = {value: code for code, value in enumerate(values)}
        self.width = max(0, len(values) - 1).bit_length()

    def encode(self, value: v.Value) -> int:
        return self._codes[value]

    def decode(self, code: int) -> v.Value:
        return self._values[code & ((1 << self.width) - 1)]

    def read(self, bits: Sequence[Literal], wiring: Wiring) -> Sym:
        all_of = wiring.gates.circuit.all_of
        values = [wiring.encoder.values.embed(value) for value in self._values]
        tests = [
            all_of(bit ^ 1 ^ (code >> place & 1) for place, bit in enumerate(bits))
            for code in range(len(values))
        ]
        leaves = [x.term if isinstance(x, Scalar) else x.origin for x in values]
        sorts = {(x.kind, leaf and leaf.sort) for x, leaf in zip(values, leaves, strict=True)}
        if len(values) < 2 or len(sorts) > 1 or leaves[0] is None or leaves[0].sort is terms.BOOL:
            return first_of(
                [(wiring.test(x), value) for x, value in zip(tests, values, strict=True)]
            )
        leaf = wiring.encoder.theory.constant("value", leaves[0].sort)
        wiring.gates.define_table(leaf, zip(filter(None, leaves), tests, strict=True))
        return atom(values[0].kind, leaf)

    def write(self, value: Sym, wiring: Wiring) -> Written:
        any_of, embed = wiring.gates.circuit.any_of, wiring.encoder.values.embed
        tests = [wiring.gates.literal(equal(value, embed(each))) for each in self._values]
        bits = [
            any_of(test for code, test in enumerate(tests) if code >> place & 1)
            for place in range(self.width)
        ]
        return bits, any_of(tests)

    def places(self, place: Place) -> Iterator[Place]:
        return (place for _ in range(self.width))


class Row(Layout):
    """A record or tuple: its fields side by side."""

    def __init__(
        self, tag: t.Record | v.Tag, names: Sequence[object], parts: Sequence[Layout]
    ) -> None:
        self._tag = tag
        self._kind = tag if isinstance(tag, t.Record) else len(parts)
        self._names = names
        self.parts = parts
        self.starts = [sum(part.width for part in parts[:index]) for index in range(len(parts))]
        self.width = sum(part.width for part in parts)

    def encode(self, value: v.Value) -> int:
        fields = zip(self.parts, self.starts, value[1:], strict=True)
        return sum(part.encode(field) << start for part, start, field in fields)

    def decode(self, code: int) -> v.Value:
        pairs = zip(self.parts, self.starts, strict=True)
        return v.tagged(self._tag, *(part.decode(code >> start) for part, start in pairs))

    def read(self, bits: Sequence[Literal], wiring: Wiring) -> Struct:
        pairs = zip(self.parts, self.starts, strict=True)
        return struct(self._kind, [p.read(bits[at : at + p.width], wiring) for p, at in pairs])

    def write(self, value: Sym, wiring: Wiring) -> Written:
        whole = of_kind(value, self._kind)[1]
        if not isinstance(whole, Struct):
            return [FALSE] * self.width, FALSE
        written = [part.write(whole.part(index), wiring) for index, part in enumerate(self.parts)]
        fits = wiring.gates.circuit.all_of(fit for _, fit in written)
        return [bit for bits, _ in written for bit in bits], fits

    def places(self, place: Place) -> Iterator[Place]:
        for name, part in zip(self._names, self.parts, strict=True):
            yield from part.places((*place, name))


class Slots(Layout):
    """A set, map or sequence. For each key, a bit for its presence and then any value."""

    def __init__(self, kind: str, keys: Sequence[v.Value], value: Layout) -> None:
        self._kind = kind
        self._keys = keys
        self._value = value
        self._step = 1 + value.width
        self._starts = {key: index * self._step for index, key in enumerate(keys)}
        self.width = len(keys) * self._step

    def encode(self, value: v.Value) -> int:
        if self._kind == "set":
            return sum(1 << self._starts[key] for key in value)
        entries = value.items() if self._kind == "map" else enumerate(value, 1)
        return sum((self._value.encode(x) << 1 | 1) << self._starts[key] for key, x in entries)

    def decode(self, code: int) -> v.Value:
        present = {
            key: code >> start + 1 for key, start in self._starts.items() if code >> start & 1
        }
        if self._kind == "set":
            return frozenset(present)
        entries = v.Map({key: self._value.decode(rest) for key, rest in present.items()})
        return entries if self._kind == "map" else tuple(entries.values())

    def read(self, bits: Sequence[Literal], wiring: Wiring) -> Sym:
        theory, embed = wiring.encoder.theory, wiring.encoder.values.embed
        entries = [
            (
                wiring.test(bits[at]),
                embed(key),
                self._value.read(bits[at + 1 : at + self._step], wiring),
            )
            for key, at in self._starts.items()
        ]
        if self._kind == "set":
            return listed_set(theory, [(present, key) for present, key, _ in entries])
        if self._kind == "map":
            return listed_map(theory, entries)
        length = terms.ZERO
        for present, index, _ in entries:
            length = terms.ite(present, as_number(index), length)
        return listed_seq(theory, [value for _, _, value in entries], length)

    def write(self, value: Sym, wiring: Wiring) -> Written:
        theory, gates, circuit = wiring.encoder.theory, wiring.gates, wiring.gates.circuit
        sequence, mapping = as_seq(theory, value), as_map(theory, value)
        members = as_set(theory, value) if self._kind == "set" else mapping.keys
        members = sequence.indices if self._kind == "seq" else members
        keys = [wiring.encoder.values.embed(key) for key in self._keys]
        room = listed_set(theory, [(terms.TRUE, key) for key in keys])
        fits, bits = gates.literal(members.every(room.contains)), []
        for key in keys:
            present = gates.literal(members.contains(key))
            own, fit = [FALSE] * self._value.width, TRUE
            if present != FALSE and self._kind != "set":
                held = sequence.at(as_number(key)) if self._kind == "seq" else mapping.at(key)
                own, fit = self._value.write(held, wiring)
            bits += [present, *(circuit.both(present, bit) for bit in own)]
            fits = circuit.both(fits, circuit.either(present ^ 1, fit))
        return bits, fits

    def places(self, place: Place) -> Iterator[Place]:
        for key in self._keys:
            yield (*place, key)
            yield from self._value.places((*place, key))
