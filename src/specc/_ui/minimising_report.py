"""Minimised relay circuits: for people, and as JSON."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from rich.console import Console

from specc._railway.relays.circuits import GAP
from specc._railway.relays.minimising.hazards import Hazard, may_be_more
from specc._railway.relays.minimising.results import Minimised
from specc._railway.relays.writing import show_network
from specc._source.diagnostics import Diagnostic
from specc._ui.console import counted, styled
from specc._ui.diagnostics import diagnostic_json


def warnings_of(results: Sequence[Minimised]) -> list[Diagnostic]:
    return [
        Diagnostic(
            f"'{each.circuit.relay}' "
            + ("can never pick up" if each.network == GAP else "is always fed"),
            each.circuit.span,
            severity="warning",
        )
        for each in results
        if not each.after
    ]


def results_json(
    results: Sequence[Minimised], warnings: Sequence[Diagnostic], written: Path | None
) -> dict[str, object]:
    return {
        "ok": True,
        "before": sum(each.before for each in results),
        "after": sum(each.after for each in results),
        "circuits": [
            {
                "relay": each.circuit.relay,
                "before": each.before,
                "after": each.after,
                "expression": show_network(each.network),
                "minimal": each.is_minimal,
                "hazards": [
                    {**asdict(x), "message": _message(each.circuit.relay, x)} for x in each.hazards
                ],
                "more_hazards": may_be_more(each.hazards),
            }
            for each in results
        ],
        "diagnostics": [diagnostic_json(each) for each in warnings],
        "files": [str(written)] if written else [],
    }


def show_results(console: Console, results: Sequence[Minimised]) -> None:
    for each in results:
        relay = each.circuit.relay
        count = counted(each.after, "contact")
        change = f"{each.before} -> {count}" if each.after < each.before else f"{count}, unchanged"
        verdict = ("proved minimum", "green") if each.is_minimal else ("best found", "yellow")
        console.print(styled((relay, "bold"), f": {change}, ", verdict))
        if each.after < each.before:
            console.print(styled(f"  {relay} = {show_network(each.network)}"))
        for hazard in each.hazards:
            console.print(styled(("  check: ", "bold yellow"), _message(relay, hazard)))
        if may_be_more(each.hazards):
            console.print(styled(("  check: ", "bold yellow"), "there may be more like these"))
    before, after = sum(x.before for x in results), sum(x.after for x in results)
    proved = sum(each.is_minimal for each in results)
    hazards = sum(len(each.hazards) for each in results)
    console.print(
        styled(
            (f"{counted(len(results), 'circuit')}: {before:,} -> ", "bold"),
            (counted(after, "contact"), "bold"),
            f", all proved equivalent; {proved:,} proved minimum",
            f", {len(results) - proved:,} best found" if proved < len(results) else "",
            (f"; {counted(hazards, 'hazard')} to check" if hazards else "", "bold yellow"),
        )
    )


def _message(coil: str, hazard: Hazard) -> str:
    names = " and ".join(hazard.relays)
    effect = f"{coil} can now {'drop' if hazard.effect == 'drops' else 'pick up'}"
    if hazard.kind == "back-contact":
        return f"new back contact of {names}, which is made if {names} fails to pick up"
    state = f" (for one, with {', '.join(hazard.up)} up)" if hazard.up else ""
    if hazard.kind == "exclusive":
        return f"if {names} change together and are both up for a moment, {effect}{state}"
    moves = "changes" if len(hazard.relays) == 1 else "change together"
    return f"while {names} {moves}, {effect} for a moment{state}"
