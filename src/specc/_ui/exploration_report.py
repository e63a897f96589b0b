"""The results of exploring, for a person and as JSON."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic

from rich.cells import cell_len, set_cell_size
from rich.console import Console
from rich.text import Text

from specc._explorer.budget import Progress
from specc._explorer.confirming import Answer, Trace
from specc._explorer.results import Exploration
from specc._model.declarations import Clause
from specc._ui.console import counted, styled
from specc._ui.diagnostics import place_json
from specc._ui.problems import problem_json, show_problem
from specc._ui.traces import show_trace, trace_json

_GOOD, _BAD, _OPEN = "green", "bold red", "bold yellow"
# A search that is over sooner shows no progress.
_QUIET_SECONDS = 0.3


@contextmanager
def progress_line(console: Console) -> Iterator[Callable[[Progress], None] | None]:
    if not console.is_terminal:
        yield None
        return
    from rich.live import Live

    started = monotonic()
    live = Live(console=console, transient=True, auto_refresh=False)

    def show(progress: Progress) -> None:
        if (seconds := monotonic() - started) > _QUIET_SECONDS:
            states = "" if progress.states is None else f"{counted(progress.states, 'state')}, "
            depth = "" if progress.depth is None else f"depth {progress.depth:,}, "
            text = f"exploring ({progress.engine}): {states}{depth}{seconds:.0f} s"
            live.update(Text(text, no_wrap=True, overflow="ellipsis"), refresh=True)

    with live:
        yield show


def show_exploration(console: Console, result: Exploration, *, verbose: bool = False) -> None:
    machine = result.machine
    for violation in result.violations:
        show_problem(console, violation.problem)
        show_trace(console, machine, violation.trace)
        console.print()
    for answer in result.answers.values():
        if answer.trace and (verbose or answer.status != "holds"):
            _show_answer(console, answer)
            show_trace(console, machine, answer.trace)
            console.print()
    console.print(styled((machine.name, "bold"), (f"  {machine.span.source.path}", "dim")))
    _show_rows(console, list(_rows(result)))
    for line in _remarks(result, verbose=verbose):
        console.print(styled(("  " + line, "yellow")))
    console.print(_summary(result))


def _show_answer(console: Console, answer: Answer) -> None:
    clause = answer.clause
    if answer.problem:
        show_problem(console, answer.problem)
        return
    verdict, style = {
        "holds": ("holds", _GOOD),
        "fails": ("fails", _BAD),
        "unknown": (f"is unknown, as {answer.reason}", _OPEN),
    }[answer.status]
    described = f": {clause.description}" if clause.description else ""
    console.print(styled((f"property {clause.name} {verdict}", style), described))
    console.print(styled((f"  {clause.span}", "dim")))


_Row = tuple[str, str, str, str]


def _rows(result: Exploration) -> Iterator[_Row]:
    """A name, its verdict, a style for that, and a description."""
    machine = result.machine
    left = {(each.problem.kind, each.problem.name): each for each in result.violations}
    clauses: list[tuple[str, Clause]] = [
        *(("invariant", each) for each in machine.all_invariants()),
        *(("transition", each) for level in machine.levels() for each in level.transitions),
    ]
    own = {*machine.invariants, *machine.transitions}
    for kind, clause in clauses:
        description = clause.description or ""
        violation = left.pop((kind, clause.name), None)
        violation = left.pop(("refinement", clause.name), violation)
        if violation:
            yield clause.name, f"violated {_after(violation.trace)}", _BAD, description
        elif clause in own and (result.complete or (kind, clause.name) in result.excluded):
            yield clause.name, "holds", _GOOD, description
        elif clause in own:
            yield clause.name, "unknown", _OPEN, description
    for (kind, name), violation in left.items():
        what = {"deadlock": "reached", "postcondition": "breaks its postcondition"}.get(kind)
        yield name, f"{what or 'fails'} {_after(violation.trace)}", _BAD, ""
    for name, answer in result.answers.items():
        verdict = answer.status + (f", {_shown_by(answer.trace)}" if answer.trace else "")
        style = {"holds": _GOOD, "fails": _BAD, "unknown": _OPEN}[answer.status]
        yield name, verdict, style, answer.clause.description or ""


def _after(trace: Trace) -> str:
    return f"in {counted(len(trace.calls), 'step')}" if trace.calls else "at the start"


def _shown_by(trace: Trace) -> str:
    return _after(trace) if trace.loop is None else "on an endless run"


def _show_rows(console: Console, rows: list[_Row]) -> None:
    name_width = max((cell_len(row[0]) for row in rows), default=0)
    verdict_width = max((len(row[1]) for row in rows if row[3]), default=0)
    for name, verdict, style, description in rows:
        head = f"  {set_cell_size(name, name_width)}  "
        line = styled(head, (verdict.ljust(verdict_width), style), (f"  {description}", "dim"))
        line.rstrip()
        console.print(line)


def _remarks(result: Exploration, *, verbose: bool) -> Iterator[str]:
    if idle := ", ".join(each.name for each in result.idle):
        yield f"never fires: {idle}" if result.states is not None else f"has not fired: {idle}"
    for name, answer in result.answers.items():
        if answer.reason and not answer.trace:
            yield f"{name} is unknown: {answer.reason}"
    yield from result.gaps
    if verbose or not result.is_settled:
        for engine, reason in result.declined.items():
            yield f"{_TITLES.get(engine, f'the engine {engine}')} did not apply: {reason}"


_TITLES = {"explicit": "the fast form of the explicit search"}


def _summary(result: Exploration) -> Text:
    failed = sum(each.status == "fails" for each in result.answers.values())
    unknown = sum(each.status == "unknown" for each in result.answers.values())
    verdicts = [
        (counted(len(result.violations), "violation"), _BAD)
        if result.violations
        else ("no violation", "bold green")
        if result.complete
        else ("no violation found", _OPEN)
    ]
    if failed:
        verdicts.append((f"{_properties(failed)} {'fails' if failed == 1 else 'fail'}", _BAD))
    if unknown:
        verdicts.append((f"{_properties(unknown)} unknown", _OPEN))
    engines = f" ({', '.join(result.engines)})" if result.engines else ""
    return Text.assemble(
        f"{_coverage(result)}: ",
        Text(", ").join(styled(each) for each in verdicts),
        f" in {result.seconds:.1f} s",
        (engines, "dim"),
    )


def _properties(count: int) -> str:
    return "1 property" if count == 1 else f"{count} properties"


def _coverage(result: Exploration) -> str:
    if result.states is not None:
        counts = [counted(result.states, "state")]
        if result.transitions is not None:
            counts.append(counted(result.transitions, "transition"))
        return ", ".join(counts)
    if result.complete:
        return "Every run is covered, with the states not counted"
    covered = []
    if result.visited is not None:
        covered.append(counted(result.visited, "state"))
    if result.depth is not None:
        which = "runs" if result.gaps else "every run"
        covered.append(f"{which} of up to {counted(result.depth, 'step')}")
    ending = {
        "states": "Stopped at the limit on states (--max-states)",
        "depth": "Stopped at the limit on depth (--max-depth)",
        "time": "Stopped at the limit on time (--timeout)",
        "memory": "Stopped at the limit on memory (--max-memory)",
        "interrupt": "Interrupted",
        None: "Incomplete",
    }[result.stopped]
    return f"{ending}, having covered {' and '.join(covered) or 'nothing'}"


def exploration_json(result: Exploration) -> dict[str, object]:
    return {
        "machine": result.machine.name,
        "states": result.states,
        "transitions": result.transitions,
        "complete": result.complete,
        "violations": [problem_json(v.problem) | trace_json(v.trace) for v in result.violations],
        "properties": [_answer_json(each) for each in result.answers.values()],
        "never_fired": None if result.fired is None else [each.name for each in result.idle],
        "visited": result.visited,
        "depth": result.depth,
        "stopped": result.stopped,
        "gaps": result.gaps,
        "engines": result.engines,
        "declined": result.declined,
        "seconds": round(result.seconds, 3),
    }


def _answer_json(answer: Answer) -> dict[str, object]:
    return {
        "name": answer.clause.name,
        "status": answer.status,
        **trace_json(answer.trace),
        "reason": answer.reason,
        **place_json(answer.clause.span),
    }
