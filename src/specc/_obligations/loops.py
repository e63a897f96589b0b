"""Loops: by their invariants, by a summary of their effect, or round by round."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from specc._model import build
from specc._model import expressions as e
from specc._model import statements as s
from specc._model import types as t
from specc._model.operators import Op
from specc._model.subtyping import by_kind, members
from specc._model.traversal import walk
from specc._obligations.measures import guessed_variant
from specc._obligations.path import Path
from specc._obligations.summaries import summarise

if TYPE_CHECKING:
    from specc._obligations.statements import Executor

_MOST_ROUNDS_UNROLLED = 8


class Loops:
    def __init__(self, path: Path, executor: Executor) -> None:
        self._path = path
        self._executor = executor

    def run(self, loop: s.While | s.ForEach) -> None:
        if isinstance(loop, s.While):
            self._while(loop)
        else:
            self._for_each(loop)

    def _while(self, loop: s.While) -> None:
        path = self._path
        self._require_invariant(loop, "the loop invariant holds on entry")
        self._executor.havoc(loop)
        self._assume_invariant(loop)
        if loop.variant:
            goal = e.Is(path.checked(_unchecked(loop.variant)), t.NAT, type=t.BOOL)
            path.require("loop-variant", goal, loop.variant.span, "the variant is a natural number")
        variant = loop.variant or guessed_variant(loop.condition)
        if variant and any(isinstance(node, e.Invoke) for node in walk(variant)):
            variant = None
        before = variant and path.named("variant", path.now(variant))
        # The condition comes after that, because in VDM-SL it may change the state.
        again = path.named("again", self._executor.value(loop.condition))
        self._any_round(loop, again, partial(self._while_round, loop, variant, before))

    def _while_round(self, loop: s.While, variant: e.Expr | None, before: e.Expr | None) -> None:
        path = self._path
        self._executor.run(loop.body)
        self._require_invariant(loop, "each round keeps the loop invariant")
        advice = None if loop.variant else "the loop needs a variant to show that it ends"
        if variant is None or before is None:
            path.require("termination", build.FALSE, loop.span, "the loop ends", obstacle=advice)
            return
        goal = build.relation(Op.LESS, path.now(_unchecked(variant)), before)
        if loop.variant:
            path.require("loop-variant", goal, variant.span, "each round lowers the variant")
        else:
            goal = build.conjunction([e.Is(before, t.NAT, type=t.BOOL), goal])
            path.require("termination", goal, loop.span, "the loop ends", approximate=advice)

    def _for_each(self, loop: s.ForEach) -> None:
        path = self._path
        assert loop.bind.domain
        domain = self._executor.value(loop.bind.domain)
        summary, rounds = summarise(loop), _most_rounds(domain)
        domain = path.named("domain", domain)
        if rounds is not None and not (summary or loop.invariant):
            self._unrolled(loop, domain, rounds)
            return
        is_sequence = "seq" in by_kind(domain.type)
        path.set(loop.done.name, _prefix(domain, 0) if is_sequence else build.set_of())
        self._require_invariant(loop, "the loop invariant holds on entry")
        # The state stands for any point between two rounds, the end included.
        if is_sequence:
            length = build.apply(Op.LEN, t.NAT, domain)
            count = path.unknown("rounds", t.NAT, _range(build.integer(0), length))
            done, again = _prefix(domain, count), build.relation(Op.LESS, count, length)
        else:
            done = path.unknown(loop.done.name, t.SetOf(loop.bind.type))
            path.assume(build.relation(Op.SUBSET, done, domain))
            again = build.relation(Op.UNEQUAL, done, domain)
        start = path.point
        self._advance(loop, summary, done)
        self._any_round(loop, again, partial(self._for_round, loop, domain), exhausts=not summary)
        if summary:
            path.point = start
            self._advance(loop, summary, domain)
        path.forget(loop.done.name)

    def _advance(self, loop: s.ForEach, summary: dict[str, e.Expr] | None, done: e.Expr) -> None:
        path = self._path
        path.assign(loop.done.name, done)
        if summary:
            for name, value in [(name, path.now(value)) for name, value in summary.items()]:
                path.set(name, path.named(name, value))
        else:
            self._executor.havoc(loop.body)
        if loop.invariant or not summary:
            self._assume_invariant(loop)

    def _for_round(self, loop: s.ForEach, domain: e.Expr) -> None:
        path = self._path
        done = path.point.values[loop.done.name]
        if "seq" in by_kind(domain.type):
            count = build.apply(Op.LEN, t.NAT, done)
            index = build.apply(Op.ADD, t.NAT1, count, build.integer(1))
            path.assign(loop.bind.name, build.apply(Op.INDEX, loop.bind.type, domain, index))
            done = _prefix(domain, index)
        else:
            rest = build.apply(Op.DIFFERENCE, t.SetOf(loop.bind.type), domain, done)
            member = path.unknown(loop.bind.name, loop.bind.type, rest)
            path.set(loop.bind.name, member)
            done = build.apply(Op.UNION, rest.type, done, build.set_of(member))
        self._executor.run(loop.body)
        path.assign(loop.done.name, done)
        self._require_invariant(loop, "each round keeps the loop invariant")

    def _any_round(
        self,
        loop: s.While | s.ForEach,
        again: e.Expr,
        one_round: Callable[[], None],
        *,
        exhausts: bool = True,
    ) -> None:
        """Checks a round that starts here, and goes on from here as the end of the loop."""
        path = self._path
        context, start = path.context, path.point
        path.enter(start, again)
        one_round()
        if any(isinstance(node, s.Return) for node in walk(loop.body)):
            # A return from the round is real, so its steps stay. A round that ends goes nowhere.
            path.assume(build.FALSE)
            path.enter(start, build.negation(again))
            return
        path.context, path.point = context, start
        if exhausts:
            path.assume(build.negation(again))

    def _require_invariant(self, loop: s.While | s.ForEach, reason: str) -> None:
        if loop.invariant and not self._path.is_dead:
            goal = self._path.checked(loop.invariant)
            self._path.require("loop-invariant", goal, loop.invariant.span, reason)

    def _assume_invariant(self, loop: s.While | s.ForEach) -> None:
        if loop.invariant:
            self._path.assume(self._path.now(loop.invariant))
        else:
            self._path.approximate(f"the loop on line {loop.span.line} has no invariant")

    def _unrolled(self, loop: s.ForEach, rest: e.Expr, rounds: int) -> None:
        path, bind = self._path, loop.bind
        is_sequence = "seq" in by_kind(rest.type)
        shape = t.SeqOf(bind.type) if is_sequence else t.SetOf(bind.type)
        empty = build.apply(Op.SEQ if is_sequence else Op.SET, shape)
        held = f"{bind.name}#rest"

        def one_round() -> None:
            before = path.point.values[held]
            if is_sequence:
                path.assign(bind.name, build.apply(Op.HD, bind.type, before))
                path.assign(held, build.apply(Op.TL, shape, before))
            else:
                member = path.unknown(bind.name, bind.type, before)
                path.set(bind.name, member)
                path.assign(held, build.apply(Op.DIFFERENCE, shape, before, build.set_of(member)))
            self._executor.run(loop.body)
            path.forget(bind.name)

        path.set(held, rest)
        for _ in range(rounds):
            if not path.is_dead:
                again = build.relation(Op.UNEQUAL, path.point.values[held], empty)
                again = path.named("again", again)
                self._executor.fork([again, build.negation(again)], [one_round, lambda: None])
        path.forget(held)


def _unchecked(variant: e.Expr) -> e.Expr:
    # That it is a natural number has an obligation of its own, in words that fit.
    return variant.value if isinstance(variant, e.Narrow) and variant.type == t.INT else variant


def _range(low: e.Expr, high: e.Expr) -> e.Expr:
    return build.apply(Op.RANGE, t.SetOf(t.NAT), low, high)


def _prefix(sequence: e.Expr, length: e.Expr | int) -> e.Expr:
    last = build.integer(length) if isinstance(length, int) else length
    shape = t.SeqOf(t.components(by_kind(sequence.type)["seq"])[0])
    return build.apply(Op.SLICE, shape, sequence, build.integer(1), last)


def _most_rounds(domain: e.Expr) -> int | None:
    """A small bound on the size of the domain, if one is evident."""
    size = None
    match domain:
        case e.Apply(Op.SET | Op.SEQ, operands):
            size = len(operands)
        case e.Apply(Op.RANGE, (e.Literal(int(low)), e.Literal(int(high)))):
            size = max(0, high - low + 1)
        case e.Const(constant) if constant.value:
            return _most_rounds(constant.value)
        case e.Binder(e.Form.SEQ | e.Form.SET, (e.Bind(domain=e.Expr() as inner),)):
            return _most_rounds(inner)
        case e.Narrow(inner) | e.Apply(Op.REVERSE, (inner,)) if _most_rounds(inner) is not None:
            return _most_rounds(inner)
        case _ if list(kinds := by_kind(domain.type)) == ["set"]:
            values = members(t.components(kinds["set"])[0])
            size = len(values) if all(isinstance(each, t.Quote) for each in values) else None
    return size if size is not None and size <= _MOST_ROUNDS_UNROLLED else None
