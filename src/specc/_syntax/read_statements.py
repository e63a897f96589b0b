"""From textX's objects to the syntax tree: the statements of both dialects."""

from specc._source.spans import Span
from specc._syntax import tree
from specc._syntax.outline import Parsed
from specc._syntax.read_expressions import ExpressionReader
from specc._syntax.read_types import rule_of


class StatementReader(ExpressionReader):
    """Reads the statements that the dialects share. Each adds its own in `own_statement`."""

    def statement(self, node: Parsed) -> tree.Node:
        span = self.span(node)
        match rule_of(node):
            case "Action" | "Assignment" if node.value:
                value = self.expression(node.value)
                return tree.Assign(self.operand(node.target), value, span=span)
            case "IfStatement":
                return self.conditional(node, self.statement)
            case "CasesStatement":
                return self.cases(node, self.statement)
            case "LetStatement":
                return self.let(node.head, self.statement(node.body), span)
            case "Return":
                return tree.Return(self.optional(node.value), span=span)
            case "Skip":
                return tree.Block((), span=span)
        return self.own_statement(node, span)

    def statements(self, nodes: list[Parsed]) -> tuple[tree.Node, ...]:
        return tuple([self.statement(node) for node in nodes])

    def own_statement(self, node: Parsed, span: Span) -> tree.Node:
        raise NotImplementedError

    def call(self, node: Parsed) -> tree.Node:
        target = self.operand(node.target)
        if not isinstance(target, tree.Application):
            hint = "an assignment is 'x := value', and a call has brackets: 'name()'"
            self.refuse("this is not a statement", target.span, hint)
        return target

    def declare(self, node: Parsed, body: tree.Node) -> tree.Node:
        name, type_ = self.new_name(node.name), self.type(node.type)
        return tree.Declare(name, type_, self.optional(node.value), body, span=self.span(node))


def block(items: list[tree.Node], span: Span) -> tree.Node:
    return items[0] if len(items) == 1 else tree.Block(tuple(items), span=span)
