"""Likely values for an existential quantifier over collections, read off its predicate.

For `exists s : set of T & x in set s and old subset s` they include `old union {x}`. A poor guess
costs time and nothing else, because the quantifier still ranges over the whole type.
"""

from collections.abc import Callable, Collection, Iterator
from itertools import islice

from specc._model import build
from specc._model import expressions as e
from specc._model import types as t
from specc._model.operators import Op
from specc._model.subtyping import by_kind, is_subtype, members
from specc._model.traversal import free_names, walk

_MOST_WITNESSES = 12


def likely_witnesses(bind: e.Bind, predicate: e.Expr, visible: Collection[str]) -> list[e.Expr]:
    if not any(isinstance(p, t.SetOf | t.SeqOf | t.MapOf) for p in t.reachable_types(bind.type)):
        return (
            _extremes(bind, predicate, frozenset(visible)) if "number" in by_kind(bind.type) else []
        )
    return _Guesser(predicate, frozenset(visible)).values(build.var(bind), bind.type, 3)


def _extremes(bind: e.Bind, predicate: e.Expr, visible: frozenset[str]) -> list[e.Expr]:
    """A number beyond a set that it must avoid, and the ends of one in which it must be best."""
    parts = build.conjuncts(predicate)
    is_compared = any(isinstance(part, e.Binder) and part.form is e.Form.FORALL for part in parts)
    found = []
    for part in parts:
        match part:
            case e.Apply(Op.IN | Op.NOT_IN, (subject, numbers)) if (
                _is_same_place(subject, build.var(bind)) and free_names(numbers) <= visible
            ):
                if part.op is Op.NOT_IN:
                    padded = build.apply(
                        Op.UNION, numbers.type, numbers, build.set_of(build.integer(0))
                    )
                    last = build.apply(Op.FLOOR, t.INT, build.apply(Op.MAX, t.REAL, padded))
                    found.append(build.apply(Op.ADD, t.INT, last, build.integer(1)))
                elif is_compared:
                    found += [build.apply(op, t.REAL, numbers) for op in (Op.MIN, Op.MAX)]
    return found


def _erased(type_: t.Type) -> t.Type:
    return t.union_of(*members(type_))


def _is_same_place(a: e.Expr, b: e.Expr) -> bool:
    match a, b:
        case e.Narrow(inner), _:
            return _is_same_place(inner, b)
        case e.Var(), e.Var():
            return a.name == b.name
        case e.Field(), e.Field():
            return a.name == b.name and _is_same_place(a.target, b.target)
    return False


