"""A checked machine, with what it takes to check more expressions against it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from specc._checker.calls import invoke
from specc._checker.entries import Namespace
from specc._checker.finishing import errors_in, finish
from specc._checker.fitting import coerce
from specc._checker.mathematics import NAMES
from specc._checker.names import LIBRARY
from specc._checker.scope import Calls, Scope, Session
from specc._model import build
from specc._model import declarations as d
from specc._model import expressions as e
from specc._model import types as t
from specc._source.diagnostics import Diagnostic, InputError
from specc._source.spans import Source, Span
from specc._syntax import tree
from specc._syntax.parser import parse_expression


@dataclass(frozen=True, eq=False)
class Specification:
    machine: d.Machine
    # Warnings, an uncertain encoding, and what was skipped.
    notes: tuple[Diagnostic, ...]
    # Every file that was read for it.
    sources: tuple[Source, ...]
    _names: Namespace
    _session: Session
    # Those of the files that it imports directly.
    imports: tuple["Specification", ...] = ()

    def with_imports(self) -> dict[d.Machine, "Specification"]:
        found = {self.machine: self}
        pending = [self]
        for each in pending:
            pending += (other for other in each.imports if other.machine not in found)
            found.update((other.machine, other) for other in each.imports)
        return found

    def expression(
        self,
        text: Source | Span,
        *,
        variables: Sequence[e.Variable] = (),
        expected: t.Type | None = None,
        state: bool = True,
    ) -> e.Expr:
        """One expression as it is typed in, narrowed to `expected`. Raises `InputError`.

        It sees constants, functions, types, members of given sets and `variables`. With `state`
        it also sees the state and the definitions, and can call operations.
        """
        span = text if isinstance(text, Span) else Span(text, 0, len(text.text))
        node = parse_expression(span, self._names.dialect)
        self._session.diagnostics.clear()
        scope = Scope(
            self._session,
            replace(self._names, interactive=True, library=True),
            self._session.diagnostics,
            place="this expression",
            reads_state=state,
            reads_abstract_state=state,
            calls=Calls.ANY if state else Calls.NONE,
            locals={each.name: build.var(each) for each in variables},
            taken=frozenset(each.name for each in variables),
        )
        holder = d.Clause("", None, build.TRUE, span=span)

        def fill_in() -> None:
            holder.condition = coerce(_typed_in(node, scope), expected or t.ANY, scope, "the value")

        self._session.later(holder, fill_in)
        finish(scope)
        if errors := errors_in(scope.report):
            raise InputError(*errors)
        return holder.condition

    def names(self) -> list[str]:
        """The names that an expression can use, for completion."""
        names = self._names
        makers = (
            f"mk_{name}" for name, each in names.types.items() if isinstance(each.base, t.Record)
        )
        operations = (name for name in names.operations if "." not in name)
        return sorted({*names.values, *operations, *names.types, *makers, *LIBRARY, *NAMES})


def _typed_in(node: tree.Node, scope: Scope) -> e.Expr:
    """A whole line that calls an operation means that, even if a value has the same name."""
    if isinstance(node, tree.Application) and isinstance(node.target, tree.Name):
        entry = scope.names.operations.get(node.target.text)
        if entry and scope.reads_state and node.target.text not in scope.locals:
            return invoke(entry, node, scope)
    return scope.check(node)
