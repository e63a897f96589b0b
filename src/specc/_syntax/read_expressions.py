"""From textX's objects to the syntax tree: patterns, expressions and shared definitions."""

from collections.abc import Callable, Iterable

from specc._source.spans import Span
from specc._syntax import documents, tree
from specc._syntax.outline import Parsed
from specc._syntax.precedence import Term, group
from specc._syntax.read_types import TypeReader, parameter_types, rule_of

Read = Callable[[Parsed], tree.Node]


class ExpressionReader(TypeReader):
    def expression(self, node: Parsed) -> tree.Node:
        if rule_of(node) == "Unspecified":
            return tree.Unspecified(span=self.span(node))
        return self._chain(node.operands, node.operators)

    def expressions(self, nodes: Iterable[Parsed]) -> tuple[tree.Node, ...]:
        return tuple([self.expression(node) for node in nodes])

    def optional(self, node: Parsed | None) -> tree.Node | None:
        return None if node is None else self.expression(node)

    def _chain(self, operands: list[Parsed], operators: list[str]) -> tree.Node:
        if not operators and not operands[0].prefix:
            return self.operand(operands[0])
        terms = []
        for node in operands:
            while node.prefix:
                terms.append(Term(node.prefix, self.span(node)))
                node = node.operand
            operand = self.operand(node)
            terms.append(Term(operand, self.span(node) if node.form else operand.span))
        return group(terms, operators)

    def operand(self, node: Parsed) -> tree.Node:
        result = self._atom(node) if node.atom else self._form(node.form)
        for suffix in node.suffixes:
            result = self._suffixed(result, suffix, self.span(node).through(self.span(suffix)))
        return result

    def _atom(self, node: Parsed) -> tree.Node:
        token = self.outline.first_token(node)
        span = Span(self.outline.source, token.start, token.end)
        if token.kind == "name":
            return tree.Name(str(token.value), span=span)
        if token.kind != "word":
            return tree.Literal(token.kind, token.value, span=span)
        if token.value in ("true", "false"):
            return tree.Literal("bool", token.value == "true", span=span)
        if token.value == "nil":
            return tree.Literal("nil", None, span=span)
        return tree.Undefined(span=span)

    def _suffixed(self, target: tree.Node, node: Parsed, span: Span) -> tree.Node:
        match rule_of(node):
            case "TypeArguments":
                return tree.Instantiation(target, tuple(map(self.type, node.types)), span=span)
            case "Selection":
                field = self.name(node.field) if node.field else self.count(node.position)
                return tree.Selection(target, field, span=span)
        items = self.expressions(node.items)
        if node.last is None:
            return tree.Application(target, items, span=span)
        if len(items) > 1:
            self.refuse("a subsequence is written s(first, ..., last)", span)
        return tree.Slice(target, items[0], self.expression(node.last), span=span)

    def count(self, node: Parsed) -> int:
        value = self.outline.first_token(node).value
        if isinstance(value, int) and value > 0:
            return value
        self.refuse("expected a whole number, 1 or more", self.span(node))
        return 1

    def _form(self, node: Parsed) -> tree.Node:
        span = self.span(node)
        match rule_of(node):
            case "Bracketed":
                return self.expression(node.inner)
            case "Braces":
                form, parts = self._entries(node)
                return self._collection(node, form, self.expressions(parts), span)
            case "Sequence":
                return self._collection(node, "seq", self.expressions(node.items), span)
            case "Cases":
                return self.cases(node, self.expression)
            case "If":
                return self.conditional(node, self.expression)
            case "Let":
                return self.let(node.head, self.expression(node.body), span)
            case "Quantified":
                predicate = self.expression(node.predicate)
                return tree.Quantified(node.word, self.binds(node.binds), predicate, span=span)
            case "Lambda":
                body = self.expression(node.body)
                return tree.Lambda(self.binds(node.parameters), body, span=span)
            case "Mu":
                changes = tuple(self.setting(each.field, each) for each in node.changes)
                return tree.Mu(self.expression(node.target), changes, span=span)
            case "TypeTest":
                value = self.expression(node.value)
                return tree.TypeTest(node.word, value, self.type(node.type), span=span)
        operands = self.expressions((node.holds, node.goal))
        return tree.Operator(f"{node.path}[p U q]", operands, span=span)

    def setting(self, name: Parsed, node: Parsed) -> tree.Setting:
        return tree.Setting(self.name(name), self.expression(node.value), span=self.span(node))

    def _entries(self, node: Parsed) -> tuple[str, list[Parsed]]:
        """Whether braces hold a set or a map, and the parts in order."""
        parts = [part for each in node.entries for part in (each.key, each.value) if part]
        is_map = node.no_maplets or len(parts) > len(node.entries)
        if is_map and len(parts) != 2 * len(node.entries):
            lone = next(each for each in node.entries if not each.value)
            self.refuse("each entry of a map is written key |-> value", self.span(lone))
        return "map" if is_map else "set", parts

    def _collection(
        self, node: Parsed, form: str, items: tuple[tree.Node, ...], span: Span
    ) -> tree.Node:
        if form != "seq" and node.last:
            if len(items) > 1:
                self.refuse("a range is written {first, ..., last}", span)
            return tree.Enumeration("range", (items[0], self.expression(node.last)), span=span)
        if not node.source:
            return tree.Enumeration(form, items, span=span)
        if len(items) > (2 if form == "map" else 1):
            self.refuse("a comprehension has one element before its '|'", items[-1].span)
        binds, predicate = self.binds(node.source.binds), self.optional(node.source.predicate)
        return tree.Comprehension(form, items, binds, predicate, span=span)

    # Forms that expressions share with statements and views.

    def conditional(self, node: Parsed, read: Read) -> tree.Node:
        span = self.span(node)
        result = node.otherwise and read(node.otherwise)
        for index in reversed(range(len(node.conditions))):
            condition = self.expression(node.conditions[index])
            part = condition.span.through(span) if index else span
            result = tree.If(condition, read(node.bodies[index]), result, span=part)
        assert isinstance(result, tree.If)
        return result

    def cases(self, node: Parsed, read: Read) -> tree.Node:
        alternatives = tuple(
            tree.Case(self.patterns(each.patterns), read(each.body), span=self.span(each))
            for each in node.alternatives
        )
        otherwise = node.otherwise and read(node.otherwise)
        subject = self.expression(node.subject)
        return tree.Cases(subject, alternatives, otherwise, span=self.span(node))

    def let(self, head: Parsed, body: tree.Node, span: Span) -> tree.Node:
        if not head.is_def and all(
            rule_of(each) == "Binding" and not each.value for each in head.definitions
        ):
            binds = self.binds(head.definitions)
            return tree.LetBe(binds, self.optional(head.predicate), body, span=span)
        if head.predicate:
            hint = "write 'let x in set S be st P in ...'"
            self.refuse("'be st' follows a bind, not a definition", self.span(head.predicate), hint)
        definitions = [
            self._binding(each) if rule_of(each) == "Binding" else self.function(each)
            for each in head.definitions
        ]
        return tree.Let(tuple(definitions), body, span=span)

    def _binding(self, node: Parsed) -> tree.ValueDefinition:
        span, pattern = self.span(node), self.pattern(node.patterns[0])
        if len(node.patterns) > 1:
            self.refuse("each pattern needs its own '= value'", pattern.span)
        if node.value:
            return self.value(pattern, node)
        if not node.domain or "=" not in node.domain.operators:
            self.refuse("expected '= value' after this", span)
            return tree.ValueDefinition(pattern, pattern, span=span)
        # The `S = e` of `def x in set S = e` has been read as one expression.
        operands, operators = node.domain.operands, node.domain.operators
        cut = operators.index("=")
        domain = self._chain(operands[: cut + 1], operators[:cut])
        value = self._chain(operands[cut + 1 :], operators[cut + 1 :])
        within = tree.Bind(pattern, node.kind, domain, span=span)
        return tree.ValueDefinition(pattern, value, within, span=span)

    def value(self, pattern: tree.Node, node: Parsed) -> tree.ValueDefinition:
        span = self.span(node)
        within = node.type and tree.Bind(pattern, "type", self.type(node.type), span=span)
        return tree.ValueDefinition(pattern, self.expression(node.value), within, span=span)

    # Patterns and binds.

    def binds(self, nodes: Iterable[Parsed]) -> tuple[tree.Bind, ...]:
        return tuple(bind for node in nodes for bind in self.ranging(node.patterns, node))

    def ranging(self, patterns: Iterable[Parsed], node: Parsed) -> list[tree.Bind]:
        """A bind of each pattern to the type or the collection that `node` names."""
        if getattr(node, "type", None):
            kind, range_ = "type", self.type(node.type)
        else:
            kind, range_ = node.kind or "seq", self.expression(node.domain)
        read = self.patterns(patterns)
        return [tree.Bind(each, kind, range_, span=each.span) for each in read]

    def patterns(self, nodes: Iterable[Parsed]) -> tuple[tree.Node, ...]:
        return tuple([self.pattern(node) for node in nodes])

    def pattern(self, node: Parsed) -> tree.Node:
        result = self._pattern_operand(node.operands[0])
        for symbol, operand in zip(node.operators, node.operands[1:], strict=True):
            right = self._pattern_operand(operand)
            result = tree.Structure(symbol, (result, right), span=result.span.through(right.span))
        return result

    def _pattern_operand(self, node: Parsed) -> tree.Node:
        span = self.span(node)
        if node.atom == "-":
            return tree.Ignore(span=span)
        if node.atom and node.atom[0] == "-":
            magnitude = self.outline.last_token(node).value
            assert not isinstance(magnitude, str)
            return tree.Literal("number", -magnitude, span=span)
        if node.atom:
            return self.new_name(node) if node.atom[0] == "$" else self._atom(node)
        if node.value:
            return tree.MatchValue(self.expression(node.value), span=span)
        if node.sequence or node.maker == "$mk_":
            form = "seq" if node.sequence else "tuple"
            return tree.Structure(form, self.patterns(node.parts), span=span)
        if node.maker:
            maker = self.name(node)
            name = tree.Name(maker.text.removeprefix("mk_"), span=maker.span)
            return tree.RecordPattern(name, self.patterns(node.parts), span=span)
        form, parts = self._entries(node)
        return tree.Structure(form, self.patterns(parts), span=span)

    # Definitions.

    def type_definition(self, node: Parsed) -> documents.TypeDefinition:
        span = self.span(node)
        type_ = self.type(node.type) if node.type else self.record(node.name, node.fields, span)
        clauses = [("inv", self.condition(each)) for each in node.invariants]
        for each in node.relations:
            word, symbol = ("eq", "=") if each.head.word == "$eq" else ("ord", "<")
            if each.head.symbol != symbol:
                self.refuse(f"this is written '{word} a {symbol} b == ...'", self.span(each.head))
            patterns = self.patterns((each.head.left, each.right))
            body = self.expression(each.condition)
            clauses.append((word, documents.Condition(patterns, body, span=self.span(each))))
        found: dict[str, documents.Condition] = {}
        for word, clause in clauses:
            if found.setdefault(word, clause) is not clause:
                self.refuse(f"a type has only one '{word}'", clause.span)
        inv, eq, order = map(found.get, ("inv", "eq", "ord"))
        return documents.TypeDefinition(self.new_name(node.name), type_, inv, eq, order, span=span)

    def condition(self, node: Parsed) -> documents.Condition:
        pattern, body = self.pattern(node.pattern), self.expression(node.condition)
        return documents.Condition((pattern,), body, span=self.span(node))

    def function(self, node: Parsed) -> tree.FunctionDefinition:
        name = self.new_name(node.name)
        groups, names = [], tuple(self.new_name(each.name) for each in node.results)
        if node.signature:
            self.require_repeated(name, node.repeated)
            result = self.type(node.signature)
            for each in node.groups:
                while isinstance(result, tree.TypeForm) and result.form == "()":
                    result = result.parts[0]
                if not isinstance(result, tree.FunctionType):
                    message = f"the type of '{name.text}' has no '->' for these parameters"
                    self.refuse(message, self.span(each))
                    break
                groups.append(self.parameters(each, result.parameters))
                result = result.result
        else:
            groups.append(self.binds(node.parameters))
            result = self.type(node.result) if node.result else self.results(node.results)
        if not (node.body or node.post):
            self.refuse(f"'{name.text}' needs '== body' or a postcondition", name.span)
        variables = tuple(map(self.new_name, node.variables))
        body, pre, post, measure = map(
            self.optional, (node.body, node.pre, node.post, node.measure)
        )
        return tree.FunctionDefinition(
            name, variables, tuple(groups), result, names, body, pre, post, measure, span=name.span
        )

    def require_repeated(self, name: tree.Name, repeated: Parsed) -> None:
        if self.name(repeated).text != name.text:
            self.refuse(f"expected '{name.text}' again, after its type", self.span(repeated))

    def parameters(self, node: Parsed, types: tuple[tree.Node, ...]) -> tuple[tree.Bind, ...]:
        """A list of patterns, with their types from a signature."""
        patterns = self.patterns(node.patterns)
        if len(patterns) != len(types) == 1:
            only = types[0]
            if isinstance(only, tree.TypeForm) and only.form == "()":
                types = parameter_types(only.parts[0])
        if len(patterns) != len(types):
            message = f"the signature has {len(types)} parameter(s), but this has {len(patterns)}"
            self.refuse(message, self.span(node))
        pairs = zip(patterns, types, strict=False)
        return tuple(tree.Bind(each, "type", type_, span=each.span) for each, type_ in pairs)

    def results(self, nodes: list[Parsed]) -> tree.Node:
        types = tuple(self.type(each.type) for each in nodes)
        span = types[0].span.through(types[-1].span)
        return types[0] if len(types) == 1 else tree.TypeForm("*", types, span=span)
