"""Random machines, small enough to search from every state. Many have faults."""

from generated.random_expressions import FUNCTIONS, TYPES, Expressions, spell
from generated.random_text import Text

# With the number of values of each.
_STATE_TYPES = {
    "bool": 2,
    "Small": 4,
    "Colour": 3,
    ("opt", "Colour"): 4,
    ("set", "Colour"): 8,
    ("set", "Small"): 16,
    ("pair", "bool", "Small"): 8,
    ("map", "bool", "Small"): 25,
    ("map", "Colour", "bool"): 27,
}
# Half the machines have a given set and unknown constants too.
_UNKNOWNS = """
types Train = given default 2;
constants first, second : Train; cap : Small;
assumptions roomy: cap > 0;
"""
_UNKNOWN_LITERALS = {"Train": ["first", "second"], "Small": ["0", "1", "3", "cap", "cap"]}
_TRAIN_TYPES = {"Train": 2, ("set", "Train"): 4, ("opt", "Train"): 3, ("map", "Train", "Small"): 25}
_MOST_STATES = 130
_SIMPLE = [":=", ":=", ":=", ":=", "part", ":in", ":|", "assert", "call", "call"]
_COMPOUND = [";", ";", "||", "||", "if", "else", "cases", "select", "any", "typed", "var"]
_COMPOUND += ["while", "for", "return"]


def statement(template, *parts):
    return Text("statement", template, parts, "skip")


