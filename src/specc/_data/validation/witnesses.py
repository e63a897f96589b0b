"""Asking the runtime for the values that refute a quantifier, so that its indexes serve."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

from specc._data.validation.frames import Frame
from specc._model import build
from specc._model import expressions as e
from specc._model import types as t
from specc._model.operators import Op
from specc._runtime.binders import counter_condition
from specc._runtime.errors import Undecided, Undefined
from specc._runtime.limits import ITEMS
from specc._runtime.runtime import Runtime, Solutions
from specc._runtime.values import Value

_MOST_WITNESSES = 100_000


class WitnessSearch:
    """For a `forall`, or an `exists` that must not hold.

    The runtime compiles and indexes for each expression object, so each is made once.
    """

    def __init__(self, runtime: Runtime, binder: e.Binder) -> None:
        self._runtime = runtime
        is_forall = binder.form is e.Form.FORALL
        self.claim = (
            build.implication(binder.predicate, binder.body) if is_forall else binder.predicate
        )
        self._against = counter_condition(binder) if is_forall else binder.predicate
        self._names = {bind: f"{bind.name}'aside" for bind in binder.binds}
        kept = [
            build.relation(Op.NOT_IN, build.var(bind), e.Var(name, type=t.SetOf(bind.type)))
            for bind, name in self._names.items()
        ]
        parts = build.conjuncts(self._against)
        # The whole condition, and then ever less of it.
        self._prefixes = [
            build.conjunction([*kept, *parts[:length]]) for length in range(len(parts), -1, -1)
        ]
        self._aside: dict[e.Bind, set[Value]] = {}
        self._frozen: Mapping[str, Value] | None = None

    def set_aside(self, bind: e.Bind, value: Value) -> None:
        """Passes over a value, from now on, that makes the claim undefined whatever its partner."""
        self._aside.setdefault(bind, set()).add(value)
        self._frozen = None

    def forget(self) -> None:
        self._aside, self._frozen = {}, None

    def _solutions(
        self, binds: Sequence[e.Bind], condition: e.Expr, frame: Frame, limit: int
    ) -> Solutions:
        if self._frozen is None:
            names = self._names.items()
            self._frozen = {name: frozenset(self._aside.get(bind, ())) for bind, name in names}
        return self._runtime.solutions(binds, condition, {**frame.values, **self._frozen}, limit)

    def refuting(self, binds: Sequence[e.Bind], frame: Frame) -> Solutions:
        """Raises `Undefined` if the claim is, for any of the values."""
        condition = self._prefixes[0] if self._aside else self._against
        return self._solutions(binds, condition, frame, _MOST_WITNESSES)

    def suspects(self, binds: Sequence[e.Bind], frame: Frame) -> list[Value]:
        """Values of the first bind, among which are all that make the claim false or undefined."""
        found = None
        for condition in self._prefixes[1:] if len(binds) == 1 else ():
            with suppress(Undefined):
                found = self._solutions(binds, condition, frame, ITEMS)
                break
        found = found or self._solutions(binds[:1], build.TRUE, frame, ITEMS)
        if not found.complete:
            raise Undecided("it is undefined for some of too many values", binds[0].span)
        return [value for (value,) in found.values]
