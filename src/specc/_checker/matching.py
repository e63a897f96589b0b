"""Taking a value apart by a pattern, with tests and projections."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from specc._checker.fitting import quote_hint
from specc._checker.kinds import cover, is_only, noun, project, restrict, widest
from specc._checker.overlap import comparable
from specc._checker.scope import Calls, Scope, mistake
from specc._checker.type_expressions import find_record
from specc._checker.wording import counted, type_text
from specc._model import build
from specc._model import expressions as e
from specc._model import types as t
from specc._model.operators import Op
from specc._model.subtyping import Kind, element_type
from specc._source.spans import Span
from specc._syntax import tree

_KINDS = {"^": "seq", "union": "set", "munion": "map"}
_ENUMERATIONS = ("seq", "set", "map")


def bound_names(pattern: tree.Node) -> Iterator[tree.Name]:
    if isinstance(pattern, tree.Name):
        yield pattern
    elif isinstance(pattern, tree.Structure | tree.RecordPattern):
        for part in pattern.parts:
            yield from bound_names(part)


def _length(pattern: tree.Node) -> int | None:
    """The length of every sequence that a pattern matches, if that is fixed."""
    match pattern:
        case tree.Literal("string", text):
            return len(str(text))
        case tree.Structure("seq", parts):
            return len(parts)
        case tree.Structure("^", (left, right)):
            first, second = _length(left), _length(right)
            return None if first is None or second is None else first + second
    return None


def _certain(op: Op, type_: t.Type, *operands: e.Expr) -> e.Expr:
    return e.Apply(op, operands, True, type=type_, span=operands[0].span)


def _whole(op: Op, *operands: e.Expr) -> e.Expr:
    return _certain(op, t.INT, *operands)


class Matcher:
    """Collects what it takes for some patterns to match. Each subject must be free to repeat."""

    def __init__(self, scope: Scope, known: Mapping[str, e.Var]) -> None:
        self._scope = scope
        # Names bound beside these patterns. A name that comes twice must have one value.
        self._known = known
        # In order: tests, and variables that run through the ways of splitting a value.
        self.steps: list[e.Expr | e.Bind] = []
        self.values: dict[str, tuple[tree.Name, e.Expr]] = {}
        # Numbers that put the matches in the order in which they are tried.
        self.ranks: list[e.Expr] = []

    @property
    def tests(self) -> list[e.Expr] | None:
        """The steps, unless a value can match in several ways."""
        tests = [step for step in self.steps if isinstance(step, e.Expr)]
        return tests if len(tests) == len(self.steps) else None

    def all_matches(self, parts: Sequence[e.Expr], span: Span) -> e.Expr:
        """The set of the tuples of `parts`, one for each way of matching."""
        row = _certain(Op.TUPLE, t.Product(tuple(each.type for each in parts)), *parts)
        type_ = t.SetOf(row.type)
        result: e.Expr | None = None
        tests: list[e.Expr] = []
        for step in reversed(self.steps):
            if isinstance(step, e.Expr):
                tests.insert(0, step)
                continue
            body, test, tests = result or row, build.conjunction(tests), []
            each = e.Binder(e.Form.SET, (step,), test, body, type=t.SetOf(body.type), span=span)
            result = _certain(Op.DUNION, type_, each) if result else each
        assert result is not None
        return replace(
            build.conditional(build.conjunction(tests), result, build.set_of()), type=type_
        )

    def visit(self, pattern: tree.Node, subject: e.Expr) -> None:
        match pattern:
            case tree.Name(name):
                earlier = self.values[name][1] if name in self.values else self._known.get(name)
                if earlier:
                    self._test(Op.EQUAL, subject, earlier, pattern.span)
                else:
                    self.values[name] = (pattern, subject)
            case tree.Literal() | tree.MatchValue():
                self._test(Op.EQUAL, subject, self._value(pattern, subject.type), pattern.span)
            case tree.RecordPattern():
                self._record(pattern, subject)
            case tree.Structure(form, parts):
                kind = len(parts) if form == "tuple" else _KINDS.get(form, form)
                subject, type_ = self._open(pattern, subject, kind)
                self._structure(pattern, subject, type_)

    def _test(self, op: Op, left: e.Expr, right: e.Expr, span: Span) -> None:
        self.steps.append(e.Apply(op, (left, right), type=t.BOOL, span=span))

    def _each(self, stem: str, domain: e.Expr, span: Span) -> e.Expr:
        variable = self._scope.temporary(stem, element_type(domain.type), span)
        self.steps.append(e.Bind(variable.name, variable.type, domain, span))
        return build.var(variable)

    def _value(self, pattern: tree.Node, type_: t.Type, *, repeated: bool = False) -> e.Expr:
        scope = self._scope
        if repeated and scope.calls is Calls.ANY:
            scope = replace(scope, calls=Calls.PURE, place="a pattern's key or member")
        value = scope.check(pattern.value if isinstance(pattern, tree.MatchValue) else pattern)
        if not comparable(value.type, type_, self._scope):
            message = f"this pattern can never match a value of type {type_text(type_)}"
            self._scope.doubt(message, pattern.span, quote_hint(value.type, type_))
        return value

    def _open(self, pattern: tree.Node, subject: e.Expr, kind: Kind) -> tuple[e.Expr, t.Type]:
        type_ = cover(subject.type, kind, self._scope)
        if type_ is None:
            message = (
                f"this pattern matches {noun(kind)}, but the value is {type_text(subject.type)}"
            )
            self._scope.error(message, pattern.span)
            type_ = widest(kind)
        if not is_only(subject.type, kind):
            self.steps.append(e.Is(subject, type_, True, type=t.BOOL, span=pattern.span))
        return restrict(subject, kind, type_, True), type_

    def _record(self, pattern: tree.RecordPattern, subject: e.Expr) -> None:
        scope = self._scope
        if pattern.name.text == "token":
            stand_in = scope.unsupported("a pattern that opens a token", pattern.span)
            self.steps.append(replace(stand_in, type=t.BOOL))
        elif record := find_record(pattern.name, scope):
            if len(record.fields) == len(pattern.parts):
                subject, _ = self._open(pattern, subject, record)
                for part, field in zip(pattern.parts, record.fields, strict=True):
                    self.visit(part, project(subject, field.name, field.type, part.span))
                return
            fields = counted(len(record.fields), "field")
            scope.error(f"'{record.name}' has {fields}, not {len(pattern.parts)}", pattern.span)
        for part in pattern.parts:
            self.visit(part, mistake(part.span))

    def _structure(self, pattern: tree.Structure, subject: e.Expr, type_: t.Type) -> None:
        parts, span = pattern.parts, pattern.span
        # What is left of a collection may be empty.
        loose = replace(type_, nonempty=False) if isinstance(type_, t.SetOf | t.SeqOf) else type_
        if pattern.form == "tuple":
            for position, (part, item) in enumerate(
                zip(parts, t.components(type_), strict=True), 1
            ):
                self.visit(part, project(subject, position, item, part.span))
        elif pattern.form == "^":
            self._concatenation(pattern, subject, loose)
        elif pattern.form not in _ENUMERATIONS:
            self._union(pattern, subject, loose)
        elif not parts:
            op = {"seq": Op.SEQ, "set": Op.SET, "map": Op.MAP}[pattern.form]
            self._test(Op.EQUAL, subject, e.Apply(op, (), type=loose, span=span), span)
        elif pattern.form == "seq":
            self._test(Op.EQUAL, _whole(Op.LEN, subject), build.integer(len(parts)), span)
            for position, part in enumerate(parts, 1):
                self.visit(
                    part, _certain(Op.INDEX, element_type(type_), subject, build.integer(position))
                )
        else:
            count = build.integer(len(parts) // 2 if pattern.form == "map" else len(parts))
            self._test(Op.EQUAL, _whole(Op.CARD, _keys(subject, loose)), count, span)
            self._take(pattern, subject, loose)

    def _take(self, pattern: tree.Structure, subject: e.Expr, type_: t.Type) -> e.Expr:
        """Matches each part of a set or map pattern with a different member, and gives the rest."""
        is_map = isinstance(type_, t.MapOf)
        keys = _keys(subject, type_)
        taken: list[e.Expr] = []
        for index in range(0, len(pattern.parts), 1 + is_map):
            part = pattern.parts[index]
            if isinstance(part, tree.Literal | tree.MatchValue):
                key = self._value(part, t.components(type_)[0], repeated=True)
                self._test(Op.IN, key, keys, part.span)
            else:
                key = self._each("m", keys, part.span)
            for earlier in taken:
                self._test(Op.UNEQUAL, key, earlier, part.span)
            taken.append(key)
            if not isinstance(part, tree.Literal | tree.MatchValue):
                self.visit(part, key)
            if isinstance(type_, t.MapOf):
                self.visit(pattern.parts[index + 1], _certain(Op.LOOKUP, type_.value, subject, key))
        return _without(subject, build.set_of(*taken), type_)

    def _union(self, pattern: tree.Structure, subject: e.Expr, type_: t.Type) -> None:
        left, right = pattern.parts
        for listed, rest in ((left, right), (right, left)):
            if isinstance(listed, tree.Structure) and listed.form == _KINDS[pattern.form]:
                self.visit(rest, self._take(listed, subject, type_))
                return
        keys = _keys(subject, type_)
        key_set = t.SetOf(t.components(type_)[0])
        chosen = self._each("s", _certain(Op.POWER, t.SetOf(key_set), keys), pattern.span)
        self._split(pattern, _whole(Op.CARD, chosen), _whole(Op.CARD, keys))
        is_map = isinstance(type_, t.MapOf)
        self.visit(left, _certain(Op.DOMAIN_TO, type_, chosen, subject) if is_map else chosen)
        self.visit(right, _without(subject, chosen, type_))

    def _concatenation(self, pattern: tree.Structure, subject: e.Expr, type_: t.Type) -> None:
        (left, right), span = pattern.parts, pattern.span
        size, one = _whole(Op.LEN, subject), build.integer(1)
        first, second = _length(left), _length(right)
        if first == 1 and isinstance(left, tree.Structure) and left.form == "seq":
            self._test(Op.UNEQUAL, subject, e.Apply(Op.SEQ, (), type=type_, span=span), span)
            self.visit(left.parts[0], _certain(Op.HD, element_type(type_), subject))
            self.visit(right, _certain(Op.TL, type_, subject))
            return
        if first is not None:
            cut = build.integer(first)
            self._test(Op.AT_LEAST, size, cut, span)
        elif second is not None:
            cut = _whole(Op.SUBTRACT, size, build.integer(second))
            self._test(Op.AT_LEAST, size, build.integer(second), span)
        else:
            cut = self._each("n", _certain(Op.RANGE, t.SetOf(t.NAT), build.integer(0), size), span)
            self._split(pattern, cut, size)
        self.visit(left, _certain(Op.SLICE, type_, subject, one, cut))
        self.visit(right, _certain(Op.SLICE, type_, subject, _whole(Op.ADD, cut, one), size))

    def _split(self, pattern: tree.Structure, left: e.Expr, size: e.Expr) -> None:
        """Tries the most even split first, and makes two plain names each take something."""
        zero, one, two, four = map(build.integer, (0, 1, 2, 4))
        if all(isinstance(part, tree.Name | tree.Ignore) for part in pattern.parts):
            proper = [build.relation(Op.LESS, zero, left), build.relation(Op.LESS, left, size)]
            short = build.relation(Op.AT_MOST, size, one)
            self.steps.append(build.disjunction([short, build.conjunction(proper)]))
        half = _whole(Op.DIV, _whole(Op.ADD, size, one), two)
        distance = _whole(Op.MULTIPLY, four, _whole(Op.SUBTRACT, left, half))
        self.ranks.append(_whole(Op.ABS, _whole(Op.SUBTRACT, distance, one)))


def _keys(subject: e.Expr, type_: t.Type) -> e.Expr:
    return _certain(Op.DOM, t.SetOf(type_.key), subject) if isinstance(type_, t.MapOf) else subject


def _without(subject: e.Expr, keys: e.Expr, type_: t.Type) -> e.Expr:
    if isinstance(type_, t.MapOf):
        return _certain(Op.DOMAIN_BY, type_, keys, subject)
    return _certain(Op.DIFFERENCE, type_, subject, keys)
