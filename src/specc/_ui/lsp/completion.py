"""What can be written at a place, in text that seldom parses."""

import re
from dataclasses import replace

from lsprotocol.types import CompletionItemKind as Kind

from specc._checker.mathematics import NAMES
from specc._checker.names import LIBRARY
from specc._checker.scope import Scope
from specc._model import types as t
from specc._source.spans import Source, Span
from specc._syntax.words import TEMPORAL_WORDS, TYPE_WORDS, Dialect
from specc._ui.lsp.analysis import Analysis, analyse
from specc._ui.lsp.files import Files, dialect_of, syntax_errors
from specc._ui.lsp.meanings import Meaning, fields_of, named, quotes, type_meaning
from specc._ui.lsp.mending import HOLE, mended, tokens_of, with_hole

Offers = dict[str, Meaning]

_WORD_BEFORE = re.compile(r"(?:[^\W\d][\w'`・]*)?$")
_QUOTE_BEFORE = re.compile(r"<\w*$")
_QUALIFIER_BEFORE = re.compile(r"(?:[\w'・]+\.)+$")
_WORD_AFTER = re.compile(r"[\w'・]*")
_WITHIN_TEXT = re.compile(r"""(?:[^"'-]|-(?!-)|'(?:\\?.')?|"(?:[^"\\]|\\.)*")*+.""")
_KEYWORD = Meaning("keyword", Kind.Keyword, "")
_WORD = Meaning("", Kind.Text, "")


def complete(source: Source, offset: int, files: Files) -> tuple[Span, Offers]:
    """The text that an offer replaces, and the offers with the likeliest first."""
    line = source.text[source.text.rfind("\n", 0, offset) + 1 : offset]
    if _WITHIN_TEXT.match(line):
        return Span(source, offset, offset), {}
    line = line[-200:]
    if quote := _QUOTE_BEFORE.search(line):
        # The editor may have closed the bracket.
        end = offset + source.text.startswith(">", offset)
        span = Span(source, offset - len(quote[0]), end)
        return span, _quotes(span, files)
    word, rest = _WORD_BEFORE.search(line), _WORD_AFTER.match(source.text, offset)
    assert word and rest
    span, before = Span(source, offset - len(word[0]), offset), line[: word.start()]
    analysis, hole = _understood(replace(span, end=rest.end()), files)
    scope = analysis.scope_at(span.start)
    if before.endswith("."):
        return span, _members(before, hole, scope, analysis) if scope else {}
    if scope and hole in analysis.recording.types:
        return span, _types(scope) | dict.fromkeys(sorted(TYPE_WORDS), _KEYWORD)
    dialect = dialect_of(source)
    words = dialect.reserved | (TEMPORAL_WORDS if dialect is Dialect.SPECC else frozenset())
    offers = _names(scope, analysis) if scope else {}
    if not (scope and hole in analysis.recording.scopes):
        offers |= {k: _WORD for k in _lost_names(span, analysis, scope) if k not in offers}
    return span, offers | dict.fromkeys(sorted(words), _KEYWORD)


def _understood(word: Span, files: Files) -> tuple[Analysis, Span]:
    """The check of a text with a hole for `word`, or failing that without its definition."""
    for each in with_hole(word.source, word.start, word.end):
        if each.text.startswith(HOLE, word.start) and not syntax_errors(each):
            break
    else:
        each = mended(word.source)
    analysis = analyse(each, files, mending=True)
    return analysis, Span(analysis.source, word.start, word.start + len(HOLE))


def _lost_names(word: Span, analysis: Analysis, scope: Scope | None) -> list[str]:
    """Those in the text that the checker did not get to see."""
    seen = analysis.source.text
    whole = scope is not None and seen.startswith(HOLE, word.start)
    return [
        str(each.value)
        for each in ([] if whole else tokens_of(word.source))
        if each.kind == "name"
        and each.start != word.start
        and (scope is None or seen[each.start : each.end].isspace())
    ]


def _types(scope: Scope) -> Offers:
    return {name: type_meaning(name, each) for name, each in scope.names.types.items()}


def _meanings(names: list[str], scope: Scope, analysis: Analysis) -> Offers:
    found = {name: named(name, scope, analysis) for name in names if HOLE not in name}
    return {name: each for name, each in found.items() if each}


def _names(scope: Scope, analysis: Analysis) -> Offers:
    names = scope.names
    makers = [f"mk_{k}" for k, each in names.types.items() if isinstance(each.base, t.Record)]
    declared = [*names.values, *names.operations, *names.qualifiers, *names.types, *makers]
    # A module's own names need no prefix, and those that the checker made cannot be written.
    written = [
        name
        for name in declared
        if "." not in name
        and not name.startswith(f"{names.module}`")
        and ("'" not in name or name in analysis.source.text)
    ]
    offers = _meanings([*reversed(list(scope.locals)), *written], scope, analysis)
    library = [name for name in (*LIBRARY, *NAMES) if names.library and name not in offers]
    return offers | dict.fromkeys(library, Meaning("library", Kind.Function, ""))


def _members(before: str, hole: Span, scope: Scope, analysis: Analysis) -> Offers:
    if hole in analysis.recording.owners:
        return fields_of(analysis.recording.owners[hole], analysis)
    owner, names = _QUALIFIER_BEFORE.search(before), scope.names
    if not owner:
        return {}
    declared = [*names.values, *names.operations, *names.qualifiers, *names.types]
    inside = [k for k in declared if k.rpartition(".")[0] == owner[0][:-1]]
    return {k.rpartition(".")[2]: v for k, v in _meanings(inside, scope, analysis).items()}


def _quotes(word: Span, files: Files) -> Offers:
    analysis, _ = _understood(word, files)
    scope = analysis.scope_at(word.start)
    found = quotes(scope) if scope else {}
    for token in tokens_of(word.source):
        if token.kind == "quote" and token.start != word.start:
            found.setdefault(str(token.value), _WORD)
    return {f"<{name}>": replace(each, kind=Kind.EnumMember) for name, each in found.items()}