class _Guesser:
    def __init__(self, predicate: e.Expr, visible: frozenset[str]) -> None:
        nodes = [node for node in walk(predicate) if isinstance(node, e.Expr)]
        self._visible = visible
        self._known = [node for node in nodes if self._is_known(node) and free_names(node)]
        self._relations = [n for n in nodes if isinstance(n, e.Apply) and len(n.operands) == 2]

    def _is_known(self, expr: e.Expr) -> bool:
        return free_names(expr) <= self._visible

    def values(self, place: e.Expr, type_: t.Type, depth: int) -> list[e.Expr]:
        """Guesses for `place`, which is the bound variable or a field of it."""
        equated = self._partners(Op.EQUAL, lambda each: _is_same_place(each, place), either=True)
        alike = [each for each in self._known if _resembles(each.type, type_)]
        plain = {each.name if isinstance(each, e.Var) else each: each for each in alike}
        starts = list(plain.values())[:4]
        made = (
            guess
            for cover in by_kind(type_).values()
            for guess in self._made(place, cover, starts, depth)
        )
        return list(islice((*equated, *starts, *made), _MOST_WITNESSES))

    def _partners(
        self, op: Op, is_subject: Callable[[e.Expr], bool], *, either: bool = False
    ) -> list[e.Expr]:
        """Each known `x` for which `x op subject` stands in the predicate."""
        found = []
        for relation in (each for each in self._relations if each.op is op):
            left, right = relation.operands
            for other, subject in [(left, right), (right, left)][: 1 + either]:
                if is_subject(subject) and self._is_known(other):
                    found.append(other)
        return found

    def _made(
        self, place: e.Expr, cover: t.Type, starts: list[e.Expr], depth: int
    ) -> Iterator[e.Expr]:
        match cover:
            case t.SetOf():
                yield from self._sets(place, cover, starts)
            case t.MapOf():
                yield from self._maps(place, cover, starts)
            case t.SeqOf(element):
                yield build.apply(Op.SEQ, cover)
                for each in [x for x in self._known if _resembles(x.type, element)][:2]:
                    single = build.apply(Op.SEQ, cover, each)
                    yield from (single, *(build.apply(Op.CONCAT, cover, s, single) for s in starts))
            case t.Record() if depth:
                columns = [
                    self.values(e.Field(place, each.name, type=each.type), each.type, depth - 1)
                    for each in cover.fields
                ]
                for row in range(max(map(len, columns), default=1) if all(columns) else 0):
                    yield e.Make(cover, tuple(c[min(row, len(c) - 1)] for c in columns), type=cover)
            case _ if simplest := _simplest(cover):
                yield simplest

    def _sets(self, place: e.Expr, cover: t.Type, starts: list[e.Expr]) -> Iterator[e.Expr]:
        def is_place(expr: e.Expr) -> bool:
            return _is_same_place(expr, place)

        wanted = build.set_of(*self._partners(Op.IN, is_place))
        for part in self._partners(Op.SUBSET, is_place):
            wanted = build.apply(Op.UNION, cover, wanted, part)
        unwanted = build.set_of(*self._partners(Op.NOT_IN, is_place))
        yield wanted
        for start in starts:
            grown = build.apply(Op.UNION, cover, start, wanted)
            yield build.apply(Op.DIFFERENCE, cover, grown, unwanted)
        yield build.set_of()

    def _maps(self, place: e.Expr, cover: t.MapOf, starts: list[e.Expr]) -> Iterator[e.Expr]:
        def is_domain(expr: e.Expr) -> bool:
            return (
                isinstance(expr, e.Apply)
                and expr.op is Op.DOM
                and _is_same_place(expr.operands[0], place)
            )

        maplets: list[e.Expr] = []
        for relation in (each for each in self._relations if each.op is Op.EQUAL):
            match relation.operands:
                case e.Apply(Op.LOOKUP, (mapping, key)), value if _is_same_place(mapping, place):
                    maplets += [key, value] if self._is_known(key) and self._is_known(value) else []
        filler = next(filter(None, map(_simplest, by_kind(cover.value).values())), None)
        for key in self._partners(Op.IN, is_domain) if filler else ():
            maplets += [key, filler or key]
        wanted = build.apply(Op.MAP, cover, *maplets)
        unwanted = build.set_of(*self._partners(Op.NOT_IN, is_domain))
        for start in starts:
            grown = build.apply(Op.OVERRIDE, cover, start, wanted)
            yield build.apply(Op.DOMAIN_BY, cover, unwanted, grown)
        yield from (wanted, build.apply(Op.MAP, cover))


def _resembles(found: t.Type, wanted: t.Type) -> bool:
    return found != t.NEVER and is_subtype(found, _erased(wanted))


def _simplest(cover: t.Type) -> e.Expr | None:
    match members(cover)[0]:
        case t.Quote(name) as quote:
            return e.Literal(name, type=quote)
        case t.SetOf():
            return build.set_of()
        case t.SeqOf():
            return build.apply(Op.SEQ, cover)
        case t.MapOf():
            return build.apply(Op.MAP, cover)
        case other if other in t.NUMBERS:
            return build.integer(1)
        case other:
            return build.FALSE if other == t.BOOL else build.NIL if other == t.NIL else None
