"""The process that proves a saved document.

It reads the texts as one line of JSON, and writes its findings as JSON. Its input is then held
open: when that closes the server has gone, and it ends, as its workers do with it.
"""

import json
import os
import sys
import threading
from collections.abc import Iterator

from specc._prover.prove import prove
from specc._prover.results import Report, Result
from specc._source.spans import NOWHERE, Source, Span
from specc._source.stack import make_room
from specc._ui.console import counted
from specc._ui.failures import interpret
from specc._ui.lsp.analysis import Analysis, check
from specc._ui.lsp.files import Files, identity
from specc._ui.lsp.findings import Finding, brought_in, finding_of
from specc._ui.proof_report import counterexample_rows


def _finding(result: Result, source: Source) -> Finding:
    obligation, found = result.obligation, result.counterexample
    lines = [f"{result.status}: {obligation.reason}"]
    if obligation.clause and obligation.clause.description:
        lines.append(f'"{obligation.clause.description}"')
    rows = [*counterexample_rows(obligation, found)] if found else []
    rows += [("because", [result.verdict.remark])] if result.verdict.remark else []
    lines += [f"{label}: " + "\n    ".join(values) for label, values in rows if values]
    callee = obligation.scene.callee
    related = [(found.conjunct, "this is false")] if found and found.conjunct != NOWHERE else []
    related += [(callee.span, f"in {callee.name}")] if callee else []
    # An invariant of another file may be broken by an operation of this one.
    places = [obligation.span, *(span for span, _ in related)]
    at = next((each for each in places if each.source is source), obligation.span)
    message, refuted = "\n".join(lines), result.status == "refuted"
    return Finding(at, "error" if refuted else "note", message, obligation.id, tuple(related))


def _findings(report: Report, analysis: Analysis) -> Iterator[Finding]:
    unproved = [_finding(r, analysis.source) for r in report.results if r.status != "proved"]
    others: dict[tuple[Source, str], list[Finding]] = {}
    for each in (*unproved, *map(finding_of, report.warnings)):
        if each.span.source is analysis.source:
            yield each
        else:
            others.setdefault((each.span.source, each.severity), []).append(each)
    yield from (brought_in(each, analysis) for each in others.values())


def _place(span: Span) -> tuple[str, int, int]:
    return span.source.path, span.start, span.end


def _answer(sources: list[Source]) -> tuple[str, list[Finding]]:
    analysis = check(sources, Files({identity(each.path): each for each in sources}))
    if analysis.specification is None:
        raise ValueError(f"the model does not check: {analysis.diagnostics[0]}")
    report = prove([analysis.specification.machine])
    tally = ", ".join(f"{count} {status}" for status, count in sorted(report.counts.items()))
    summary = counted(len(report.results), "obligation") + (tally and f": {tally}")
    return summary, list(_findings(report, analysis))


def _end_with_input() -> None:
    # Not through `sys.stdin`, whose lock a forked worker would find taken.
    os.read(0, 1)
    os._exit(1)


def main() -> None:
    make_room()
    line = sys.stdin.buffer.readline()
    if not line.endswith(b"\n"):
        return
    threading.Thread(target=_end_with_input, daemon=True).start()
    output = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    sources = [Source(path, text) for path, text in json.loads(line)]
    try:
        summary, findings = _answer(sources)
    except Exception as error:
        summary = f"not proved: {interpret(error)[1][0].message}"
        findings = [Finding(Span(sources[0], 0, 0), "warning", summary)]
    rows = [
        (_place(f.span), f.severity, f.message, f.code, [(_place(s), m) for s, m in f.related])
        for f in findings
    ]
    with output:
        json.dump([summary, rows], output)


if __name__ == "__main__":
    main()
