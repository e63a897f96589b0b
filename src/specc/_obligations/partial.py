"""What each partial operator and form demands of its operands."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from specc._model import build
from specc._model import expressions as e
from specc._model import types as t
from specc._model.bounds import candidates, is_finite
from specc._model.mathematics import DOMAINS
from specc._model.operators import Op
from specc._model.printer import as_written, show_expr
from specc._model.subtyping import by_kind, element_type, is_subtype
from specc._model.traversal import free_names, fresh_name, substitute

_LONGEST_QUOTE = 60
_LONGEST_PAIRWISE = 4


@dataclass(frozen=True)
class Demand:
    kind: str
    goal: e.Expr
    reason: str
    obstacle: str | None = None


def quoted(expr: e.Expr) -> str:
    """A short form of an expression, as the user wrote it."""
    text = as_written(expr)
    return f"`{text if len(text) <= _LONGEST_QUOTE else text[: _LONGEST_QUOTE - 3] + '...'}`"


def operator_demand(expr: e.Apply) -> Demand | None:
    match expr.op, expr.operands:
        case Op.DIVIDE | Op.DIV | Op.REM | Op.MOD, (_, divisor):
            if not (isinstance(divisor, e.Literal) and divisor.value):
                goal = build.relation(Op.UNEQUAL, divisor, build.integer(0))
                return Demand("division", goal, f"the divisor {quoted(divisor)} is not zero")
        case Op.EXPONENT, (base, exponent) if not is_subtype(exponent.type, t.NAT):
            nonzero = build.relation(Op.UNEQUAL, base, build.integer(0))
            natural = build.relation(Op.AT_LEAST, exponent, build.integer(0))
            reason = f"{quoted(expr)} is not a negative power of zero"
            return Demand("division", build.disjunction([nonzero, natural]), reason)
        case op, (argument,) if op in DOMAINS:
            domain = DOMAINS[op]
            goal = build.conjunction(
                build.relation(relation, argument, build.integer(limit))
                for relation, limit in domain.limits
            )
            return Demand("argument", goal, f"the argument of {quoted(expr)} is {domain.words}")
        case Op.HD | Op.TL | Op.DINTER | Op.MAX | Op.MIN, (collection,):
            return _nonempty(collection)
        case Op.INDEX, (sequence, index):
            goal = build.relation(Op.IN, index, _indices(sequence))
            return Demand("index", goal, f"{quoted(index)} is an index of {quoted(sequence)}")
        case Op.MODIFY, (sequence, changes):
            goal = build.relation(Op.SUBSET, _domain(changes), _indices(sequence))
            return Demand("index", goal, f"only indices of {quoted(sequence)} are changed")
        case Op.LOOKUP, (mapping, key):
            goal = build.relation(Op.IN, key, _domain(mapping))
            return Demand("domain", goal, f"{quoted(key)} is in the domain of {quoted(mapping)}")
        case Op.COMPOSE, (outer, inner):
            goal = build.relation(Op.SUBSET, _range(inner), _domain(outer))
            reason = f"the range of {quoted(inner)} lies in the domain of {quoted(outer)}"
            return Demand("domain", goal, reason)
        case Op.ITERATE, (mapping, count):
            return _iterable(mapping, count)
        case Op.INVERSE, (mapping,):
            return _injective(mapping)
        case Op.MAP, operands:
            return _distinct_keys(expr, operands[::2], operands[1::2])
        case Op.MUNION, (left, right):
            reason = f"{quoted(left)} and {quoted(right)} agree on the keys that they share"
            return Demand("compatible", _compatible(left, right), reason)
        case Op.MERGE, (maps,):
            a, b = _pair("m", maps)
            goal = build.forall([a, b], _compatible(build.var(a), build.var(b)))
            return Demand("compatible", goal, f"the maps of {quoted(maps)} agree on shared keys")
    return None


def binder_demands(expr: e.Binder) -> Iterator[Demand]:
    if expr.form is e.Form.CHOICE:
        goal = build.exists(expr.binds, expr.predicate)
        yield Demand("choice", goal, f"{quoted(expr)} has a candidate")
    elif expr.form is e.Form.IOTA:
        goal = e.Binder(e.Form.EXISTS1, expr.binds, expr.predicate, build.TRUE, type=t.BOOL)
        yield Demand("unique", goal, f"exactly one value fits {quoted(expr)}")
    elif expr.form in e.COMPREHENSIONS and not _evidently_finite(expr):
        obstacle = "it ranges over an infinite type: bind it to a set, or bound it"
        yield Demand("finite", build.FALSE, f"{quoted(expr)} is finite", obstacle)
    if expr.form is e.Form.MAP and not is_keyed_by_its_bind(expr):
        yield _functional(expr)


def is_keyed_by_its_bind(comprehension: e.Binder) -> bool:
    match comprehension:
        case e.Binder(_, (bind,), _, e.Apply(Op.TUPLE, (e.Var(name), _))):
            return name == bind.name
    return False


def _evidently_finite(expr: e.Binder) -> bool:
    open_ = [bind for bind in expr.binds if bind.domain is None and not is_finite(bind.type)]
    while open_:
        names = [bind.name for bind in open_]
        remaining = [bind for bind in open_ if not candidates(bind, expr.predicate, names)]
        if len(remaining) == len(open_):
            return False
        open_ = remaining
    return True


def _map_type(mapping: e.Expr) -> t.MapOf:
    found = by_kind(mapping.type).get("map")
    return found if isinstance(found, t.MapOf) else t.MapOf(t.ANY, t.ANY)


def _domain(mapping: e.Expr) -> e.Expr:
    return build.apply(Op.DOM, t.SetOf(_map_type(mapping).key), mapping)


def _range(mapping: e.Expr) -> e.Expr:
    return build.apply(Op.RNG, t.SetOf(_map_type(mapping).value), mapping)


def _indices(sequence: e.Expr) -> e.Expr:
    return build.apply(Op.INDS, t.SetOf(t.NAT1), sequence)


def _at(mapping: e.Expr, key: e.Bind) -> e.Expr:
    return build.apply(Op.LOOKUP, _map_type(mapping).value, mapping, build.var(key))


def _pair(stem: str, domain: e.Expr) -> tuple[e.Bind, e.Bind]:
    first, second = (fresh_name(stem + digit, free_names(domain)) for digit in "12")
    element = element_type(domain.type)
    return e.Bind(first, element, domain), e.Bind(second, element, domain)


def _equal(left: e.Expr, right: e.Expr) -> e.Expr:
    return build.relation(Op.EQUAL, left, right)


def _nonempty(collection: e.Expr) -> Demand:
    is_sequence = "seq" in by_kind(collection.type)
    empty = build.apply(Op.SEQ, t.SeqOf(t.NEVER)) if is_sequence else build.set_of()
    goal = build.relation(Op.UNEQUAL, collection, empty)
    return Demand("nonempty", goal, f"{quoted(collection)} is not empty")


def _iterable(mapping: e.Expr, count: e.Expr) -> Demand | None:
    if "map" not in by_kind(mapping.type):
        return None
    closed = build.relation(Op.SUBSET, _range(mapping), _domain(mapping))
    goal = build.disjunction([build.relation(Op.AT_MOST, count, build.integer(1)), closed])
    return Demand("domain", goal, f"the range of {quoted(mapping)} lies in its domain")


def _injective(mapping: e.Expr) -> Demand:
    a, b = _pair("k", _domain(mapping))
    same_value = _equal(_at(mapping, a), _at(mapping, b))
    goal = build.forall([a, b], build.implication(same_value, _equal(build.var(a), build.var(b))))
    return Demand("injective", goal, f"{quoted(mapping)} is one-to-one")


def _compatible(left: e.Expr, right: e.Expr) -> e.Expr:
    shared = build.apply(Op.INTER, _domain(left).type, _domain(left), _domain(right))
    key = e.Bind(fresh_name("k", free_names(shared)), element_type(shared.type), shared)
    return build.forall([key], _equal(_at(left, key), _at(right, key)))


def _distinct_keys(
    expr: e.Expr, keys: tuple[e.Expr, ...], values: tuple[e.Expr, ...]
) -> Demand | None:
    literals = {show_expr(key) for key in keys if isinstance(key, e.Literal)}
    if len(keys) < 2 or len(literals) == len(keys):
        return None
    if len(keys) <= _LONGEST_PAIRWISE:
        goal = build.conjunction(
            build.implication(_equal(keys[i], keys[j]), _equal(values[i], values[j]))
            for j in range(len(keys))
            for i in range(j)
        )
    else:
        pairs = zip(keys, values, strict=True)
        maplets = [build.apply(Op.TUPLE, t.Product((k.type, v.type)), k, v) for k, v in pairs]
        a, b = _pair("p", build.set_of(*maplets))
        goal = build.forall([a, b], _same_key_same_value(build.var(a), build.var(b)))
    return Demand("compatible", goal, f"{quoted(expr)} gives each key one value")


def _same_key_same_value(a: e.Expr, b: e.Expr) -> e.Expr:
    def part(pair: e.Expr, position: int) -> e.Expr:
        if isinstance(pair, e.Apply) and pair.op is Op.TUPLE:
            return pair.operands[position - 1]
        return e.Field(pair, position, type=t.components(by_kind(pair.type)[2])[position - 1])

    return build.implication(_equal(part(a, 1), part(b, 1)), _equal(part(a, 2), part(b, 2)))


def _functional(expr: e.Binder) -> Demand:
    taken = set(free_names(expr)).union(bind.name for bind in expr.binds)
    others = {}
    for bind in expr.binds:
        others[bind.name] = replace(bind, name=fresh_name(bind.name, taken))
        taken.add(others[bind.name].name)
    renaming = {name: build.var(bind) for name, bind in others.items()}
    both = build.conjunction([expr.predicate, substitute(expr.predicate, renaming)])
    claim = _same_key_same_value(expr.body, substitute(expr.body, renaming))
    goal = build.forall([*expr.binds, *others.values()], build.implication(both, claim))
    return Demand("compatible", goal, f"{quoted(expr)} gives each key one value")
