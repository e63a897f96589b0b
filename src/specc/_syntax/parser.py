"""Text to syntax trees. Each function raises `InputError` with all the syntax errors."""

from collections.abc import Callable
from itertools import pairwise
from typing import TypeVar

from specc._source.diagnostics import Diagnostic, InputError
from specc._source.spans import Source, Span
from specc._syntax import documents, tree
from specc._syntax.grammar import Mismatch, run_grammar
from specc._syntax.mistakes import describe
from specc._syntax.outline import Outline, Parsed
from specc._syntax.read_expressions import ExpressionReader
from specc._syntax.read_specc import SpeccReader
from specc._syntax.read_vdm import VdmReader
from specc._syntax.recovery import remainder
from specc._syntax.scanner import MAX_ERRORS, Scan, scan
from specc._syntax.skipped import code_regions, drop_traces
from specc._syntax.words import Dialect

_Reader = TypeVar("_Reader", bound=ExpressionReader)
_Tree = TypeVar("_Tree")
# What the grammars expect before a file, and before a lone expression.
_FILE, _EXPRESSION = "#", "="


def parse_machine(source: Source) -> documents.Machine:
    scanned = scan([Span(source, 0, len(source.text))], Dialect.SPECC)
    return _parse(scanned, Dialect.SPECC, _FILE, SpeccReader, SpeccReader.machine)


def parse_modules(source: Source) -> tuple[list[documents.Module], list[Diagnostic]]:
    """The modules of a .vdmsl file, and notes on what was skipped."""
    scanned = scan(code_regions(source), Dialect.VDM)
    notes = drop_traces(scanned)
    return _parse(scanned, Dialect.VDM, _FILE, VdmReader, VdmReader.modules), notes


def parse_file(scanned: Scan, dialect: Dialect) -> tuple[object, Parsed]:
    """The tree of a file, and the grammar's own objects, which account for every token."""
    if dialect is Dialect.VDM:
        return _parse(scanned, dialect, _FILE, VdmReader, lambda r, root: (r.modules(root), root))
    return _parse(scanned, dialect, _FILE, SpeccReader, lambda r, root: (r.machine(root), root))


def parse_expression(text: Span, dialect: Dialect) -> tree.Node:
    scanned = scan([text], dialect)
    if not scanned.tokens:
        raise InputError(Diagnostic("expected an expression", text))
    return _parse(
        scanned,
        dialect,
        _EXPRESSION,
        ExpressionReader,
        lambda reader, root: reader.expression(root.expression),
    )


def _parse(
    scanned: Scan,
    dialect: Dialect,
    lead: str,
    reader_class: type[_Reader],
    read: Callable[[_Reader, Parsed], _Tree],
) -> _Tree:
    outline = Outline(scanned.source, scanned.tokens, lead)
    reader = reader_class(outline)
    try:
        try:
            result = read(reader, run_grammar(outline, dialect))
            errors = reader.errors
        except Mismatch as mismatch:
            errors = _all_errors(scanned, mismatch, dialect, resume=lead == _FILE)
    except RecursionError:
        errors = [Diagnostic("this is nested too deeply", _longest_stretch(scanned))]
    if errors:
        raise InputError(*sorted(dict.fromkeys(errors), key=lambda error: error.span.start))
    return result


def _all_errors(
    scanned: Scan, mismatch: Mismatch, dialect: Dialect, resume: bool
) -> list[Diagnostic]:
    source, tokens, errors = scanned.source, scanned.tokens, list(scanned.errors)
    reported = {error.span.start for error in errors}
    while len(errors) < MAX_ERRORS:
        error = describe(source, tokens, mismatch, dialect)
        if error.span.start not in reported:
            reported.add(error.span.start)
            errors.append(error)
        rest = remainder(source, tokens, mismatch, dialect) if resume else []
        if not 0 < len(rest) < len(tokens):
            break
        tokens = rest
        try:
            run_grammar(Outline(source, tokens, _FILE), dialect)
            break
        except Mismatch as another:
            mismatch = another
    return errors


def _longest_stretch(scanned: Scan) -> Span:
    """The middle of the longest run of tokens with no `;`, which is where deep nesting must be."""
    tokens = scanned.tokens
    cuts = [-1, *(index for index, token in enumerate(tokens) if token.mark == ";"), len(tokens)]
    start, end = max(pairwise(cuts), key=lambda pair: pair[1] - pair[0])
    return scanned.span(tokens[(start + end) // 2])
