"""What the second solver made of the proofs, for a person and as JSON."""

from typing import get_args

from rich.console import Console

from specc._prover.results import Agreement, CrossCheck, Report
from specc._ui.console import counted, styled

_ALARM = "bold white on red"


def cross_check_tally(report: Report) -> str:
    counts = report.agreements
    parts = [f"{counts['confirmed']:,} confirmed"]
    if counts["not confirmed"]:
        parts.append(f"{counts['not confirmed']:,} not confirmed")
    if counts["no query"]:
        parts.append(f"{counts['no query']:,} with no query to check")
    disputed = counts["disagreement"]
    return ", ".join([*parts, counted(disputed, "disagreement") if disputed else "no disagreement"])


def cross_check_words(check: CrossCheck) -> str:
    return f"{check.status}: {check.reason}" if check.reason else check.status


def disagreement_row(check: CrossCheck) -> tuple[str, list[str]]:
    """A label, and the lines beside it."""
    if check.saved is None:
        return "query", ["it could not be saved, here or in the temporary folder"]
    return "query", [f"saved for a bug report in {check.saved}"]


def show_cross_check(console: Console, report: Report) -> None:
    checks = [(x.obligation.id, x.verdict.cross_check) for x in report.results]
    console.print(
        styled((f"Cross-check by {report.second_solver}: ", "bold"), cross_check_tally(report))
    )
    for name, check in checks:
        if check and check.status == "not confirmed" and check.reason != "interrupted":
            console.print(
                styled(("  not confirmed ", "yellow"), name, (f"  {check.reason}", "dim"))
            )
    for name, check in checks:
        if check and check.status == "disagreement":
            console.print(styled("  ", ("DISAGREEMENT", _ALARM), f" {name}"))
    if report.agreements["disagreement"]:
        alarm = "THE SOLVERS DISAGREE: a solver, the cache or specc is at fault."
        console.print(styled((alarm, _ALARM), " Do not rely on this run, and report the fault."))


def cross_check_summary_json(report: Report) -> dict[str, object] | None:
    if report.second_solver is None:
        return None
    counts = report.agreements
    by_status = {each.replace(" ", "_"): counts[each] for each in get_args(Agreement)}
    return {"solver": report.second_solver, **by_status}


def cross_check_json(check: CrossCheck) -> dict[str, object]:
    return {
        "status": check.status,
        "reason": check.reason,
        "query_file": check.saved and str(check.saved),
        "seconds": round(check.seconds, 3),
    }
