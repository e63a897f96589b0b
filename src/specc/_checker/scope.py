"""What the checker knows at one place in a specification."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto

from specc._checker.entries import Namespace
from specc._checker.recording import Recording
from specc._model import declarations as d
from specc._model import expressions as e
from specc._model import types as t
from specc._model.traversal import fresh_name
from specc._source.diagnostics import Diagnostic
from specc._source.spans import Span
from specc._syntax import tree
from specc._syntax.words import Dialect

# Every tool follows the model by recursion.
MAX_DEPTH = 1000


def too_deep(span: Span) -> Diagnostic:
    hint = f"the limit is {MAX_DEPTH} levels, and each '+' or 'elseif' of a chain is one"
    return Diagnostic("this is nested too deeply", span, hint)


@dataclass(eq=False)
class Session:
    """What all the files of one load share."""

    # Passed in, because the modules that check the kinds of expression all need each other.
    check: Callable[[tree.Node, Scope], e.Expr]
    diagnostics: list[Diagnostic] = field(default_factory=list)
    records: dict[t.Record, t.Named] = field(default_factory=dict)
    # The functions of `eq` and `ord` clauses.
    equalities: dict[t.Named, d.Function] = field(default_factory=dict)
    orders: dict[t.Named, d.Function] = field(default_factory=dict)
    # Functions that the checker has made, and whose obligations no other function's cover.
    made_functions: list[d.Function] = field(default_factory=list)
    # Those of all the files so far. Each needs obligations in every machine that uses it.
    all_made: set[d.Function] = field(default_factory=set)
    # The recursive local functions, which are made into ordinary ones.
    lifted: set[d.Function] = field(default_factory=set)
    # Of each instance of a polymorphic function, and of each function lifted out of one.
    type_arguments: dict[d.Function, tuple[t.Type, ...]] = field(default_factory=dict)
    recording: Recording | None = None
    _pending: deque[tuple[d.Declaration, Callable[[], object]]] = field(default_factory=deque)

    def later(self, declaration: d.Declaration, fill_in: Callable[[], object]) -> None:
        """Queues the check of a body, which can start only once every name is declared."""
        self._pending.append((declaration, fill_in))

    def settle(self) -> list[d.Declaration]:
        """Runs the queue in order, and gives the declarations that it filled in."""
        settled = []
        while self._pending:
            declaration, fill_in = self._pending.popleft()
            settled.append(declaration)
            try:
                fill_in()
            except RecursionError:
                self.diagnostics.append(too_deep(declaration.span))
        return settled

    def abandon(self) -> None:
        """Forgets the work on a file that has errors."""
        self._pending.clear()
        self.diagnostics.clear()
        self.made_functions.clear()


class Calls(Enum):
    """Which operations an expression may call."""

    NONE = auto()
    PURE = auto()
    ANY = auto()


@dataclass(frozen=True)
class LocalGeneric:
    """A polymorphic function in a `let`, which is checked anew for each use."""

    syntax: tree.FunctionDefinition
    scope: Scope


@dataclass(frozen=True, eq=False)
class Scope:
    session: Session
    names: Namespace
    report: list[Diagnostic]
    # What is being checked, as in "a function cannot read the state".
    place: str = "a definition"
    reads_state: bool = False
    reads_old_state: bool = False
    reads_abstract_state: bool = False
    # An `Application` here is the one call that is allowed.
    calls: Calls | tree.Application = Calls.NONE
    # What each local name means, by the name as written.
    locals: Mapping[str, e.Expr | LocalGeneric] = field(default_factory=dict)
    # The locals that can be assigned, by their names in the model.
    assignable: Mapping[str, e.Variable] = field(default_factory=dict)
    # The model's names for the locals in scope, hidden ones too.
    taken: frozenset[str] = frozenset()
    # The names made up within this declaration. They are used once, so that parts which are
    # already checked can be moved under them.
    generated: set[str] = field(default_factory=set)
    # Every local of this declaration so far, since a made-up name may come to enclose any of them.
    declared: set[str] = field(default_factory=set)
    type_arguments: Mapping[str, t.Type] = field(default_factory=dict)
    # Within an invariant: the value that it is about, and the type that it defines.
    subject: tuple[e.Expr, t.Named] | None = None
    # Of the operation whose body this is.
    result: t.Type = t.UNIT

    @property
    def vdm(self) -> bool:
        return self.names.dialect is Dialect.VDM

    def check(self, node: tree.Node) -> e.Expr:
        return self.session.check(node, self)

    def within(self, place: str, *, state: bool = False) -> Scope:
        """The scope at the start of a declaration."""
        return replace(
            self,
            place=place,
            reads_state=state,
            reads_old_state=False,
            generated=set(),
            declared=set(),
        )

    def error(self, message: str, span: Span, hint: str | None = None) -> e.Expr:
        """Reports a mistake, and gives a stand-in that fits anywhere so that no other follows."""
        self.report.append(Diagnostic(message, span, hint))
        return mistake(span)

    def warn(self, message: str, span: Span, hint: str | None = None) -> None:
        self.report.append(Diagnostic(message, span, hint, "warning"))

    def doubt(self, message: str, span: Span, hint: str | None = None) -> None:
        """Reports what has a meaning but is surely a slip. Only VDM-SL lets it pass."""
        (self.warn if self.vdm else self.error)(message, span, hint)

    def unsupported(self, construct: str, span: Span, type_: t.Type = t.ANY) -> e.Expr:
        hint = "whatever depends on it cannot be evaluated or proved"
        self.report.append(Diagnostic(f"not supported: {construct}", span, hint, "note"))
        return e.Unsupported(construct, type=type_, span=span)

    def __contains__(self, name: object) -> bool:
        """Whether a new local with this name in the model would hide another."""
        hides_state = self.reads_state and name in self.names.state_names
        return hides_state or name in self.taken or name in self.generated

    def _unused(self, stem: str) -> str:
        if stem not in self:
            return stem
        return fresh_name(stem, {*self.taken, *self.generated, *self.names.state_names})

    def temporary(self, stem: str, type_: t.Type, span: Span) -> e.Variable:
        """A variable that the user cannot name."""
        stem = stem.rpartition("`")[2].partition("'")[0] + "'"
        name = replace(self, taken=self.taken | self.declared)._unused(stem)
        self.generated.add(name)
        return e.Variable(name, type_, span)

    def declare(self, name: tree.Name, type_: t.Type) -> tuple[e.Variable, Scope]:
        variable = e.Variable(self._unused(name.text), type_, name.span)
        self.declared.add(variable.name)
        meaning = {**self.locals, name.text: self.bound(name, e.Var(variable.name, type=type_))}
        return variable, replace(self, locals=meaning, taken=self.taken | {variable.name})

    def bound(self, name: tree.Name, meaning: e.Expr) -> e.Expr:
        """`meaning`, once an editor has been told that `name` is bound to it."""
        if recording := self.session.recording:
            recording.bind(name, meaning)
        return meaning

    def alias(self, meanings: Mapping[str, e.Expr | LocalGeneric]) -> Scope:
        return replace(self, locals={**self.locals, **meanings})


def mistake(span: Span) -> e.Expr:
    return e.Unsupported("a mistake", type=t.ANY, span=span)
