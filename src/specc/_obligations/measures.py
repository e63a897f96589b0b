"""Measures and variants: comparing them, and guessing one where the user gave none."""

from collections.abc import Iterator, Mapping, Sequence

from specc._model import build
from specc._model import expressions as e
from specc._model import types as t
from specc._model.calls import cycle_of, origin, parts_of
from specc._model.declarations import Function
from specc._model.operators import Op
from specc._model.subtyping import by_kind, is_subtype
from specc._model.traversal import Node, children, walk, without_narrowing


def falls(before: Sequence[e.Expr], after: Sequence[e.Expr]) -> e.Expr:
    """That `after` is below `before` in the lexicographic order of natural numbers."""
    lower = build.conjunction(
        [e.Is(after[0], t.NAT, type=t.BOOL), build.relation(Op.LESS, after[0], before[0])]
    )
    if len(before) == 1:
        return lower
    level = build.relation(Op.EQUAL, after[0], before[0])
    return build.disjunction([lower, build.conjunction([level, falls(before[1:], after[1:])])])


def _size(value: e.Expr) -> e.Expr | None:
    kinds = by_kind(value.type)
    if is_subtype(value.type, t.INT):
        return value if is_subtype(value.type, t.NAT) else build.apply(Op.ABS, t.NAT, value)
    if list(kinds) == ["map"]:
        value = build.apply(Op.DOM, t.SetOf(t.components(kinds["map"])[0]), value)
    elif list(kinds) not in (["set"], ["seq"]):
        return None
    return build.apply(Op.LEN if "seq" in kinds else Op.CARD, t.NAT, value)


def guessed_measure(function: Function) -> tuple[e.Expr, ...]:
    """The sizes of the parameters that no recursive call evidently enlarges or passes on as is."""
    cycle = cycle_of(function)
    if len(cycle) > 1:
        return ()
    nodes = walk(*parts_of(function))
    calls = [node for node in nodes if isinstance(node, e.Call) and origin(node.function) in cycle]
    shrinking, others = [], []
    for position, parameter in enumerate(function.parameters):
        size = _size(build.var(parameter))
        passed = [without_narrowing(call.arguments[position]) for call in calls]
        changed = [a for a in passed if not (isinstance(a, e.Var) and a.name == parameter.name)]
        ops = {each.op if isinstance(each, e.Apply) else None for each in changed}
        if size and changed and ops & _SHRINKING:
            shrinking.append(size)
        elif size and changed and not ops & _GROWING:
            others.append(size)
    return (*shrinking, *others)


_SHRINKING = {Op.SUBTRACT, Op.DIV, Op.TL, Op.SLICE, Op.DIFFERENCE, Op.DOMAIN_BY, Op.MOD, Op.REM}
_GROWING = {Op.ADD, Op.MULTIPLY, Op.CONCAT, Op.UNION, Op.OVERRIDE, Op.MUNION}


def guessed_variant(condition: e.Expr) -> e.Expr | None:
    """The distance to the end of a loop that runs while `condition` holds."""
    for part in build.conjuncts(condition):
        match part:
            case e.Apply(Op.LESS | Op.AT_MOST, (low, high)) | e.Apply(
                Op.GREATER | Op.AT_LEAST, (high, low)
            ) if is_subtype(t.union_of(low.type, high.type), t.INT):
                return build.apply(Op.SUBTRACT, t.INT, high, low)
            case e.Apply(Op.UNEQUAL, (subject, _)) if size := _size(subject):
                return size
    return None


def is_structural(function: Function) -> bool:
    """Whether each function of the cycle has one parameter of which every call passes a part.

    Values are finite, so such recursion ends without a measure.
    """
    cycle = cycle_of(function)
    if not cycle or any(each.measure for each in cycle):
        return False
    return any(
        all(all(_descents(each, position, cycle)) for each in cycle)
        for position in range(min(len(each.parameters) for each in cycle))
        if len(cycle) > 1 or t.is_nested(function.parameters[position].type)
    )


def _descents(function: Function, position: int, cycle: frozenset[Function]) -> Iterator[bool]:
    def visit(node: Node, depths: Mapping[str, int | None]) -> Iterator[bool]:
        if isinstance(node, e.Call) and origin(node.function) in cycle:
            yield bool(_depth(node.arguments[position], depths))
        outer: list[Node] = []
        inner = dict(depths)
        if isinstance(node, e.Let):
            outer, inner[node.name] = [node.value], _depth(node.value, depths)
        elif isinstance(node, e.Binder):
            outer = [*node.binds]
            for bind in node.binds:
                inner[bind.name] = _member_depth(bind.domain, depths) if bind.domain else None
        elif isinstance(node, e.Lambda):
            inner.update(dict.fromkeys(parameter.name for parameter in node.parameters))
        for part in children(node):
            yield from visit(part, depths if part in outer else inner)

    for part in parts_of(function):
        yield from visit(part, {function.parameters[position].name: 0})


def _depth(expr: e.Expr, depths: Mapping[str, int | None]) -> int | None:
    """How far inside the parameter the value lies, or None if it may not lie inside it."""
    match without_narrowing(expr):
        case e.Var(name):
            return depths.get(name)
        case e.Field(whole) | e.Apply(Op.HD | Op.TL | Op.INDEX | Op.LOOKUP, (whole, *_)):
            depth = _depth(whole, depths)
            return None if depth is None else depth + 1
    return None


def _member_depth(domain: e.Expr, depths: Mapping[str, int | None]) -> int | None:
    match without_narrowing(domain):
        case e.Apply(Op.ELEMS | Op.RNG | Op.DOM, (whole,)):
            domain = whole
    depth = _depth(domain, depths)
    return None if depth is None else depth + 1
