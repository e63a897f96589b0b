"""Obligations that each integer which an implementation computes fits in 32 bits."""

from dataclasses import replace

from specc._model import build
from specc._model import expressions as e
from specc._model import types as t
from specc._model.declarations import Constant, Function
from specc._model.operators import Op
from specc._model.storage import GREATEST, LEAST
from specc._model.subtyping import by_kind
from specc._model.traversal import free_names, fresh_name
from specc._obligations.collector import Collector
from specc._obligations.context import Context
from specc._obligations.definedness import Definedness
from specc._obligations.partial import Demand, quoted

# A remainder is smaller than its divisor, and `max` and `min` give one of their operands.
_CAN_GROW = (Op.ADD, Op.SUBTRACT, Op.MULTIPLY, Op.DIV, Op.EXPONENT, Op.NEGATE, Op.ABS, Op.LEN)


def fits(value: e.Expr) -> e.Expr:
    """That an integer, or each integer in an array, has 32 bits."""
    kinds = by_kind(value.type)
    if "number" in kinds:
        return build.conjunction(
            [
                build.relation(Op.AT_LEAST, value, build.integer(LEAST)),
                build.relation(Op.AT_MOST, value, build.integer(GREATEST)),
            ]
        )
    for kind, op in (("seq", Op.ELEMS), ("map", Op.RNG), ("set", None)):
        if kind in kinds:
            element = t.components(kinds[kind])[-1]
            members = build.apply(op, t.SetOf(element), value) if op else value
            bind = e.Bind(fresh_name("element", free_names(value)), element, members)
            claim = fits(build.var(bind))
            return claim if build.is_true(claim) else build.forall([bind], claim)
    return build.TRUE


class Overflow(Definedness):
    """Goes through an expression as `Definedness` does, and into the functions that it calls."""

    def __init__(self, collector: Collector) -> None:
        super().__init__(collector)
        self._constants: set[Constant] = set()
        self._entered: set[Function] = set()

    def check(self, expr: e.Expr, context: Context) -> None:
        match expr:
            case e.Literal(int(value)) | e.Apply(Op.NEGATE, (e.Literal(int(value)),)):
                if not LEAST <= (value if isinstance(expr, e.Literal) else -value) <= GREATEST:
                    self.require_fit(expr, context)
                return
            case e.Const(constant) if constant not in self._constants:
                # C defines a constant whether or not a run gets to read it.
                self._constants.add(constant)
                self.require_fit(expr, context.before_any_variable())
        super().check(expr, context)
        if isinstance(expr, e.Apply) and expr.op in _CAN_GROW:
            self.require_fit(expr, context)

    def require_fit(self, value: e.Expr, context: Context) -> None:
        if not build.is_true(goal := fits(value)):
            reason = f"{quoted(value)} fits in 32 bits"
            self._collector.add(
                "overflow", context, replace(goal, span=value.span), value.span, reason
            )

    def demand(self, demand: Demand, at: e.Expr, context: Context) -> None:
        """Definedness has obligations of its own."""

    def call(self, call: e.Call, context: Context) -> None:
        function = call.function
        # An implementation's functions do not recur, except in contracts, which are not code.
        if function.body and function not in self._entered:
            self._entered.add(function)
            names = [parameter.name for parameter in function.parameters]
            self._within(names, call.arguments, function.body, context)
            self._entered.remove(function)
