"""Operations without loops, so that symbolic execution of them is exact."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from specc._finite.circuit import NotFinite
from specc._finite.domains import Domains
from specc._model import build
from specc._model import expressions as e
from specc._model import statements as s
from specc._model.declarations import Operation
from specc._model.operators import Op
from specc._model.subtyping import by_kind
from specc._model.traversal import Node, free_names, invoked_operations, map_children, walk
from specc._runtime.errors import EvaluationError
from specc._runtime.notation import ascending, to_expr
from specc._runtime.runtime import Runtime
from specc._runtime.values import Value


class Unroller:
    """The copies belong to no instance, so the executor takes nothing about them as proved."""

    def __init__(self, runtime: Runtime, domains: Domains) -> None:
        self._runtime = runtime
        self._domains = domains
        self._copies: dict[Operation, Operation] = {}

    def operation(self, operation: Operation) -> Operation:
        if operation not in self._copies:
            if operation in invoked_operations(operation.body):
                raise NotFinite(f"{operation.name} is recursive")
            self._copies[operation] = replace(operation, body=self._rewrite(operation.body))
        return self._copies[operation]

    def _rewrite(self, node: Node) -> Any:
        node = map_children(node, self._rewrite)
        if isinstance(node, e.Invoke):
            return replace(node, operation=self.operation(node.operation))
        if isinstance(node, s.While) or (isinstance(node, s.ForEach) and node.invariant):
            raise NotFinite(f"the loop on line {node.span.line} cannot be unrolled")
        return self._rounds(node) if isinstance(node, s.ForEach) else node

    def _rounds(self, loop: s.ForEach) -> s.Statement:
        domain = loop.bind.domain
        assert domain
        member, held = (
            e.Variable(loop.bind.name, loop.bind.type),
            e.Variable(loop.done.name, domain.type),
        )
        rounds: list[s.Statement] = []
        for value in map(to_expr, self._possible_members(loop, domain)):
            is_taken = build.relation(Op.IN, value, build.var(held))
            test = build.TRUE if "seq" in by_kind(domain.type) else is_taken
            typed = e.Narrow(value, True, type=member.type)
            rounds.append(s.Branch(test, s.Local(member, typed, loop.body), s.SKIP))
        return s.Local(held, domain, s.Block(tuple(rounds)))

    def _possible_members(self, loop: s.ForEach, domain: e.Expr) -> Sequence[Value]:
        """In the order in which the loop would take them."""
        is_sequence = "seq" in by_kind(domain.type)
        if not (free_names(domain) or any(isinstance(node, e.Invoke) for node in walk(domain))):
            try:
                members = self._runtime.evaluate(domain)
            except EvaluationError as error:
                raise NotFinite(error.message) from None
            return list(members if is_sequence else ascending(members))
        values = None if is_sequence else self._domains.all_values(loop.bind.type)
        if values is None:
            raise NotFinite(f"the loop on line {loop.span.line} has no fixed set of rounds")
        return values
