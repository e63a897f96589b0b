"""The results of proving, for a person."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from rich.cells import cell_len, set_cell_size
from rich.console import Console
from rich.text import Text

from specc._model.declarations import Clause, Machine
from specc._model.traversal import free_names
from specc._obligations.notation import show_obligation
from specc._obligations.obligation import Assume, Define, Obligation
from specc._prover.prove import Progress
from specc._prover.results import Counterexample, Report, Result, Status
from specc._runtime.notation import show_value
from specc._runtime.values import Value
from specc._source.spans import NOWHERE, Span
from specc._ui import exit_codes
from specc._ui.console import counted, styled
from specc._ui.diagnostics import excerpt, excerpt_width, show_diagnostics
from specc._ui.folding import folded
from specc._ui.proof_cross_check import disagreement_row, show_cross_check
from specc._ui.proof_reach import NO_REACHES, Reaches, reach_row

_STYLES: dict[Status, str] = {"proved": "green", "refuted": "bold red", "unknown": "bold yellow"}
_LABEL_WIDTH = 11
_MOST_VARIABLES = 40
_LONGEST_SHORT_VALUE = 80


def exit_code_of(report: Report) -> int:
    if report.counts["refuted"]:
        return exit_codes.VIOLATED
    return exit_codes.UNDECIDED if report.counts["unknown"] else exit_codes.OK


@contextmanager
def progress_bar(console: Console) -> Iterator[Progress | None]:
    if not console.is_terminal:
        yield None
        return
    from rich import progress

    columns = ("proving", progress.BarColumn(), progress.MofNCompleteColumn())
    # Workers are forked while it shows, so it must not draw from a thread.
    with progress.Progress(*columns, console=console, transient=True, auto_refresh=False) as bar:
        task = bar.add_task("", total=None)
        yield lambda _, done, total: bar.update(task, completed=done, total=total, refresh=True)


def show_obligations(console: Console, obligations: Sequence[Obligation]) -> None:
    for obligation in obligations:
        console.print(styled(("-- " + obligation.id, "bold"), (f"  {obligation.span}", "dim")))
        console.print(styled((f"-- {obligation.reason}", "cyan")))
        console.print(styled("\n".join(show_obligation(obligation)), "\n"))
    console.print(f"-- {counted(len(obligations), 'obligation')}")


def show_report(
    console: Console, report: Report, reaches: Reaches = NO_REACHES, *, verbose: bool = False
) -> None:
    for status in ("proved", "unknown", "refuted")[not verbose :]:
        for result in report.results:
            if result.status == status:
                show_result(console, result, reaches)
    show_diagnostics(console, report.warnings)
    machines: dict[Machine, list[Result]] = {}
    for result in report.results:
        machines.setdefault(result.obligation.machine, []).append(result)
    for machine, results in machines.items():
        _show_machine(console, machine, results)
    if report.second_solver:
        show_cross_check(console, report)
    console.print(_summary(report))


def show_result(console: Console, result: Result, reaches: Reaches) -> None:
    obligation, style = result.obligation, _STYLES[result.status]
    if result.status == "proved":
        check = result.verdict.cross_check
        name = (f"proved, {check.status}: " if check else "proved ", style), obligation.id
        console.print(styled(*name, (f"  {obligation.reason}", "dim")))
        return
    heading = (f"{obligation.span}: ", "bold"), (f"{result.status}: ", style), obligation.reason
    console.print(styled(*heading))
    if obligation.clause and obligation.clause.description:
        console.print(styled((f'  "{obligation.clause.description}"', "italic")))
    if (place := faulty_place(result)) != NOWHERE:
        console.print(excerpt(place, style, width=excerpt_width(console)))
    for label, lines in (*evidence_rows(result, reaches), ("id", [obligation.id])):
        for position, line in enumerate(lines):
            margin = f"  {'' if position else label}".ljust(_LABEL_WIDTH + 2)
            console.print(styled((margin, "cyan"), line))
    console.print()


def faulty_place(result: Result) -> Span:
    found = result.counterexample
    return found.conjunct if found and found.conjunct != NOWHERE else result.obligation.span


def evidence_rows(result: Result, reaches: Reaches) -> list[tuple[str, list[str]]]:
    """Why it is not proved: labels, and the lines beside each."""
    obligation, found = result.obligation, result.counterexample
    rows = [*counterexample_rows(obligation, found)] if found else []
    if result.verdict.remark:
        rows.append(("because", [result.verdict.remark]))
    if (check := result.verdict.cross_check) and check.status == "disagreement":
        rows.append(disagreement_row(check))
    if obligation in reaches:
        rows.append(reach_row(result, reaches[obligation]))
    return [(label, lines) for label, lines in rows if lines]


def _is_long(value: Value) -> bool:
    return len(show_value(value)) > _LONGEST_SHORT_VALUE


def _equations(values: Mapping[str, Value]) -> list[str]:
    return [line for name, value in values.items() for line in folded(f"{name} = ", value)]


def _state_lines(obligation: Obligation, state: Mapping[str, Value]) -> list[str]:
    """Of a large state, only the variables that the operation or the goal reads."""
    if len(state) <= _MOST_VARIABLES:
        return _equations(state)
    read = set(free_names(obligation.goal))
    for step in obligation.steps:
        if isinstance(step, Define):
            read |= free_names(step.value)
        elif step.clause is None if isinstance(step, Assume) else step.domain:
            read |= free_names(step.condition)
    before = obligation.scene.before
    shown = {name: value for name, value in state.items() if read & free_names(before[name])}
    others = len(state) - len(shown)
    return [*_equations(shown), *[f"and {others} more, which --json lists"] * bool(others)]


def counterexample_rows(
    obligation: Obligation, found: Counterexample
) -> Iterator[tuple[str, list[str]]]:
    sizes = found.settings.sizes.items()
    constants = {constant.name: value for constant, value in found.settings.constants.items()}
    long = [
        c.name for c in found.settings.constants if c in found.usual and _is_long(constants[c.name])
    ]
    yield (
        "with",
        [
            *(f"{given.name} of size {size}" for given, size in sizes),
            *_equations({name: value for name, value in constants.items() if name not in long}),
            *([f"{', '.join(long)} as when the model runs"] if long else []),
        ],
    )
    yield "before" if found.operation else "state", _state_lines(obligation, found.before)
    arguments = dict(zip(obligation.scene.arguments, found.arguments, strict=False))
    if callee := obligation.scene.callee:
        call = f"{callee.name}({', '.join(map(show_value, found.arguments))})"
        is_short = len(call) <= _LONGEST_SHORT_VALUE
        yield "call", [call] if is_short else [f"{callee.name} with", *_equations(arguments)]
    changed = {
        n: v for n, v in found.after.items() if n not in found.before or found.before[n] != v
    }
    yield (
        "after",
        _equations(changed)
        or ["(no change)"] * (obligation.clause is not None and bool(found.after)),
    )
    shown = {**constants, **found.before, **changed, **arguments}
    rest = {**found.bindings, **found.operands}
    news = {name: v for name, v in rest.items() if name not in shown or shown[name] != v}
    # Long values beside the conjunct's own are parts of those above, and only hide what matters.
    brief = {name: v for name, v in news.items() if name in found.operands or not _is_long(v)}
    yield "where", _equations(brief)
    if found.needed_solver:
        yield "note", ["the solver confirmed this, as it quantifies over an infinite type"]


def _tally(counts: Counter[Status]) -> Text:
    parts = (
        styled((f"{counts[each]:,} {each}", _STYLES[each])) for each in _STYLES if counts[each]
    )
    return Text(", ").join(parts)


def _show_machine(console: Console, machine: Machine, results: list[Result]) -> None:
    """A line for each requirement, and one for all the other obligations."""
    lemmas = {lemma.name: lemma for lemma in machine.lemmas}
    by_clause: dict[Clause | None, list[Result]] = {}
    for result in results:
        own = result.obligation
        clause = lemmas.get(own.owner) if own.kind == "lemma" else own.clause
        by_clause.setdefault(clause, []).append(result)
    groups = {
        (clause.name, clause.description or ""): Counter(each.status for each in by_clause[clause])
        for clause in (*machine.invariants, *machine.transitions, *machine.lemmas)
        if clause in by_clause
    }
    if others := by_clause.get(None):
        kinds = ", ".join(dict.fromkeys(each.obligation.kind for each in others))
        groups["(other)" if groups else "(all)", kinds] = Counter(each.status for each in others)
    console.print(styled((machine.name, "bold"), (f"  {machine.span.source.path}", "dim")))
    name_width = max(cell_len(name) for name, _ in groups)
    tally_width = max(len(_tally(counts)) for counts in groups.values())
    for (name, description), counts in groups.items():
        tally = _tally(counts)
        gap = " " * (tally_width - len(tally) + 2)
        line = (
            styled(f"  {set_cell_size(name, name_width)}  ")
            + tally
            + styled(gap, (description, "dim"))
        )
        line.rstrip()
        console.print(line)
    if machine.properties:
        left = ", ".join(each.name for each in machine.properties)
        console.print(
            styled(
                (
                    f"  properties are temporal, so prove left them alone: {left} (see explore)",
                    "dim",
                )
            )
        )


def _summary(report: Report) -> Text:
    counts, total = report.counts, len(report.results)
    ending = f" in {report.seconds:.1f} s{', interrupted' if report.interrupted else ''}"
    if total == 0:
        return styled("There are no obligations to prove.")
    if counts["proved"] == total:
        return styled((f"All proved: {counted(total, 'obligation')}", "bold green"), ending)
    return styled(f"{counted(total, 'obligation')}: ") + _tally(counts) + styled(ending)
