"""What a document is told about itself. A fault in a file that it needs is shown at the import."""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from specc._source.diagnostics import Diagnostic
from specc._source.spans import NOWHERE, Source, Span
from specc._syntax import documents
from specc._ui.lsp.analysis import Analysis
from specc._ui.lsp.files import documents_of, identity, syntax_errors

Severity = Literal["error", "warning", "note"]


@dataclass(frozen=True)
class Finding:
    span: Span
    severity: Severity
    message: str
    # An obligation's id.
    code: str | None = None
    related: tuple[tuple[Span, str], ...] = ()


def finding_of(diagnostic: Diagnostic) -> Finding:
    hint = f"\n{diagnostic.hint}" if diagnostic.hint else ""
    return Finding(diagnostic.span, diagnostic.severity, diagnostic.message + hint)


def of_checking(analysis: Analysis) -> list[Finding]:
    own, others = [], dict[str, list[Finding]]()
    for each in map(finding_of, analysis.diagnostics):
        if each.span.source.path == analysis.source.path:
            own.append(each)
        elif each.severity == "error":
            others.setdefault(each.span.source.path, []).append(each)
    return own + [brought_in(each, analysis) for each in others.values()]


def brought_in(findings: list[Finding], analysis: Analysis) -> Finding:
    """One finding that stands for those of another file."""
    first, source = findings[0], analysis.source
    path = first.span.source.path
    place = "" if first.span == NOWHERE else f"{Path(path).name}:{first.span.line}: "
    more = f" (and {len(findings) - 1} more)" if findings[1:] else ""
    heading, newline, rest = first.message.partition("\n")
    related = tuple((each.span, each.message) for each in findings)
    at = _import_towards(path, source, analysis, set()) or Span(source, 0, 0)
    return Finding(at, first.severity, place + heading + more + newline + rest, None, related)


def _import_towards(path: str, source: Source, analysis: Analysis, seen: set[str]) -> Span | None:
    seen.add(source.path)
    for span, other in _imports(source, analysis):
        if other.path == path or (
            other.path not in seen and _import_towards(path, other, analysis, seen)
        ):
            return span
    return None


def _imports(source: Source, analysis: Analysis) -> list[tuple[Span, Source]]:
    found = []
    for root in [] if syntax_errors(source) else documents_of(source):
        for node in root.imports:
            found += [(node.span, each) for each in analysis.sources if _names(node, each)]
    return found


def _names(node: documents.Import | documents.ModuleImport, other: Source) -> bool:
    if isinstance(node, documents.ModuleImport):
        return re.search(rf"\bmodule\s+{re.escape(node.module.text)}(?!\w)", other.text) is not None
    path = os.path.join(os.path.dirname(node.span.source.path), node.path.replace("\\", "/"))
    return "\0" not in path and identity(path) == identity(other.path)
