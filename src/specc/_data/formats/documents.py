"""JSON and YAML, with the line of every part. A scalar keeps the text that it was written as."""

import json
import re
from itertools import islice
from typing import Any

from specc._data.nodes import MAX_BYTES, MAX_DEPTH, MAX_NODES, Array, Cell, Kind, Node, Object
from specc._data.places import Place, Sheet, refusal
from specc._source.spans import Source, Span

_JSON_TOKEN = re.compile(r'"(?:[^"\\]++|\\.)*+"|[\[\]{}\n]|[^\s\[\]{},:]+')
_JSON_VALUE = re.compile(r'"(?:[^"\\]++|\\.)*+"|[\[{]|[^\s\[\]{},:]+')
_JSON_WORDS = {"null": Kind.NULL, "true": Kind.TEXT, "false": Kind.TEXT}
_YAML_NULLS = ("", "~", "null", "Null", "NULL")
_YAML_NUMBER = re.compile(r"[-+]?[0-9]+\.[0-9]+")
_YAML_TAGS = re.compile(r"!|tag:yaml.org,2002:(str|int|float|bool|null|seq|map)")
# Parts that aliases may add to a document.
MAX_ALIASED = 1_000_000
_TOO_MANY = f"there are more than {MAX_NODES:,} values"


class _Builder:
    """Makes a tree of parts that come in the order of the text."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._open: list[tuple[list[Node], Place]] = [([], Place(sheet))]
        self.count = 0

    def add(self, node: Node, size: int = 1) -> Node:
        self.count += size
        if self.count > MAX_NODES:
            raise refusal(node.place, _TOO_MANY)
        self._open[-1][0].append(node)
        return node

    def begin(self, place: Place) -> None:
        if len(self._open) > MAX_DEPTH:
            raise refusal(place, f"this is nested more than {MAX_DEPTH} deep")
        self._open.append(([], place))

    def end_array(self) -> Node:
        return self.add(Array(*self._open.pop()))

    def end_object(self) -> Object:
        parts, place = self._open.pop()
        found = Object([], place)
        for key, value in zip(parts[::2], parts[1::2], strict=True):
            if not isinstance(key, Cell):
                raise refusal(key.place, "a key must be a single value", "put it in quotes")
            found.pairs.append((key, value))
        self.add(found)
        return found

    @property
    def roots(self) -> list[Node]:
        if not self._open[0][0]:
            raise refusal(Place(self._sheet), "this file is empty")
        return self._open[0][0]


def read_json(source: Source, *, lines: bool = False) -> Node:
    """With `lines`, each line is an item of an array."""
    sheet = Sheet(source.path, tabular=False)
    for offset, text in enumerate(source.text.split("\n") if lines else [source.text]):
        _check_json(text, sheet, offset)
    _count_json(source, sheet)
    # The library has judged the text, but it keeps neither positions nor repeated keys.
    builder, line, line_start = _Builder(sheet), 1, 0
    for token in _JSON_TOKEN.finditer(source.text):
        text = token[0]
        if text == "\n":
            line, line_start = line + 1, token.end()
        elif text == "]":
            builder.end_array()
        elif text == "}":
            builder.end_object()
        else:
            place = Place(sheet, line, token.start() - line_start + 1)
            if text in "[{":
                builder.begin(place)
            elif text[0] == '"':
                held = json.loads(text) if "\\" in text else text[1:-1]
                builder.add(Cell(held, place, Kind.STRING))
            else:
                kind = _JSON_WORDS.get(text, Kind.NUMBER)
                builder.add(Cell("" if kind is Kind.NULL else text, place, kind))
    return Array(builder.roots, Place(sheet)) if lines else builder.roots[0]


def _check_json(text: str, sheet: Sheet, offset: int) -> None:
    try:
        if text.strip():
            json.loads(text, parse_int=len, parse_float=len, object_pairs_hook=len)
    except json.JSONDecodeError as error:
        place = Place(sheet, offset + error.lineno, error.colno)
        raise refusal(place, f"this is not valid JSON: {error.msg.removesuffix(' at')}") from None
    except RecursionError:
        raise refusal(Place(sheet), f"this is nested more than {MAX_DEPTH} deep") from None


def _count_json(source: Source, sheet: Sheet) -> None:
    """Counting the values takes a small part of the memory that keeping them does."""
    if len(source.text) > MAX_NODES:
        for excess in islice(_JSON_VALUE.finditer(source.text), MAX_NODES, None):
            span = Span(source, *excess.span())
            raise refusal(Place(sheet, span.line, span.column), _TOO_MANY)


def read_yaml(source: Source) -> Node:
    """Only the parser of the YAML library runs: it constructs nothing, so no tag can act."""
    import yaml

    sheet = Sheet(source.path, tabular=False)
    composer = _YamlComposer(sheet)
    try:
        for event in yaml.parse(source.text, getattr(yaml, "CBaseLoader", yaml.BaseLoader)):
            composer.take(type(event).__name__, event)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = Place(sheet, mark.line + 1, mark.column + 1) if mark else Place(sheet)
        problem = getattr(error, "problem", None) or str(error).partition("\n")[0]
        raise refusal(place, f"this is not valid YAML: {problem}") from None
    first, *others = composer.builder.roots
    for other in others:
        if not (isinstance(other, Cell) and other.kind is Kind.NULL):
            raise refusal(other.place, "a second document starts here", "keep one in a file")
    return first


class _YamlComposer:
    def __init__(self, sheet: Sheet) -> None:
        self.builder = _Builder(sheet)
        self._sheet = sheet
        # Each with its counts of values and of characters, aliases expanded.
        self._anchored: dict[str | None, tuple[Node, int, int]] = {}
        self._starts: list[tuple[str | None, int, int]] = []
        self._aliased = self._characters = 0

    def take(self, name: str, event: Any) -> None:
        builder = self.builder
        place = Place(self._sheet, event.start_mark.line + 1, event.start_mark.column + 1)
        tag = getattr(event, "tag", None)
        if tag and not _YAML_TAGS.fullmatch(tag):
            raise refusal(place, f"the tag '{tag}' is not read", "remove it")
        if name == "ScalarEvent":
            cell = Cell(event.value, place, _yaml_kind(event))
            self._anchored[event.anchor] = builder.add(cell), 1, len(cell.text)
            self._characters += len(cell.text)
        elif name == "AliasEvent":
            builder.add(*self._alias(event.anchor, place))
        elif name in ("SequenceStartEvent", "MappingStartEvent"):
            self._starts.append((event.anchor, builder.count, self._characters))
            builder.begin(place)
        elif name in ("SequenceEndEvent", "MappingEndEvent"):
            is_array = name == "SequenceEndEvent"
            node = builder.end_array() if is_array else _merged(builder.end_object())
            anchor, values, characters = self._starts.pop()
            self._anchored[anchor] = node, builder.count - values, self._characters - characters

    def _alias(self, anchor: str, place: Place) -> tuple[Node, int]:
        if anchor not in self._anchored:
            raise refusal(place, f"the alias '*{anchor}' refers to nothing that ends before it")
        node, values, characters = self._anchored[anchor]
        self._aliased += values
        self._characters += characters
        if self._aliased > MAX_ALIASED:
            raise refusal(place, f"the aliases expand to more than {MAX_ALIASED:,} values")
        if self._characters > MAX_BYTES:
            raise refusal(place, f"the aliases expand to more than {MAX_BYTES // 2**20} MB")
        return node, values


def _yaml_kind(event: Any) -> Kind:
    if event.style or (event.tag or "").endswith(":str"):
        return Kind.STRING
    if event.value in _YAML_NULLS:
        return Kind.NULL
    return Kind.NUMBER if _YAML_NUMBER.fullmatch(event.value) else Kind.TEXT


def _merged(found: Object) -> Object:
    """Carries out `<<: *defaults`."""
    merges = [pair for pair in found.pairs if _is_merge(pair[0])]
    if not merges:
        return found
    found.pairs = [pair for pair in found.pairs if not _is_merge(pair[0])]
    own = {name.text for name, _ in found.pairs}
    for key, value in merges:
        for each in value.items if isinstance(value, Array) else [value]:
            if not isinstance(each, Object):
                raise refusal(key.place, "'<<' merges only mappings")
            found.pairs += (pair for pair in each.pairs if pair[0].text not in own)
            own.update(name.text for name, _ in each.pairs)
    return found


def _is_merge(key: Cell) -> bool:
    return key.text == "<<" and key.kind is Kind.TEXT
