"""From textX's objects to the syntax tree: a .vdmsl file."""

from typing import Any

from specc._source.spans import Span
from specc._syntax import documents, tree
from specc._syntax.outline import Parsed
from specc._syntax.read_statements import StatementReader, block
from specc._syntax.read_types import parameter_types, rule_of


class VdmReader(StatementReader):
    def modules(self, root: Parsed) -> list[documents.Module]:
        modules = []
        head: Parsed | None = None
        flat: list[Parsed] = []
        inside: list[Parsed] = []
        for part in root.parts:
            match rule_of(part):
                case "ModuleHead":
                    self._require_closed(head)
                    head, inside = part, []
                case "ModuleEnd":
                    name = self.name(part.name)
                    if head is None:
                        self.refuse(f"no module '{name.text}' has been started", name.span)
                        continue
                    if name.text != (wanted := self.name(head.name).text):
                        self.refuse(f"expected 'end {wanted}'", name.span)
                    modules.append(self._module(head, inside))
                    head = None
                case _:
                    (inside if head else flat).append(part)
        self._require_closed(head)
        if flat:
            span = self.name(flat[0]).span
            modules.append(documents.Module(None, **self._sections(flat), span=span))
        return modules

    def _require_closed(self, head: Parsed | None) -> None:
        if head:
            name = self.name(head.name)
            self.refuse(f"this module has no 'end {name.text}'", name.span)

    def _module(self, head: Parsed, parts: list[Parsed]) -> documents.Module:
        imports = tuple(
            documents.ModuleImport(
                self.name(each.module),
                None if each.everything else self._signatures(each.signatures),
                span=self.span(each),
            )
            for each in head.imports
        )
        exports = self._signatures(head.exports) if head.exports else None
        name = self.new_name(head.name)
        return documents.Module(name, imports, exports, **self._sections(parts), span=name.span)

    def _signatures(self, groups: list[Parsed]) -> tuple[documents.Signature, ...]:
        return tuple(
            documents.Signature(
                group.word == "types", name, each.alias and self.name(each.alias), span=name.span
            )
            for group in groups
            for each in group.entries
            for name in map(self.name, each.names)
        )

    def _sections(self, parts: list[Parsed]) -> dict[str, Any]:
        sections: dict[str, Any] = {}
        for part in parts:
            word, items = ("state", [part]) if rule_of(part) == "State" else (part.word, part.items)
            sections[word] = (*sections.get(word, ()), *map(self._definition, items))
        return sections

    def _definition(self, node: Parsed) -> tree.Node:
        match rule_of(node):
            case "TypeDefinition":
                return self.type_definition(node)
            case "FunctionDefinition":
                return self.function(node)
            case "Value":
                return self.value(self.pattern(node.pattern), node)
            case "Operation":
                return self._operation(node)
        record = self.record(node.name, node.fields, self.span(node))
        for field in record.fields:
            if field.name is None:
                self.refuse("each part of the state needs a name", field.span)
        invariant, initial = (
            each and self.condition(each) for each in (node.invariant, node.initial)
        )
        return documents.State(record, invariant, initial, span=record.name.span)

    def _operation(self, node: Parsed) -> documents.Operation:
        name, span = self.new_name(node.name), self.span(node)
        result: tree.Node | None
        if node.domain:
            self.require_repeated(name, node.repeated)
            parameters = self.parameters(node.group, parameter_types(self.type(node.domain)))
            result = self.type(node.result)
        else:
            parameters = self.binds(node.parameters)
            result = self.results(node.results) if node.results else None
        contract = self._contract(node.contract) if node.contract else tree.Contract(span=span)
        if not (node.body or contract.post):
            self.refuse(f"'{name.text}' needs '== body' or a postcondition", name.span)
        body = node.body and self.statement(node.body)
        names = tuple(self.new_name(each.name) for each in node.results)
        return documents.Operation(
            name, parameters, result, body, contract, None, names, bool(node.pure), span=span
        )

    def _contract(self, node: Parsed) -> tree.Contract:
        writes, reads = (
            tuple(self.name(n) for each in node.externals if each.mode == mode for n in each.names)
            for mode in ("wr", "rd")
        )
        errors = tuple(
            (self.expression(each.condition), self.expression(each.outcome)) for each in node.errors
        )
        pre, post, span = self.optional(node.pre), self.optional(node.post), self.span(node)
        return tree.Contract(
            writes if node.externals else None, reads, pre, post, errors, span=span
        )

    def own_statement(self, node: Parsed, span: Span) -> tree.Node:
        match rule_of(node):
            case "Action":
                return self.call(node)
            case "Block":
                body = block(list(self.statements(node.steps)), span)
                for variable in reversed(node.variables):
                    body = self.declare(variable, body)
                return body
            case "For":
                return self._loop(node, span)
            case "While":
                condition = self.expression(node.condition)
                return tree.While(condition, self.statement(node.body), span=span)
            case "Atomic":
                return tree.Together("atomic", self.statements(node.assignments), span=span)
            case "AnyOrder":
                return tree.Together("any order", self.statements(node.statements), span=span)
            case "Specification":
                if not (node.contract and node.contract.post):
                    self.refuse("a specification statement needs a postcondition", span)
                    return tree.Contract(span=span)
                return self._contract(node.contract)
            case "Error":
                return tree.Undefined(span=span)
            case "Unspecified":
                return tree.Unspecified(span=span)
        return self._exceptional(node)

    def _loop(self, node: Parsed, span: Span) -> tree.Node:
        body = self.statement(node.body)
        if node.first:
            first, last = self.expressions((node.first, node.last))
            step = self.optional(node.step)
            return tree.ForRange(self.pattern(node.pattern), first, last, step, body, span=span)
        within = node.restriction and self.ranging([node.pattern], node.restriction)[0]
        return tree.ForEach(self.ranging([node.pattern], node)[0], body, (), within, span=span)

    def _exceptional(self, node: Parsed) -> tree.Node:
        span = self.name(node).span
        handlers: list[tuple[list[Parsed], Parsed]]
        match node.word:
            case "exit":
                return tree.Exceptional("exit", self.optional(node.value), span=span)
            case "always":
                handlers = [([], node.cleanup)]
            case "trap":
                handlers = [([node.pattern], node.handler)]
            case _:
                handlers = [([each.pattern], each.body) for each in node.handlers]
        cases = tuple(
            tree.Case(self.patterns(patterns), self.statement(body), span=span)
            for patterns, body in handlers
        )
        return tree.Exceptional(node.word, None, self.statement(node.body), cases, span=span)
