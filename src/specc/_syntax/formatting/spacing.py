"""The spaces between neighbours on a line."""

from itertools import pairwise

from specc._syntax.formatting.document import Document, Phrase

_NONE_AFTER = frozenset("([{.#@")
_NONE_BEFORE = frozenset(")]},;.")
# Here a colon ends a heading. Elsewhere it gives a type.
_HEADED = frozenset({"Clause", "View", "Cases", "CasesStatement", "ErrorCase"})
_APPLIED = frozenset({"Arguments", "TypeArguments", "Parameters"})


def space(document: Document) -> None:
    for phrase in document.phrases:
        for before, part in pairwise(phrase.parts):
            if _touches(phrase, before, part):
                part.first.spaces = 0
            elif before.rule == part.rule == "Field":
                part.first.spaces = 2
    for left, right in pairwise(document.pieces):
        if right.kind == "comment" and right.text.startswith("--"):
            right.spaces = 2
        elif right.mark in _NONE_BEFORE or (left.mark in _NONE_AFTER and right.is_token):
            right.spaces = 0
        elif not left.is_token or left.mark == right.mark == "-":
            right.spaces = 1


def _touches(phrase: Phrase, before: Phrase, part: Phrase) -> bool:
    if part.rule in _APPLIED:
        return True
    if part.role in ("(", "["):
        return before.role not in ("atomic", "||")
    if part.role == ":":
        return phrase.rule in _HEADED
    if before.role == ":":
        # `:in set`, and the `:-` of a field.
        return part.role in ("in", "-")
    return before.role in ("-", "+") and phrase.rule in ("Operand", "PatternOperand")