class Machines:
    # How deep an expression is, and how often a condition is any expression at all.
    _depths = (0, 1, 1, 2)
    _wild = 0.25
    # How often an operation has each clause.
    _pre, _when, _post = 0.45, 0.45, 0.35

    def __init__(self, random, unknowns=None):
        self._random = random
        unknowns = random.random() < 0.5 if unknowns is None else unknowns
        self._declarations = TYPES + _UNKNOWNS * unknowns + FUNCTIONS
        self._expressions = Expressions(random, _UNKNOWN_LITERALS if unknowns else {})
        self._state_types = _STATE_TYPES | (_TRAIN_TYPES if unknowns else {})
        self._parameter_types = ["bool", "Small", "Colour", *["Train"] * unknowns]
        self._state = {}
        # Of the operations so far: the name, the parameters' types, and the result's.
        self._callable = []

    def machine(self):
        size = 1
        for name in "abc":
            type_ = self._random.choice([*self._state_types, *self._parameter_types])
            if size * self._state_types[type_] <= _MOST_STATES:
                size *= self._state_types[type_]
                self._state[name] = type_
        state = self._state
        clauses = [self._exclusion(name) for name in state if self._random.random() < 0.7]
        clauses.append(self._clause("tied", state))
        rule = self._clause("rule", state | self._old(state))
        values = [self._expression(type_, {}, 0) for type_ in state.values()]
        operations = [self._operation(f"op{n}") for n in range(self._random.randint(3, 4))]
        template = "\n".join(
            [
                "machine Random" + self._declarations + "state",
                *(f"  {name} : {spell(type_)};" for name, type_ in state.items()),
                "invariants" + "\n  $" * len(clauses),
                "transitions\n  $",
                "init\n  " + " || ".join(f"{name} := $" for name in state),
                "operations" + "\n$" * len(operations),
            ]
        )
        return Text("machine", template, (*clauses, rule, *values, *operations))

    def state_condition(self):
        """Of the machine that was made last."""
        return self._condition(self._state)

    def _readable(self):
        return self._state

    @staticmethod
    def _old(variables):
        return {f"{name}~": type_ for name, type_ in variables.items()}

    def _expression(self, type_, scope, depth=None):
        depth = self._random.choice(self._depths) if depth is None else depth
        return self._expressions.expression(type_, scope, depth)

    def _atom(self, scope):
        """A condition that is about a variable, as most real ones are."""
        if self._random.random() < self._wild:
            return self._expression("bool", scope, 2)
        name = self._random.choice(list(scope))
        type_ = scope[name]
        rules = [f"{name} = «A»", f"{name} <> «A»", f"{name} <> «A»"]
        if type_ in ("Small", "int"):
            rules += [f"{name} <= «A»", f"{name} >= «A»"]
        elif type_[0] == "set":
            rules += [f"«T» not in set {name}", f"card {name} <= 2", f"«A» subset {name}"]
        elif type_[0] == "map":
            rules += [f"«T» in set dom {name}", f"«U» not in set rng {name}"]
        rule = self._random.choice(rules).replace("«A»", "«R»")
        others = {other: each for other, each in scope.items() if other != name}
        atom = self._expressions.instance(f"({rule})", type_, others, self._random.choice([1, 2]))
        return Text("bool", atom.template, atom.parts, "true")

    def _condition(self, scope):
        template = self._random.choice(["$", "$", "($ or $)", "($ => $)", "($ and $)"])
        parts = tuple(self._atom(scope) for _ in range(template.count("$")))
        return Text("bool", template, parts, "true")

    def _clause(self, name, scope):
        return Text(name, f"{name}: $;", (self._condition(scope),))

    def _exclusion(self, name):
        """An invariant that is neither always true nor always false, as random ones often are."""
        value = self._expression(self._state[name], {}, 0)
        return Text(name, f"keeps_{name}: {name} <> $;", (value,))

    def _operation(self, name):
        random = self._random
        parameters = {
            f"q{n}": random.choice(self._parameter_types) for n in range(random.randint(0, 1))
        }
        result = random.choice([None, None, "Small"])
        scope = self._readable() | parameters
        typed = ", ".join(f"{each} : {type_}" for each, type_ in parameters.items())
        lines, parts = [f"  {name}({typed})" + (f" : {result}" if result else "")], []

        def section(word, text):
            lines.append(f"    {word} $")
            parts.append(text)

        implicit = random.random() < 0.15
        if implicit:
            lines.append(f"    writes {random.choice(list(self._state))}")
        for word, often in (("pre", self._pre), ("when", self._when)):
            if random.random() < often:
                section(word, self._condition(scope))
        if not implicit:
            section("do", self._body(scope, result))
        if implicit or random.random() < self._post:
            returned = {"RESULT": result} if result else {}
            section("post", self._condition(scope | self._old(self._readable()) | returned))
        self._callable.append((name, list(parameters.values()), result))
        return Text(name, "\n".join([*lines, "  end"]), tuple(parts), "")

    def _body(self, scope, result):
        body = self._effect(scope, result)
        if result:
            return Text("body", "$; return $", (body, self._expression(result, scope)))
        return body

    def _effect(self, scope, result):
        return self._statement(scope, list(self._state), 2, result)

    def _statement(self, scope, writable, depth, result):
        """`result` is the type that it may return."""
        if depth == 0 or self._random.random() < 0.2:
            return self._simple(scope, writable)

        def inner(more=None, also=()):
            return self._statement(scope | (more or {}), [*writable, *also], depth - 1, result)

        def condition(more=None):
            return self._condition(scope | (more or {}))

        name, type_ = self._expressions.name(), self._random.choice(self._parameter_types)
        local = {name: type_}
        form = self._random.choice(_COMPOUND)
        match form:
            case "||" if len(writable) > 1:
                left, *right = self._random.sample(writable, len(writable))
                sides = [self._statement(scope, each, depth - 1, None) for each in ([left], right)]
                return statement("($) || ($)", *sides)
            case "if":
                return statement("if $ then $ end", condition(), inner())
            case "else":
                return statement("if $ then $ else $ end", condition(), inner(), inner())
            case "cases":
                subject = self._expression("Small", scope)
                return statement(
                    "cases $: 0 -> $, 1, 2 -> $, others -> $ end",
                    subject,
                    inner(),
                    inner(),
                    inner(),
                )
            case "select":
                parts = condition(), inner(), condition(), inner()
                return statement("select when $ then $ when $ then $ end", *parts)
            case "any":
                parts = self._expression(("set", type_), scope), condition(local), inner(local)
                return statement(f"any {name} in set $ where $ then $ end", *parts)
            case "typed":
                parts = condition(local), inner(local)
                return statement(f"any {name} : {type_} where $ then $ end", *parts)
            case "var":
                parts = self._expression(type_, scope), inner(local, [name]), inner(local)
                return statement(f"(var {name} : {type_} := $; $; $)", *parts)
            case "while":
                counter = {name: "int"}
                invariant = (
                    condition(counter) if self._random.random() < 0.5 else Text("bool", "true")
                )
                variant = self._random.choice([f"2 - {name}"] * 4 + [f"0 - {name}", "1"])
                template = (
                    f"(var {name} : int := 0; while {name} < 2 "
                    f"invariant 0 <= {name} and {name} <= 2 and $ variant {variant} "
                    f"do $; {name} := {name} + 1 end)"
                )
                return statement(template, invariant, inner(counter))
            case "for":
                kind = self._random.choice(["set", "seq"])
                parts = self._expression((kind, type_), scope), inner(local)
                return statement(f"for all {name} in {kind} $ do $ end", *parts)
            case "return" if result:
                parts = condition(), inner(), self._expression(result, scope)
                return statement("if $ then $; return $ end", *parts)
        return statement("($; $)", inner(), inner())

    def _simple(self, scope, writable):
        name = self._random.choice(writable)
        type_ = scope[name]
        form = self._random.choice(_SIMPLE)
        match form:
            case "part" if type_[0] == "map":
                parts = (self._expression(each, scope) for each in type_[1:])
                return statement(f"{name}($) := $", *parts)
            case "part" if type_ == "Small":
                return statement(f"{name} := {name} {self._random.choice('+-')} 1")
            case ":in":
                return statement(f"{name} :in set $", self._expression(("set", type_), scope))
            case ":|":
                seen = scope | self._old({name: type_})
                return statement(f"{name} :| $", self._condition(seen))
            case "assert":
                return statement("assert $", self._condition(scope))
            case "call" if self._callable and set(self._state) <= set(writable):
                return self._call(self._random.choice(self._callable), scope, name)
        return statement(f"{name} := $", self._expression(type_, scope))

    def _call(self, heading, scope, target):
        """`target` takes the result, if it is of that type."""
        callee, types, result = heading
        call = f"{callee}({', '.join('$' * len(types))})"
        arguments = (self._expression(each, scope) for each in types)
        if result and result == scope.get(target):
            call = f"{target} := {call}"
        elif result:
            call = f"(var {self._expressions.name()} : {result} := {call}; skip)"
        return statement(call, *arguments)
