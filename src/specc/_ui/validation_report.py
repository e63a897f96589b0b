"""The violations in some data: for people, as JSON and as CSV."""

from itertools import groupby

from rich.console import Console
from rich.text import Text

from specc._data.saving import delimited
from specc._data.validation.validating import Report
from specc._data.validation.violations import Rows, Violation
from specc._ui.cells import inert_cell
from specc._ui.console import counted, styled
from specc._ui.diagnostics import place_json

_CSV_HEADERS = ("clause", "description", "file", "sheet", "rows", "message", "other rows")


def show_report(console: Console, report: Report) -> None:
    for rule, violations in groupby(report.violations, key=lambda each: each.rule):
        described = f' "{rule.description}"' if rule.description else ""
        title = f"{rule.kind} {rule.name}"
        lines = [styled((f"{rule.span}: ", "bold"), (title, "bold red"), described)]
        for each in violations:
            if each.places:
                lines.append(styled((f"  {'; '.join(map(str, each.places))}", "cyan")))
            lines.append(styled((f"    {each.details}", "yellow" if each.undecided else "")))
        if console.is_terminal:
            console.print(Text("\n").join(lines))
        else:
            # Rendering takes rich longer than finding thousands of violations does.
            console.file.write("".join(f"{line.plain}\n" for line in lines))
    undecided = sum(each.undecided for each in report.violations)
    broken = len(report.violations) - undecided
    checked = (
        f"{counted(report.types, 'type invariant')}, {counted(report.assumptions, 'assumption')}"
    )
    verdict = counted(broken, "violation") if broken else "no violations"
    style = "bold red" if broken else "bold yellow" if undecided else "bold green"
    doubt = f", {undecided:,} undecided" if undecided else ""
    console.print(styled(f"{checked}: ", (verdict + doubt, style)))


def _rows_json(rows: Rows | None) -> dict[str, object]:
    if rows is None:
        return {"file": None, "sheet": None, "rows": []}
    return {"file": rows.sheet.file, "sheet": rows.sheet.name, "rows": list(rows.numbers)}


def violation_json(violation: Violation) -> dict[str, object]:
    rule = violation.rule
    return {
        "clause": rule.name,
        "kind": rule.kind,
        "description": rule.description,
        **_rows_json(next(iter(violation.places), None)),
        "message": violation.message,
        "values": violation.values,
        "places": [_rows_json(each) for each in violation.places],
        "source": place_json(violation.span),
        "undecided": violation.undecided,
        "follow_on": violation.follow_on,
    }


def report_csv(report: Report) -> bytes:
    rows = [_CSV_HEADERS, *(tuple(map(inert_cell, _csv_row(each))) for each in report.violations)]
    return delimited(rows)


def _csv_row(violation: Violation) -> list[str]:
    place = ["", "", ""]
    for first in violation.places[:1]:
        # With commas between them, a spreadsheet could take row numbers for one number.
        place = [first.sheet.file, first.sheet.name or "", "; ".join(map(str, first.numbers))]
    others = "; ".join(map(str, violation.places[1:]))
    rule = violation.rule
    return [rule.name, rule.description or "", *place, violation.details, others]
