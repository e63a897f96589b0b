"""JUnit XML, within Jenkins's junit-10.xsd. Only a proved obligation is a test that passes."""

from collections import Counter
from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from specc._model.declarations import Machine
from specc._obligations.obligation import Obligation
from specc._obligations.selection import with_imports
from specc._prover.results import Result
from specc._source.diagnostics import Diagnostic
from specc._ui.console import captured, printable
from specc._ui.diagnostics import render_diagnostic
from specc._ui.proof_cross_check import cross_check_tally, cross_check_words
from specc._ui.proof_report import show_result
from specc._ui.reports.run import Provenance, Run

_COUNTED = {"tests": "testcase", "failures": "failure", "errors": "error"}


def junit_report(provenance: Provenance, run: Run) -> bytes:
    root, report = Element("testsuites", name="specc prove"), run.report
    suites = {each: _machine_suite(root, each, provenance) for each in with_imports(run.settings)}
    seen: Counter[str] = Counter()

    def add_case(obligation: Obligation, seconds: float) -> Element:
        # Two files may hold machines of one name, and GitLab keeps one test of each name.
        seen[obligation.id] += 1
        count = seen[obligation.id]
        name = obligation.id if count == 1 else f"{obligation.id} ({count})"
        return _case(suites[obligation.machine], obligation.module, name, seconds)

    for result in report.results:
        case = add_case(result.obligation, result.verdict.seconds)
        check = result.verdict.cross_check
        if check and check.status == "disagreement":
            _add(
                case, "failure", _evidence(result, run), type=check.status, message=_message(result)
            )
        elif check:
            _add(case, "system-out", f"cross-check: {cross_check_words(check)}")
        elif result.status != "proved":
            tag = "failure" if result.status == "refuted" else "error"
            _add(case, tag, _evidence(result, run), type=result.status, message=_message(result))
    if report.second_solver:
        _add(root[0][0], "property", name="cross-check", value=cross_check_tally(report))
    for obligation in report.left_out:
        _add(add_case(obligation, 0), "skipped", message="left out by --only")
    for machine, suite in suites.items():
        if names := ", ".join(each.name for each in machine.properties):
            _add(suite, "system-out", f"temporal properties, which prove does not cover: {names}")
    if run.warnings:
        _add(root[-1], "system-err", _rendered(run.warnings))
    if report.interrupted:
        _stop(root, provenance, "interrupted", [Diagnostic("the run was interrupted")])
    elif not seen:
        # Jenkins takes a report with no test for a broken one.
        _add(_case(root[-1], "specc", "prove", 0), "skipped", message="there are no obligations")
    return _finished(root, report.seconds)


def junit_failure(provenance: Provenance, diagnostics: Sequence[Diagnostic]) -> bytes:
    """For a run that gave no verdicts."""
    root = Element("testsuites", name="specc prove")
    _stop(root, provenance, "stopped", diagnostics)
    return _finished(root, 0)


def _add(parent: Element, tag: str, text: str = "", **attributes: str) -> Element:
    child = SubElement(parent, tag, {key: printable(value) for key, value in attributes.items()})
    child.text = printable(text)
    return child


def _machine_suite(root: Element, machine: Machine, provenance: Provenance) -> Element:
    suite = _suite(root, machine.name, provenance)
    suite.set("file", printable(machine.span.source.path))
    return suite


def _suite(root: Element, name: str, provenance: Provenance) -> Element:
    suite = _add(root, "testsuite", name=name, timestamp=f"{provenance.started:%Y-%m-%dT%H:%M:%S}")
    # They are of the whole run, so the first suite speaks for all.
    if len(root) == 1:
        properties = _add(suite, "properties")
        digests = ((f"sha256 {path}", digest) for path, digest in provenance.digests.items())
        for key, value in (*provenance.facts(), *digests):
            _add(properties, "property", name=key, value=value)
    return suite


def _case(suite: Element, module: str, name: str, seconds: float) -> Element:
    return _add(suite, "testcase", classname=module, name=name, time=f"{seconds:.3f}")


def _stop(root: Element, provenance: Provenance, kind: str, why: Sequence[Diagnostic]) -> None:
    case = _case(_suite(root, "specc", provenance), "specc", "prove", 0)
    _add(case, "error", _rendered(why), type=kind, message=str(why[0]))


def _rendered(diagnostics: Sequence[Diagnostic]) -> str:
    return "\n".join(render_diagnostic(each).plain for each in diagnostics)


def _message(result: Result) -> str:
    remark = f" ({result.verdict.remark})" if result.verdict.remark else ""
    return f"{result.status}: {result.obligation.reason}{remark}"


def _evidence(result: Result, run: Run) -> str:
    return captured(lambda console: show_result(console, result, run.reaches)).rstrip()


def _finished(root: Element, seconds: float) -> bytes:
    for element in (root, *root):
        for attribute, tag in _COUNTED.items():
            element.set(attribute, str(len(element.findall(f".//{tag}"))))
    for suite in root:
        suite.set("skipped", str(len(suite.findall(".//skipped"))))
        suite.set("time", f"{sum(float(x.attrib['time']) for x in suite.iter('testcase')):.3f}")
    root.set("time", f"{seconds:.3f}")
    indent(root)
    content: bytes = tostring(root, encoding="utf-8", xml_declaration=True)
    return content + b"\n"
