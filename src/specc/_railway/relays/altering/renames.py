"""Relays that have another name after the alteration."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator

from specc._checker.wording import nearest
from specc._data.names import narrow
from specc._source.diagnostics import Diagnostic, InputError
from specc._source.spans import Source, Span

_NAME = r'"?((?:(?!->|--)[^\s,，、;=＝→"#＃])+)"?'
_REMARK = re.compile(r"[\s,;]*(?:(?:[#＃]|--).*)?")
_PAIR = re.compile(rf"\s*{_NAME}(?:\s*(?:->|=>|[→=＝,，、;])\s*|\s+){_NAME}{_REMARK.pattern}")
_HEADINGS = {
    ("old", "new"),
    ("before", "after"),
    ("from", "to"),
    ("旧", "新"),
    ("工事前", "工事後"),
}
# Finding a near name takes a pass over all names.
_MOST_HINTS = 20


def read_renames(
    sources: Iterable[Source], olds: Collection[str], news: Collection[str]
) -> dict[str, str]:
    """The new name for each old one, also where only the width of its letters differs."""
    errors: list[Diagnostic] = []
    old_names, new_names = ({_plain(x): x for x in sorted(names)} for names in (olds, news))

    def find(name: Span, known: dict[str, str], stage: str) -> str | None:
        if (key := _plain(name.text)) not in known:
            hint = nearest(name.text, known.values()) if len(errors) < _MOST_HINTS else None
            errors.append(
                Diagnostic(f"the {stage} circuits have no relay '{name.text}'", name, hint)
            )
        return known.get(key)

    found: dict[str, tuple[str, Span]] = {}
    for left, right in _pairs(sources, errors):
        if left.text not in olds and (left.text.lower(), right.text.lower()) in _HEADINGS:
            continue
        old, new = find(left, old_names, "old"), find(right, new_names, "new")
        if old and new and (first := found.setdefault(old, (new, right))[0]) != new:
            errors.append(Diagnostic(f"'{old}' is already renamed to '{first}'", left))
    holders = {new_names.get(key, old): old for key, old in old_names.items() if old not in found}
    for name, (wanted, span) in found.items():
        if (holder := holders.setdefault(wanted, name)) != name:
            message = f"'{holder}' and '{name}' would both be called '{wanted}'"
            hint = None if holder in found else f"say what '{holder}' becomes as well"
            errors.append(Diagnostic(message, span, hint))
    if errors:
        raise InputError(*errors)
    return {before: after for after, before in holders.items() if before != after}


def _pairs(sources: Iterable[Source], errors: list[Diagnostic]) -> Iterator[tuple[Span, Span]]:
    for source in sources:
        for line in re.finditer(r".+", source.text):
            if pair := _PAIR.fullmatch(source.text, *line.span()):
                yield Span(source, *pair.span(1)), Span(source, *pair.span(2))
            elif not _REMARK.fullmatch(line[0]):
                message = "expected a relay's old name and its new one"
                errors.append(Diagnostic(message, Span(source, *line.span()), "write OLD = NEW"))


def _plain(name: str) -> str:
    return unicodedata.normalize("NFC", narrow(name))
