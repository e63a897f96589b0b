"""What a reader has to say besides the routes."""

from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from specc._data.places import quoted
from specc._railway.table import Bearing, Finding, Points, Route, Severity, Table, Unmodelled
from specc._railway.tables.grammar import Terms, UnreadableError, parse


@dataclass
class Remarks:
    # As sets that keep their order.
    findings: dict[Finding, None] = field(default_factory=dict)
    not_modelled: dict[Unmodelled, None] = field(default_factory=dict)
    conventions: dict[str, None] = field(default_factory=dict)

    def assume(self, sentence: str) -> None:
        self.conventions[sentence] = None

    def table(
        self,
        file: Path,
        routes: Iterable[Route],
        points: Mapping[str, Points],
        labels: Mapping[str, str] | None = None,
    ) -> Table:
        return Table(
            file,
            {route.name: route for route in routes},
            points,
            tuple(sorted(self.findings, key=lambda each: each.row)),
            tuple(sorted(self.not_modelled, key=lambda each: each.row)),
            tuple(self.conventions),
            labels or {},
        )


@dataclass(frozen=True)
class Subject:
    """A row, as remarks are made on it."""

    remarks: Remarks
    row: int
    title: str = "this row"
    routes: tuple[str, ...] = ()

    def error(self, rule: str, predicate: str) -> None:
        self.report(rule, Severity.ERROR, predicate)

    def warn(self, rule: str, predicate: str) -> None:
        self.report(rule, Severity.WARNING, predicate)

    def report(self, rule: str, severity: Severity, predicate: str) -> None:
        message = f"{self.title} {predicate}"
        self.remarks.findings[Finding(rule, severity, self.routes, self.row, message)] = None

    def omit(
        self,
        what: object,
        reason: str,
        bearing: Bearing,
        lever: tuple[str, str] | None = None,
        names: Iterable[str] = (),
    ) -> None:
        omitted = Unmodelled(
            self.row, self.routes, str(what), reason, bearing, lever, frozenset(names)
        )
        self.remarks.not_modelled[omitted] = None

    def unreadable(self, what: object, where: str, problem: str) -> None:
        text = quoted(str(what))
        self.error("unreadable", f"has {text} {where}, which cannot be read: {problem}")
        self.omit(what, problem, Bearing.ANY)

    def parse(self, text: str, where: str) -> Terms:
        try:
            return parse(text)
        except UnreadableError as error:
            self.unreadable(text, where, str(error))
            return ()


def route_subject(remarks: Remarks, row: int, name: str, taken: Container[str]) -> Subject:
    """A second route of one name is kept, under a title that no lock can name."""
    if name not in taken:
        return Subject(remarks, row, name, (name,))
    title = f"{name}(row{row})"
    message = "is the name of an earlier route too: rename one of them"
    Subject(remarks, row, name, (title, name)).error("duplicate-name", message)
    return Subject(remarks, row, title, (title,))
