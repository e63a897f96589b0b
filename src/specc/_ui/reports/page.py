"""One self-contained HTML page. The templates escape whatever they are given."""

import textwrap
from base64 import b64encode
from collections.abc import Sequence
from hashlib import sha256
from importlib.resources import files
from itertools import chain, zip_longest

from jinja2 import Environment, PackageLoader, StrictUndefined

from specc._model.expressions import Expansion, Expr
from specc._model.printer import show_expr
from specc._model.traversal import walk
from specc._obligations.selection import with_imports
from specc._prover.results import Result
from specc._source.diagnostics import Diagnostic
from specc._source.spans import NOWHERE, Span
from specc._ui.console import counted, printable
from specc._ui.diagnostics import render_diagnostic
from specc._ui.proof_cross_check import cross_check_tally
from specc._ui.proof_report import evidence_rows, faulty_place
from specc._ui.reports.assumptions import assumptions_of
from specc._ui.reports.figures import Gallery
from specc._ui.reports.requirements import Chapter, chapter_of, entries_of, tally, worst
from specc._ui.reports.run import Provenance, Run

_MOST_CHARACTERS, _MOST_LINES = 4000, 12
# With more obligations than this, the lists of those that need no attention start closed.
_MOST_OPEN = 100


def page_report(provenance: Provenance, run: Run, *, pictures: bool = True) -> bytes:
    entries = entries_of(run.report)
    machines = with_imports(run.settings)
    # What the user named comes before what it imports.
    chapters = [chapter_of(each, entries) for each in reversed(machines)]
    gallery = Gallery(run)
    refuted = _refutations(chapters) if pictures else []
    for draw in (gallery.draw_step, gallery.draw_trace):
        for result in refuted:
            draw(result)
    imported = {each for machine in machines for each in machine.imports}
    return _render(
        "report.html",
        provenance,
        title=", ".join(each.name for each in machines if each not in imported),
        run=run,
        entries=entries,
        chapters=chapters,
        requirements=[each for chapter in chapters for each in chapter.requirements],
        properties=[each for chapter in chapters for each in chapter.machine.properties],
        gallery=gallery,
        short=len(entries) <= _MOST_OPEN,
    )


def page_failure(provenance: Provenance, diagnostics: Sequence[Diagnostic]) -> bytes:
    """For a run that gave no verdicts."""
    title = ", ".join(provenance.paths)
    return _render("failure.html", provenance, title=title, diagnostics=diagnostics)


def _refutations(chapters: Sequence[Chapter]) -> list[Result]:
    """One from each requirement and owner in turn, so that none takes all the pictures."""
    groups = [each.entries for chapter in chapters for each in chapter.requirements]
    groups += (each for chapter in chapters for each in chapter.others.values())
    mixed = chain.from_iterable(zip_longest(*(x for x in groups if worst(x) == "refuted")))
    return [each.result for each in mixed if each and each.result and each.status == "refuted"]


def _render(template: str, provenance: Provenance, **content: object) -> bytes:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_as_text,
    )
    environment.filters.update(
        assumptions=lambda machine: list(assumptions_of(machine)),
        clipped=_clipped,
        counted=counted,
        cross_check_tally=cross_check_tally,
        diagnostic=lambda each: render_diagnostic(each).plain,
        evidence=evidence_rows,
        formula=show_expr,
        marked=lambda result: _marked(faulty_place(result)),
        place=lambda span: "" if span == NOWHERE else f"{span.source.path}:{span.line}",
        tally=tally,
        worst=worst,
        written=_written,
    )
    style = (files(__package__) / "templates" / "report.css").read_text("utf-8")
    digest = b64encode(sha256(style.encode()).digest()).decode()
    page = environment.get_template(template)
    return page.render(content, provenance=provenance, style=style, style_digest=digest).encode()


def _as_text(value: object) -> object:
    # What a macro gives is markup already, and of a subclass.
    return printable(value) if type(value) is str else value


def _written(condition: Expr) -> str | None:
    """The user's own text, where the printed formula would hide the names of definitions."""
    if any(isinstance(each, Expansion) for each in walk(condition)):
        return textwrap.dedent(" " * (condition.span.column - 1) + condition.span.text).strip()
    return None


def _clipped(text: str) -> str:
    more = len(text) - _MOST_CHARACTERS
    return f"{text[:_MOST_CHARACTERS]} ... ({more:,} more characters)" if more > 0 else text


def _marked(span: Span) -> tuple[str, ...]:
    """The text of `span`, between what comes before and after it on its lines."""
    if span == NOWHERE:
        return ()
    source, reach = span.source, _MOST_CHARACTERS // 20
    before = source.line_text(span.line)[: span.column - 1]
    lines = span.text.split("\n")
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES:] = ["..."]
    after = source.text[span.end : span.end + reach].partition("\n")[0]
    parts = before[-reach:], _clipped("\n".join(lines)), after
    return tuple(each.replace("\t", "    ") for each in parts)
