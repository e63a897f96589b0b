"""Where lines start, and where blank lines go.

The author's breaks stay. More are added where the structure calls for them. Expressions are
wrapped only in a definition that was squashed onto a line with other things.
"""

from itertools import pairwise

from specc._syntax.formatting.document import Document, Phrase
from specc._syntax.formatting.pieces import Piece
from specc._syntax.words import Dialect

# The longest squashed phrase that stays whole, which leaves room to indent it in 100 columns.
_ROOM = 84

_CASES = ("alternatives", "others", "end")
_CONTRACT = ("pre", "post", "measure", "errs")
# The parts that each start a line, once their phrase takes more than one.
_UNFOLDED = {
    "Operation": ("clauses", "end", "repeated", "contract"),
    "Contract": _CONTRACT,
    "FunctionDefinition": ("repeated", *_CONTRACT),
    "View": ("body", "end"),
    "IfStatement": ("elseif", "else", "end"),
    "DrawIf": ("elseif", "else", "end"),
    "CasesStatement": _CASES,
    "Select": ("when", "else", "end"),
    "Any": ("end",),
    "While": ("invariant", "variant", "end"),
    "ForAll": ("invariant", "end"),
    "DrawEach": ("end",),
    "State": ("fields", "invariant", "initial", "end"),
}
# And those that do if it was squashed, and is too long.
_WRAPPED = {
    "Clause": ("condition",),
    "Definition": ("body",),
    "FunctionDefinition": ("body",),
    "Operation": ("body",),
    "TypeDefinition": ("fields", "invariants", "relations"),
    "If": ("elseif", "else"),
    "Cases": _CASES,
    "Quantified": ("predicate",),
    "Let": ("body",),
    "LetStatement": ("body",),
    "IfStatement": ("bodies", "otherwise"),
    "DrawIf": ("bodies", "otherwise"),
    "Any": ("body",),
    "While": ("do", "body"),
    "ForAll": ("body",),
    "For": ("body",),
    "DrawEach": ("body",),
}
# Or else where it may be cut, to fill lines.
_CUTS = frozenset({"and", "or", "||", "|"})
_LISTS = frozenset({"items", "entries", "attributes", "definitions"})
_SEQUENCES = frozenset({"Steps", "Drawing", "Block"})
_BLOCKS = frozenset({"IfStatement", "CasesStatement", "Select", "Any", "While", "ForAll"})


def break_lines(document: Document) -> None:
    _Breaker(document).run()


