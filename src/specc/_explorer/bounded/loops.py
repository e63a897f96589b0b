"""Any loop as a fixed number of rounds.

A run that needs more ends in a failure that the runtime will not confirm, so nothing is claimed
of a machine in which one is reachable.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from specc._finite.circuit import NotFinite
from specc._finite.unrolling import Unroller
from specc._model import build
from specc._model import expressions as e
from specc._model import statements as s
from specc._model import types as t
from specc._model.operators import Op
from specc._model.subtyping import by_kind
from specc._model.traversal import Node, map_children

ROUNDS = 10


class BoundedUnroller(Unroller):
    def _rewrite(self, node: Node) -> Any:
        if isinstance(node, s.While):
            return _while(map_children(node, self._rewrite))
        if isinstance(node, s.ForEach):
            with suppress(NotFinite):
                return super()._rewrite(node)
            return _for_each(map_children(node, self._rewrite))
        return super()._rewrite(node)


def _repeated(loop: s.While | s.ForEach, again: e.Expr, round_: Sequence[s.Statement]) -> s.Block:
    checks = [s.Assert(loop.invariant)] if loop.invariant else []
    rest: s.Statement = s.Branch(again, s.Assert(build.FALSE, span=loop.span), s.SKIP)
    for _ in range(ROUNDS):
        rest = s.Branch(again, s.Block((*round_, *checks, rest)), s.SKIP)
    return s.Block((*checks, rest))


def _while(loop: s.While) -> s.Statement:
    if loop.variant is None:
        return _repeated(loop, loop.condition, [loop.body])
    last = e.Variable(f"variant#{loop.span.start}", loop.variant.type)
    natural = s.Assert(build.relation(Op.AT_LEAST, build.var(last), build.integer(0)))
    lower = s.Assert(build.relation(Op.LESS, loop.variant, build.var(last)))
    round_ = [loop.body, lower, s.Assign(last, loop.variant), natural]
    return s.Local(last, loop.variant, s.Block((natural, _repeated(loop, loop.condition, round_))))


def _for_each(loop: s.ForEach) -> s.Statement:
    bind, domain = loop.bind, loop.bind.domain
    assert domain
    is_sequence = "seq" in by_kind(domain.type)
    listing, shape = (Op.SEQ, t.SeqOf(bind.type)) if is_sequence else (Op.SET, t.SetOf(bind.type))
    member, rest = e.Variable(bind.name, bind.type), e.Variable(f"{bind.name}#rest", shape)
    left, only = build.var(rest), build.apply(listing, shape, build.var(member))
    first: e.Expr
    if is_sequence:
        first, others = build.apply(Op.HD, bind.type, left), build.apply(Op.TL, shape, left)
    else:
        binds = (replace(bind, domain=left),)
        first = e.Binder(
            e.Form.CHOICE, binds, build.TRUE, build.var(bind), type=bind.type, span=loop.span
        )
        others = build.apply(Op.DIFFERENCE, shape, left, only)
    done = build.apply(Op.CONCAT if is_sequence else Op.UNION, shape, build.var(loop.done), only)
    steps = (s.Assign(rest, others), loop.body, s.Assign(loop.done, done))
    empty = build.apply(listing, shape)
    again = build.relation(Op.UNEQUAL, left, empty)
    rounds = _repeated(loop, again, [s.Local(member, first, s.Block(steps))])
    return s.Local(rest, domain, s.Local(loop.done, empty, rounds))
