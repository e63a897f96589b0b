"""Obligations and results as JSON."""

from specc._obligations.notation import show_obligation
from specc._obligations.obligation import Obligation
from specc._prover.results import Counterexample, Report, Result, Status
from specc._runtime.notation import show_value
from specc._ui.diagnostics import diagnostic_json, place_json
from specc._ui.proof_cross_check import cross_check_json, cross_check_summary_json
from specc._ui.proof_reach import NO_REACHES, Reaches, reach_json


def _heading(obligation: Obligation) -> dict[str, object]:
    clause = obligation.clause
    return {
        "id": obligation.id,
        "kind": obligation.kind,
        "module": obligation.module,
        "owner": obligation.owner,
        "clause": clause and clause.bare_name,
        "description": clause and clause.description,
        **place_json(obligation.span),
    }


def obligation_json(obligation: Obligation) -> dict[str, object]:
    formula = "\n".join(show_obligation(obligation))
    return {**_heading(obligation), "reason": obligation.reason, "formula": formula}


def report_json(report: Report, reaches: Reaches = NO_REACHES) -> dict[str, object]:
    counts = report.counts
    statuses: tuple[Status, ...] = ("proved", "refuted", "unknown")
    return {
        "summary": {"total": len(report.results), **{str(each): counts[each] for each in statuses}},
        "obligations": [_result_json(result, reaches) for result in report.results],
        "warnings": [diagnostic_json(warning) for warning in report.warnings],
        "seconds": round(report.seconds, 3),
        "interrupted": report.interrupted,
        "cross_check": cross_check_summary_json(report),
    }


def _result_json(result: Result, reaches: Reaches) -> dict[str, object]:
    found, reach = result.counterexample, reaches.get(result.obligation)
    check = result.verdict.cross_check
    return {
        **_heading(result.obligation),
        "status": result.status,
        "seconds": round(result.verdict.seconds, 3),
        "demand": result.obligation.reason,
        "reason": result.verdict.remark or result.obligation.reason,
        "counterexample": found and _values_json(result.obligation, found),
        "confirmed_by": found and ("solver" if found.needed_solver else "runtime"),
        "reachability": reach and reach_json(result, reach),
        "cross_check": check and cross_check_json(check),
    }


def _values_json(obligation: Obligation, found: Counterexample) -> dict[str, str]:
    values = {
        **found.bindings,
        **{given.name: size for given, size in found.settings.sizes.items()},
        **{constant.name: value for constant, value in found.settings.constants.items()},
        **found.before,
        **dict(zip(obligation.scene.arguments, found.arguments, strict=False)),
        **{f"{name}'" if name in found.before else name: v for name, v in found.after.items()},
    }
    return {name: show_value(value) for name, value in values.items()}
