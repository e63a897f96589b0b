"""The findings and the verdict on a station: for people, and as JSON."""

import shlex
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from rich.console import Console

from specc._railway.table import Bearing, Finding, Severity, Table
from specc._railway.verification import Verdict
from specc._ui.console import counted, styled

_COLOURS = {Severity.ERROR: "bold red", Severity.WARNING: "bold yellow"}


def table_json(table: Table, findings: Sequence[Finding]) -> dict[str, object]:
    return {
        "routes": len(table.routes),
        "findings": [asdict(each) for each in findings],
        "not_modelled": not_modelled_json(table),
    }


def not_modelled_json(table: Table) -> list[dict[str, object]]:
    return [
        {"row": each.row, "routes": each.routes, "text": each.text, "reason": each.reason}
        for each in table.not_modelled
    ]


def verdict_json(table: Table, verdict: Verdict) -> dict[str, object]:
    return {
        "ok": verdict.status == "safe",
        "status": verdict.status,
        **table_json(table, verdict.findings),
        "trace": verdict.trace,
        "accident": verdict.accident,
        "unmet": verdict.breached,
        "reasons": verdict.reasons,
        "assumptions": verdict.assumptions,
    }


def show_check(console: Console, table: Table, findings: Sequence[Finding], verbose: bool) -> None:
    _show_findings(console, table, findings)
    _show_not_modelled(console, table, verbose)
    counts = {severity: sum(x.severity is severity for x in findings) for severity in Severity}
    tally = ", ".join(counted(count, severity) for severity, count in counts.items() if count)
    style = next((_COLOURS[severity] for severity in counts if counts[severity]), "bold green")
    console.print(styled(f"{_size(table)}: ", (tally or "no findings", style)))


def show_verdict(
    console: Console, table: Table, verdict: Verdict, verbose: bool, saved: Path | None
) -> None:
    _show_findings(console, table, verdict.findings)
    _show_not_modelled(console, table, verbose)
    _show_list(console, "Assumed:", verdict.assumptions)
    if verdict.status == "safe":
        promise = "no collision, no points moved under a train, none run through"
        console.print(styled(("safe", "bold green"), f": {_size(table)}: {promise}"))
    elif verdict.status == "unknown":
        _show_list(console, "Not decided:", verdict.reasons)
        console.print(styled(("unknown", "bold yellow"), f": {_size(table)}"))
    else:
        _show_accident(console, verdict)
        file, trace = shlex.quote(str(table.file)), shlex.quote(str(saved or "accident.trace"))
        if not saved:
            saving = f"specc station verify {file} --trace {trace}"
            console.print(styled((f"Save it with: {saving}", "dim")))
        replay = f"specc animate {file} --web --load {trace}"
        console.print(styled((f"Watch it with: {replay}", "dim")))
        console.print(styled(("unsafe", "bold red"), f": {verdict.accident}"))


def _size(table: Table) -> str:
    return counted(len(table.routes), "route")


def _show_findings(console: Console, table: Table, findings: Sequence[Finding]) -> None:
    for each in findings:
        severity = (each.severity, _COLOURS[each.severity])
        place, rule = (f"{table.file}:{each.row}: ", "bold"), (f" [{each.rule}]", "dim")
        console.print(styled(place, severity, f": {each.message}", rule))


def _show_not_modelled(console: Console, table: Table, verbose: bool) -> None:
    shown = [each for each in table.not_modelled if verbose or each.bearing is not Bearing.NONE]
    lines = [f"row {each.row}: {each.text}: {each.reason}" for each in shown]
    if hidden := len(table.not_modelled) - len(shown):
        lines.append(f"{counted(hidden, 'item')} that no verdict depends on; -v lists them")
    _show_list(console, "Not modelled:", lines)


def _show_list(console: Console, title: str, lines: Sequence[str]) -> None:
    if lines:
        console.print(title, style="bold")
    for line in lines:
        console.print(styled(f"  - {line}"))


def _show_accident(console: Console, verdict: Verdict) -> None:
    console.print("The accident:", style="bold")
    calls = [styled((call, "green")) for call in verdict.trace]
    width = max(call.cell_len for call in calls)
    for number, (call, sentence) in enumerate(zip(calls, verdict.story, strict=True), 1):
        gap = " " * (width - call.cell_len + 2)
        told = (sentence, "bold red" if number == len(calls) else "")
        console.print(styled((f"{number:>4}  ", "dim")) + call + styled(gap, told))