class _Breaker:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._pieces = document.pieces
        self._tall: set[Phrase] = set()
        self._squashed: set[Phrase] = set()

    def run(self) -> None:
        for before, piece in pairwise(self._pieces):
            if piece.mark == ";" and before.is_token:
                piece.breaks = 0
        for phrase in self._document.phrases:
            if phrase.parent in self._squashed:
                self._squashed.add(phrase)
            elif phrase.rule in ("Input", "Section"):
                self._squashed.update(filter(self._is_squashed, phrase.parts))
        for phrase in reversed(self._document.phrases):
            self._break(phrase)
            if self._is_tall(phrase):
                self._tall.add(phrase)

    def _is_squashed(self, item: Phrase) -> bool:
        if not item.rule or item.rule == "Section":
            return False
        if any(each.breaks for each in self._pieces[item.first.index + 1 : item.last.index + 1]):
            return False
        after = self._pieces[item.last.index + 1 : item.last.index + 3]
        followed = any(each.is_token and not each.breaks for each in after if each.mark != ";")
        alone = item.first.breaks and (not followed or after[0].breaks)
        return not alone or len(item.having("clauses", "repeated")) > (item.rule == "Operation")

    def _is_tall(self, phrase: Phrase) -> bool:
        return any(part in self._tall for part in phrase.parts) or any(
            each.breaks
            for before, part in pairwise(phrase.parts)
            for each in self._pieces[before.last.index + 1 : part.first.index + 1]
        )

    def _break(self, phrase: Phrase) -> None:
        rule, squashed = phrase.rule, phrase in self._squashed
        if rule == "Input":
            self._file(phrase)
        elif rule == "Section":
            self._section(phrase)
        elif rule in ("Header", "ModuleHead", "ModuleEnd"):
            self._heading(phrase)
        long = squashed and self._document.length(phrase.first, phrase.last) > _ROOM
        if long:
            self._wrap(phrase)
        always = rule in ("State", "Operation", "View", "Select") or bool(phrase.having("repeated"))
        if not (long or (squashed and always) or self._is_tall(phrase)):
            if squashed and rule == "Steps" and len(phrase.having("steps")) > 2:
                self._sequence(phrase)
            return
        _start(phrase.having(*_UNFOLDED.get(rule, ())))
        if rule in ("While", "ForAll") and phrase.having("invariant", "variant"):
            _start(phrase.having("do"))
        if rule in _SEQUENCES:
            self._sequence(phrase)

    def _file(self, file: Phrase) -> None:
        _start(file.parts)
        for before, part in pairwise(file.parts):
            if not before.rule == part.rule == "Import":
                self._set_apart(part.first)

    def _heading(self, heading: Phrase) -> None:
        for part in heading.having("name", "refines"):
            if self._pieces[part.first.index - 1].is_token:
                part.first.breaks = 0
        if heading.rule == "Header":
            _start(heading.having("imports"))
        else:
            _start(
                [
                    each
                    for each in heading.having("imports", "exports", "definitions")
                    if not each.rule
                ]
            )

    def _section(self, section: Phrase) -> None:
        items = section.having("items")
        _start(items)
        following = self._pieces[section.first.index + 1]
        if following.kind != "kept":
            following.breaks = min(following.breaks, 1)
        for pair in pairwise(items):
            rule = pair[0].rule
            signed = rule == "FunctionDefinition" and (
                self._document.dialect is Dialect.VDM or pair[1] in self._squashed
            )
            if (signed or rule in ("Operation", "View")) and self._tall.intersection(pair):
                self._set_apart(pair[1].first)

    def _sequence(self, sequence: Phrase) -> None:
        """Gives each step a line, unless the author has put short ones together."""
        steps = sequence.having("steps", "items", "dcl")
        for before, step in pairwise(steps):
            crowded = sequence in self._squashed or before in self._tall or step in self._tall
            if crowded:
                _start([step])
        if sequence.rule != "Block" and (
            len(steps) > 1 or _is_block(steps[0]) or sequence in self._squashed
        ):
            parent = sequence.parent
            if parent and parent.rule not in ("Group", "StatementCase"):
                _start(steps[:1])

    def _wrap(self, phrase: Phrase) -> None:
        if phrase.rule in _WRAPPED:
            parts = phrase.having(*_WRAPPED[phrase.rule])
            _start(parts[1:] if parts and parts[0].role == "fields" else parts)
            return
        cuts = [
            part
            for before, part in pairwise(phrase.parts)
            if before.role == "=>"
            or part.role in _CUTS
            or (before.role == "," and part.role in _LISTS)
        ]
        line = phrase.first
        for cut, last in zip(cuts, [*(each.first for each in cuts[1:]), phrase.last], strict=False):
            implied = self._pieces[cut.first.index - 1].mark == "=>"
            if self._document.length(line, phrase.last if implied else last) > _ROOM:
                _start([cut])
                line = cut.first

    def _set_apart(self, token: Piece) -> None:
        """Sees to a blank line before a token and the comments above it."""
        top = token
        while top.index and top.breaks < 2:
            above = self._pieces[top.index - 1]
            if above.is_token or not above.breaks:
                top.breaks = 2 if top.breaks else 0
                return
            if above.kind == "kept" and not above.text.lstrip().startswith("/*"):
                return
            top = above


def _start(parts: list[Phrase]) -> None:
    for part in parts:
        part.first.breaks = max(part.first.breaks, 1)


def _is_block(step: Phrase) -> bool:
    return len(step.parts) == 1 and step.parts[0].rule in _BLOCKS
