"""The marks of exercises, for a student and as JSON."""

import io
import textwrap
from collections.abc import Sequence
from itertools import groupby

from rich.cells import cell_len, set_cell_size
from rich.console import Console

from specc._animator.steps import Problem
from specc._course.marks import Evidence, Mark, Run, StationVerdict, Unproved
from specc._source.diagnostics import Diagnostic
from specc._source.spans import NOWHERE, Span
from specc._ui import proof_report, station_report, validation_report
from specc._ui.console import counted, plain_console, styled
from specc._ui.diagnostics import place_json, show_diagnostics
from specc._ui.problems import show_problem
from specc._ui.traces import show_trace

_WORDS = {
    "passed": ("passed", "bold green"),
    "failed": ("not yet", "bold red"),
    "unknown": ("unknown", "bold yellow"),
    "error": ("error", "bold red"),
}


def show_mark(console: Console, mark: Mark) -> None:
    exercise, feedback = mark.exercise, mark.feedback
    console.print(styled((str(exercise.file), "bold"), f"  {exercise.title}"))
    for each in mark.achieved:
        console.print(styled(("  ok  ", "green"), each))
    if feedback is None:
        console.print(styled(_WORDS[mark.status]))
        return
    place = f"{feedback.span}: " if feedback.span != NOWHERE else ""
    console.print(styled(_WORDS[mark.status], f": {place}{feedback.message}"))
    for evidence in feedback.evidence:
        _show_evidence(console, evidence)
    if feedback.advice:
        console.print(styled(("hint: ", "cyan"), feedback.advice))


def _show_evidence(console: Console, evidence: Evidence) -> None:
    match evidence:
        case Unproved(result, reach):
            proof_report.show_result(console, result, {result.obligation: reach} if reach else {})
        case Run(machine, trace):
            show_trace(console, machine, trace)
        case StationVerdict(table, verdict):
            station_report.show_verdict(console, table, verdict, verbose=False, saved=None)
        case Problem():
            show_problem(console, evidence)
        case Diagnostic():
            show_diagnostics(console, [evidence])
        case Span():
            text = textwrap.dedent(" " * (evidence.column - 1) + evidence.text)
            console.print(styled(textwrap.indent(text, "    ")))
        case _:
            validation_report.show_report(console, evidence)


def show_progress(console: Console, marks: Sequence[Mark]) -> None:
    width = max(cell_len(each.exercise.name) for each in marks)
    for lesson, own in groupby(marks, key=lambda each: each.exercise.lesson):
        console.print(styled((lesson.resolve().name, "bold")))
        for each in own:
            word, style = _WORDS[each.status]
            name = set_cell_size(each.exercise.name, width)
            console.print(styled((f"  {word:<9}", style), f"{name}  {each.exercise.title}"))
    left = [each for each in marks if each.status != "passed"]
    console.print(f"{len(marks) - len(left)} of {counted(len(marks), 'exercise')} passed")
    if left:
        console.print(styled(f"Next: specc course check {left[0].exercise.file}"))


def errors_of(mark: Mark) -> list[Diagnostic]:
    return [x for x in mark.feedback.evidence if isinstance(x, Diagnostic)] if mark.feedback else []


def mark_json(mark: Mark) -> dict[str, object]:
    exercise, feedback = mark.exercise, mark.feedback
    told = None
    if feedback:
        details = io.StringIO()
        console = plain_console(details)
        for evidence in feedback.evidence:
            _show_evidence(console, evidence)
        told = {"message": feedback.message, "details": details.getvalue(), "hint": feedback.advice}
    return {
        "lesson": exercise.lesson.resolve().name,
        "file": str(exercise.file),
        "title": exercise.title,
        "status": mark.status,
        "achieved": mark.achieved,
        "feedback": feedback and told and {**told, **place_json(feedback.span)},
    }
