"""What the checker found each name to mean, kept for an editor. Other commands record nothing."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from specc._model import expressions as e
from specc._model import types as t
from specc._source.spans import Span
from specc._syntax import documents, tree

if TYPE_CHECKING:
    from specc._checker.scope import Scope


@dataclass(eq=False)
class Recording:
    """Copies and instances check the same text again, so the first entry for a place stands."""

    # The scope at the top of each machine or module.
    documents: dict[documents.Machine | documents.Module, Scope] = field(default_factory=dict)
    # The scope of each expression and statement.
    scopes: dict[Span, Scope] = field(default_factory=dict)
    # By the place of the name: each new local, and each value whose field is named.
    locals: dict[Span, t.Type] = field(default_factory=dict)
    owners: dict[Span, t.Type] = field(default_factory=dict)
    # The places where a name stands for a type.
    types: set[Span] = field(default_factory=set)
    # Where a local is bound, by its name and what that means in a scope.
    bindings: dict[tuple[str, e.Expr], Span] = field(default_factory=dict)

    def bind(self, name: tree.Name, meaning: e.Expr) -> None:
        self.locals.setdefault(name.span, meaning.type)
        self.bindings.setdefault((name.text, meaning), name.span)
