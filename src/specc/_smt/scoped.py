"""Unknown values with at most a few members in each collection, for finding counterexamples.

They need no quantifiers and are easy to read back. Nothing is ever proved with them.
"""

from collections.abc import Callable, Iterable

from specc._model import types as t
from specc._model.subtyping import Kind
from specc._smt import arithmetic, terms
from specc._smt.maps import listed_map
from specc._smt.sequences import listed_seq
from specc._smt.shapes import Shapes, alternatives, covers, is_recursive
from specc._smt.symbolic import Scalar, Sym, atom, equal, listed_set, struct
from specc._smt.terms import Sort, Term
from specc._smt.theory import Inexpressible, Theory


class Scoped:
    def __init__(self, theory: Theory, shapes: Shapes, scope: int) -> None:
        self._theory = theory
        self._shapes = shapes
        self._scope = scope
        self.leaves: list[Term] = []
        self._absences: list[tuple[int, Term]] = []
        self._level = 0
        self.numbers: list[Term] = []

    def unknown(self, type_: t.Type, hint: str) -> Sym:
        value = self._within(type_, hint, self._scope + 1)
        if value is None:
            raise Inexpressible(f"{hint} has no small value")
        return value

    @property
    def absences(self) -> list[Term]:
        """Each is true of a smaller value. Those of the outermost collections come first."""
        return [term for _, term in sorted(self._absences, key=lambda each: each[0])]

    def _wish(self, absences: Iterable[Term]) -> None:
        self._absences += ((self._level, each) for each in absences)

    def like(self, value: Scalar, hint: str) -> Scalar:
        """An unknown of the same kind and sort."""
        copy = Scalar(value.kind, self._leaf(hint, value.term.sort))
        if value.kind == "number":
            self.numbers.append(copy.term)
        return copy

    def _leaf(self, hint: str, sort: Sort) -> Term:
        self._theory.spend(4)
        self.leaves.append(self._theory.constant(hint, sort))
        return self.leaves[-1]

    def _within(self, type_: t.Type, hint: str, depth: int) -> Sym | None:
        """None if every value of the type is nested more deeply than `depth`."""
        kinds = covers(type_)
        if any(
            isinstance(each, t.Named | t.Record) and is_recursive(each) for each in (type_, *kinds)
        ):
            depth -= 1
        parts = {
            kind: part
            for kind, cover in kinds.items()
            if (part := self._of_kind(kind, cover, hint, depth))
        }
        if len(parts) <= 1:
            return next(iter(parts.values()), None)
        return alternatives(type_, list(parts), self._leaf(hint, terms.INT), parts.__getitem__)

    def _of_kind(self, kind: Kind, cover: t.Type, hint: str, depth: int) -> Sym | None:
        def inner(type_: t.Type) -> Sym | None:
            self._level += 1
            part = self._within(type_, hint, depth) if depth >= 0 else None
            self._level -= 1
            return part

        match cover:
            case t.Record() | t.Product():
                parts = [inner(each) for each in t.components(cover)]
                return struct(kind, [part for part in parts if part]) if all(parts) else None
            case t.SetOf(element):
                return listed_set(self._theory, self._members(element, inner, hint))
            case t.MapOf(key, value):
                keys = self._members(key, inner, hint)
                entries = [(guard, k, v) for guard, k in keys if (v := inner(value))]
                return listed_map(self._theory, entries)
            case t.SeqOf(element) if not self._shapes.is_name(cover):
                values = list(filter(None, (inner(element) for _ in range(self._scope))))
                length = self._leaf(hint, terms.INT)
                self._theory.assume(
                    arithmetic.between(terms.ZERO, length, terms.numeral(len(values)))
                )
                self._wish(arithmetic.at_most(length, terms.numeral(n)) for n in range(len(values)))
                return listed_seq(self._theory, values, length)
            case t.FunctionType():
                raise Inexpressible(f"{hint} is a function")
        term = self._leaf(hint, self._shapes.sort(cover))
        if kind == "number":
            self.numbers.append(term)
        elif kind == "char":
            self._wish([arithmetic.between(terms.numeral(97), term, terms.numeral(122))])
        return atom(kind, term)

    def _members(
        self, element: t.Type, inner: Callable[[t.Type], Sym | None], hint: str
    ) -> list[tuple[Term, Sym]]:
        fixed = self._shapes.all_values(element)
        values = fixed or list(filter(None, (inner(element) for _ in range(self._scope))))
        members = [(self._leaf(hint, terms.BOOL), value) for value in values]
        self._wish(terms.not_(present) for present, _ in reversed(members))
        for position, (present, value) in enumerate(() if fixed else members):
            # Distinct members at the front: the same values, in far fewer arrangements.
            for earlier_present, earlier in members[:position]:
                ordered = terms.and_(earlier_present, terms.not_(equal(earlier, value)))
                self._theory.assume(terms.implies(present, ordered))
        return members
