"""`:drive`, and how a driven run is reported."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from rich.console import Console

from specc._animator import text
from specc._animator.session import Session
from specc._checker.wording import one_of
from specc._data.files import DataFile
from specc._model.declarations import Operation
from specc._runtime.errors import EvaluationError
from specc._source.diagnostics import Diagnostic, InputError
from specc._source.spans import Span
from specc._syntax.literals import number_value
from specc._ui import problems
from specc._ui.console import counted, styled
from specc._ui.repl.arguments import file_name, whole_number
from specc._ui.repl.shell import ScriptStopped, Shell

if TYPE_CHECKING:
    from fractions import Fraction

    from specc._animator.driving import Drive, Order

_WORD = re.compile(r""""[^"]+"|'[^']+'|\S+""")
_CLAUSES = "after the file come 'time COLUMN', 'period S', 'irregular' and 'first N'"


def drive(shell: Shell, argument: Span) -> None:
    from specc._animator.driving import Order
    from specc._data.times import Timing

    words = [text.part(argument, *each.span()) for each in _WORD.finditer(argument.text)]
    if len(words) < 2:
        raise InputError(Diagnostic("expected ':drive OP FILE'", argument))
    operation = operation_named(shell.session, words[0])
    file = DataFile.named(shell.script_folder / file_name(words[1]), shell.options.encoding)
    clauses, rest = {}, iter(words[2:])
    for word in rest:
        if word.text not in ("time", "period", "irregular", "first"):
            hint = f"{_CLAUSES}; a name with a space goes in quotation marks"
            raise InputError(Diagnostic(f"'{word.text}' is not expected here", word, hint))
        if (value := word if word.text == "irregular" else next(rest, None)) is None:
            raise InputError(Diagnostic(f"'{word.text}' needs a value", word, _CLAUSES))
        clauses[word.text] = value
    if "period" in clauses and "irregular" in clauses:
        raise InputError(Diagnostic("irregular rows have no period", clauses["period"]))
    column = clauses["time"].text.strip("\"'") if "time" in clauses else None
    period = read_period(clauses["period"]) if "period" in clauses else None
    first = whole_number(clauses["first"]) if "first" in clauses else None
    if first == 0:
        raise InputError(Diagnostic("expected a whole number from 1 up", clauses["first"]))
    run_order(shell, Order(operation, file, Timing(column, period, "irregular" in clauses), first))


def operation_named(session: Session, name: Span) -> Operation:
    operations = {each.name: each for each in session.machine.operations}
    if name.text not in operations:
        message = f"there is no operation '{name.text}'"
        raise InputError(Diagnostic(message, name, one_of(name.text, list(operations))))
    return operations[name.text]


def read_period(word: Span) -> int | Fraction:
    with suppress(ValueError, ZeroDivisionError):
        if (period := number_value(word.text)) > 0:
            return period
    hint = "write it in the unit of the time column, such as 0.1"
    raise InputError(Diagnostic("the period is a number above 0", word, hint))


def run_order(shell: Shell, order: Order) -> None:
    """Call it within `attempt`."""
    from specc._animator.driving import Drive

    run = Drive(shell.session, order, shell.recorded)
    shell.warn(run.notes)
    run.notes.clear()
    before = shell.running().state
    shell.drives.append(run)
    try:
        with _progress(shell.consoles.errors, run.rows) as progress:
            run.run(progress)
    except (EvaluationError, KeyboardInterrupt):
        where = run.where(min(run.done, run.rows - 1))
        shell.warn([Diagnostic(f"the run ended at {where}", severity="note")])
        raise
    finally:
        _report(shell, run, order)
        shell.show_changes(before)
        _report_findings(shell, run)
    if run.stop:
        raise ScriptStopped


def _report(shell: Shell, run: Drive, order: Order) -> None:
    from specc._data.times import brief

    shell.warn(run.notes)
    rows = counted(run.rows, "row")
    rows = rows if run.done == run.rows else f"{run.done:,} of {rows}"
    if run.times is None:
        timing = "with no time column"
    elif run.times.period is None:
        timing = f"in order of {run.times.header}"
    else:
        timing = f"{brief(run.times.period)} apart in {run.times.header}"
    shell.out.print(styled(f"drove {order.operation.name} through {rows}, {timing}"))


def _report_findings(shell: Shell, run: Drive) -> None:
    for each in run.findings:
        prefix = "".join(f"{part}: " for part in (each.where, each.headline) if part)
        problems.show_problem(shell.consoles.alerts, each.problem, prefix)
        shell.count([each.problem])


@contextmanager
def _progress(console: Console, rows: int) -> Iterator[Callable[[int], None] | None]:
    if not console.is_terminal:
        yield None
        return
    from rich import progress

    columns = ("driving", progress.BarColumn(), progress.MofNCompleteColumn())
    with progress.Progress(*columns, console=console, transient=True, refresh_per_second=4) as bar:
        task = bar.add_task("", total=rows)
        yield lambda done: bar.update(task, completed=done)
