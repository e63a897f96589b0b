"""From textX's objects to the syntax tree: a .specc file."""

from collections.abc import Iterator
from typing import Any

from specc._source.diagnostics import Diagnostic, InputError
from specc._source.spans import Span
from specc._syntax import documents, tree
from specc._syntax.outline import Parsed
from specc._syntax.read_statements import StatementReader, block
from specc._syntax.read_types import rule_of


class SpeccReader(StatementReader):
    def machine(self, root: Parsed) -> documents.Machine:
        header = root.header
        if header is None:
            start = self.name(root.sections[0]).span if root.sections else None
            span = start or Span(self.outline.source, 0, 0)
            raise InputError(Diagnostic("expected 'machine' and its name", span))
        sections: dict[str, Any] = {}
        for section in root.sections:
            for item in section.items:
                word = "fairness" if rule_of(item) == "Fairness" else section.word
                sections.setdefault(word, []).extend(self._items(section, item))
        sections = {word: tuple(items) for word, items in sections.items()}
        for extra in sections.get("init", ())[1:]:
            self.refuse("a machine has only one 'init'", extra.name.span)
        imports = tuple(
            documents.Import(self._text(each.path), span=self.span(each.path))
            for each in (*root.imports, *header.imports)
        )
        name, refines = self.new_name(header.name), header.refines and self.name(header.refines)
        span = self.span(header).through(name.span)
        return documents.Machine(header.kind, name, refines, imports, **sections, span=span)

    def _text(self, node: Parsed) -> str:
        return str(self.outline.first_token(node).value)

    def _items(self, section: Parsed, node: Parsed) -> Iterator[tree.Node]:
        span = self.span(node)
        match rule_of(node):
            case "TypeDefinition":
                yield self.type_definition(node)
            case "Given":
                given = tree.GivenType(node.size and self.count(node.size), span=span)
                yield documents.TypeDefinition(self.new_name(node.name), given, span=span)
            case "FunctionDefinition":
                yield self.function(node)
            case "Constant":
                type_ = node.type and self.type(node.type)
                value, default = self.optional(node.value), self.optional(node.default)
                for name in map(self.new_name, node.names):
                    yield documents.Constant(name, type_, value, default, span=span)
            case "StateVariables":
                for name in map(self.new_name, node.names):
                    yield documents.StateVariable(name, self.type(node.type), span=span)
            case "Fairness":
                for fair in node.operations:
                    yield documents.Fairness(
                        self.name(fair.name), node.strong, fair.each, span=span
                    )
            case "Steps":
                name, contract = self.name(section), tree.Contract(span=span)
                yield documents.Operation(name, (), None, self.statement(node), contract, span=span)
            case _:
                yield self._named_item(node, self.new_name(node.name), span)

    def _named_item(self, node: Parsed, name: tree.Name, span: Span) -> tree.Node:
        match rule_of(node):
            case "Instance":
                constants = tuple(self.setting(each.name, each) for each in node.constants)
                return documents.Instance(name, self.name(node.machine), constants, span=span)
            case "Definition":
                result, body = node.result and self.type(node.result), self.expression(node.body)
                parameters = self.binds(node.parameters)
                return documents.Definition(name, parameters, result, body, span=span)
            case "Operation":
                return self._operation(node, name, span)
            case "Clause":
                body = self.expression(node.condition)
            case _:
                body = self._drawing(node.body) if node.body else tree.Block((), span=span)
        description = node.description and self._text(node.description)
        return documents.Described(name, description, body, span=span)

    def _operation(self, node: Parsed, name: tree.Name, span: Span) -> documents.Operation:
        clauses: dict[str, Parsed] = {}
        for clause in node.clauses:
            if clauses.setdefault(clause.word, clause) is not clause:
                hint = "join the two with 'and'" if clause.word in ("pre", "when", "post") else None
                message = f"an operation has only one '{clause.word}'"
                self.refuse(message, self.name(clause).span, hint)
        if "do" not in clauses and "post" not in clauses:
            hint = "write 'do skip' if it changes nothing"
            self.refuse(f"'{name.text}' needs a 'do' or a 'post'", name.span, hint)
        pre, guard, post = (
            self.expression(clauses[word].content) if word in clauses else None
            for word in ("pre", "when", "post")
        )
        writes = tuple(map(self.name, clauses["writes"].names)) if "writes" in clauses else None
        body = self.statement(clauses["do"].content) if "do" in clauses else None
        contract = tree.Contract(writes, (), pre, post, span=span)
        parameters, result = self.binds(node.parameters), node.result and self.type(node.result)
        return documents.Operation(name, parameters, result, body, contract, guard, span=span)

    def own_statement(self, node: Parsed, span: Span) -> tree.Node:
        match rule_of(node):
            case "Steps":
                return self._steps(node.steps, span)
            case "Parallel":
                sides = self.statements(node.sides)
                return sides[0] if len(sides) == 1 else tree.Together("parallel", sides, span=span)
            case "Group":
                return self.statement(node.body)
            case "Assert":
                return tree.Assert(self.expression(node.condition), span=span)
            case "Select":
                guards, bodies = self.expressions(node.conditions), self.statements(node.bodies)
                otherwise = node.otherwise and self.statement(node.otherwise)
                return tree.Select(guards, bodies, otherwise, span=span)
            case "Any":
                binds, predicate = self.binds(node.binds), self.optional(node.predicate)
                return tree.LetBe(binds, predicate, self.statement(node.body), True, span=span)
            case "While":
                condition, body = self.expression(node.condition), self.statement(node.body)
                invariants, variant = self.expressions(node.invariants), self.optional(node.variant)
                return tree.While(condition, body, invariants, variant, span=span)
            case "ForAll":
                bind, body = self.ranging([node.pattern], node)[0], self.statement(node.body)
                return tree.ForEach(bind, body, self.expressions(node.invariants), span=span)
        return self._action(node, span)

    def _action(self, node: Parsed, span: Span) -> tree.Node:
        if node.members:
            members = self.expression(node.members)
            return tree.BecomesMember(self.operand(node.target), members, span=span)
        if not node.predicate:
            return self.call(node)
        if node.target.suffixes:
            self.refuse("only whole variables can stand before ':|'", self.span(node.target))
        names = tuple(map(self.name, (node.target, *node.others)))
        return tree.BecomesSuchThat(names, self.expression(node.predicate), span=span)

    def _steps(self, steps: list[Parsed], span: Span) -> tree.Node:
        """A sequence, in which a `var` or a `let` takes in all that follows it."""
        done: list[tree.Node] = []
        for index, step in enumerate(steps):
            rest = self.span(step).through(span)
            if rule_of(step) == "Var":
                return block(
                    [*done, self.declare(step, self._steps(steps[index + 1 :], rest))], span
                )
            first = step.sides[0]
            if rule_of(first) == "LetStatement":
                body = self._steps([first.body, *steps[index + 1 :]], rest)
                return block([*done, self.let(first.head, body, rest)], span)
            done.append(self.statement(step))
        return block(done, span)

    def _drawing(self, node: Parsed) -> tree.Node:
        return self._drawn_items(node.items, self.span(node))

    def _drawn_items(self, items: list[Parsed], span: Span) -> tree.Node:
        done: list[tree.Node] = []
        for index, node in enumerate(items):
            own = self.span(node)
            match rule_of(node):
                case "LetHead":
                    rest = self._drawn_items(items[index + 1 :], span)
                    return block([*done, self.let(node, rest, own.through(span))], span)
                case "DrawIf":
                    done.append(self.conditional(node, self._drawing))
                case "DrawEach":
                    binds, body = self.binds(node.source.binds), self._drawing(node.body)
                    predicate = self.optional(node.source.predicate)
                    done.append(tree.DrawEach(binds, predicate, body, span=own))
                case _:
                    ends = self.expressions(filter(None, (node.start, node.finish)))
                    attributes = tuple(self.setting(each.name, each) for each in node.attributes)
                    done.append(tree.Element(ends, attributes, span=own))
        return block(done, span)
