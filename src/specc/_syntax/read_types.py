"""From textX's objects to the syntax tree: names and types."""

from collections.abc import Sequence
from itertools import pairwise

from specc._source.diagnostics import Diagnostic
from specc._source.spans import Span
from specc._syntax import tree
from specc._syntax.outline import Outline, Parsed


def rule_of(node: Parsed) -> str:
    return type(node).__name__


class TypeReader:
    """Collects in `errors` what the grammars are too loose to refuse."""

    def __init__(self, outline: Outline) -> None:
        self.outline = outline
        self.span = outline.span
        self.errors: list[Diagnostic] = []

    def refuse(self, message: str, span: Span, hint: str | None = None) -> None:
        self.errors.append(Diagnostic(message, span, hint))

    def name(self, node: Parsed) -> tree.Name:
        """The name that `node` starts with."""
        token = self.outline.first_token(node)
        return tree.Name(str(token.value), span=Span(self.outline.source, token.start, token.end))

    def new_name(self, node: Parsed) -> tree.Name:
        name = self.name(node)
        if "`" in name.text or "~" in name.text:
            self.refuse(f"'{name.text}' cannot be declared: a new name has no ` or ~", name.span)
        elif name.text.startswith("mk_"):
            self.refuse("a name cannot start with 'mk_', which makes a record", name.span)
        return name

    def type(self, node: Parsed) -> tree.Node:
        return self._type_chain(
            [self._type_operand(each) for each in node.operands], node.operators
        )

    def _type_chain(self, parts: Sequence[tree.Node], operators: Sequence[str]) -> tree.Node:
        if not operators:
            return parts[0]
        span = parts[0].span.through(parts[-1].span)
        arrow = next((i for i, symbol in enumerate(operators) if symbol.endswith(">")), None)
        if arrow is not None:
            domain = self._type_chain(parts[: arrow + 1], operators[:arrow])
            result = self._type_chain(parts[arrow + 1 :], operators[arrow + 1 :])
            return tree.FunctionType(parameter_types(domain), result, span=span)
        if "|" not in operators:
            return tree.TypeForm("*", tuple(parts), span=span)
        cuts = [0, *(i + 1 for i, symbol in enumerate(operators) if symbol == "|"), len(parts)]
        members = (
            self._type_chain(parts[start:end], operators[start : end - 1])
            for start, end in pairwise(cuts)
        )
        return tree.TypeForm("|", tuple(members), span=span)

    def _type_operand(self, node: Parsed) -> tree.Node:
        span = self.span(node)
        if node.atom:
            token = self.outline.first_token(node)
            if token.kind == "name":
                path = (self.name(each).text for each in (node, *node.members))
                return tree.Name(".".join(path), span=span)
            if node.members:
                self.refuse("only an instance's name can stand before '.' in a type", span)
            if token.kind == "quote":
                return tree.Literal("quote", token.value, span=span)
            return tree.BasicType(node.atom, span=span)
        if node.element:
            key = (self.type(node.key),) if node.key else ()
            parts = (*key, self._type_operand(node.element))
            return tree.TypeForm(node.collection or node.mapping, parts, span=span)
        if node.inner or node.optional:
            form = "()" if node.inner else "[]"
            return tree.TypeForm(form, (self.type(node.inner or node.optional),), span=span)
        if node.variable:
            return tree.TypeVariable(self.name(node.variable).text, span=span)
        if node.record:
            return self.record(node.record, node.fields, span)
        return tree.BasicType("()", span=span)

    def record(self, name: Parsed, fields: list[Parsed], span: Span) -> tree.RecordType:
        read = (
            tree.Field(
                each.name and self.new_name(each.name),
                self.type(each.type),
                bool(each.ignored),
                span=self.span(each),
            )
            for each in fields
        )
        return tree.RecordType(self.new_name(name), tuple(read), span=span)


def parameter_types(domain: tree.Node) -> tuple[tree.Node, ...]:
    """The types on the left of an arrow."""
    if isinstance(domain, tree.BasicType) and domain.name == "()":
        return ()
    return domain.parts if isinstance(domain, tree.TypeForm) and domain.form == "*" else (domain,)
