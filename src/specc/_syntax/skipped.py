"""The parts of a .vdmsl file that are not read: LaTeX prose and `traces`."""

import re

from specc._source.diagnostics import Diagnostic
from specc._source.spans import Source, Span
from specc._syntax.scanner import Scan
from specc._syntax.words import VDM_SECTIONS

_LISTING = re.compile(
    r"^[^\S\n]*\\begin\{vdm_al\}(.*?)(?:^[^\S\n]*\\end\{vdm_al\}|\\end\{vdm_al\}\s*$|\Z)",
    re.MULTILINE | re.DOTALL,
)
_CODE_FIRST = re.compile(
    rf"(?:\s|--.*)*+(?:module\s+\S+|{'|'.join(sorted(VDM_SECTIONS))})\s*(?:--.*)?$", re.MULTILINE
)


def code_regions(source: Source) -> list[Span]:
    """The whole text or, of a literate file, its listings."""
    text = source.text
    regions = [Span(source, *listing.span(1)) for listing in _LISTING.finditer(text)]
    if not regions:
        return [Span(source, 0, len(text))]
    first_command = re.search(r"^\s*\\[a-z]", text, re.MULTILINE)
    if first_command and _CODE_FIRST.match(text):
        regions.insert(0, Span(source, 0, first_command.start()))
    return regions


def drop_traces(scan: Scan) -> list[Diagnostic]:
    """Removes each `traces` section from the tokens, and gives a note for it."""
    tokens, notes = scan.tokens, []
    module = None
    index = 0
    while index < len(tokens):
        if tokens[index].mark == "module" and index + 1 < len(tokens):
            module = tokens[index + 1].value
        if _starts_traces(scan, index):
            span = scan.span(tokens[index])
            notes.append(
                Diagnostic("'traces' are skipped: specc does not run them", span, None, "note")
            )
            end = index + 1
            while end < len(tokens) and not (
                tokens[end].mark in VDM_SECTIONS
                or (
                    tokens[end].mark == "end"
                    and [t.value for t in tokens[end + 1 : end + 2]] == [module]
                )
            ):
                end += 1
            del tokens[index:end]
        else:
            index += 1
    return notes


def _starts_traces(scan: Scan, index: int) -> bool:
    """Tells the heading from a name, which `traces` may be in a classic file."""
    token = scan.tokens[index]
    if token.kind != "name" or token.value != "traces":
        return False
    before = scan.tokens[index - 1].mark if index else ""
    after = scan.tokens[index + 1 : index + 3]
    if not after or after[0].mark in (*VDM_SECTIONS, "end"):
        return before in (";", "definitions")
    named = after[0].kind == "name" and after[-1].mark in (":", "/")
    return named and before not in (":", "of", "to", "|", "*")
