"""Random machines that include sound ones. The outermost has faults as often as not."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache
from math import prod
from random import Random

from generated.against_compositions import BASICS, CAP, is_sound, searched
from generated.random_expressions import Expressions, spell
from generated.random_machines import Machines, statement
from generated.random_text import Text

from specc._source.diagnostics import InputError

# With the number of values of each. They are few, since the states of the parts multiply.
_SIZES = {"bool": 2, "Colour": 3, "Small": 4, ("opt", "Colour"): 4, ("set", "bool"): 4}
_ALLOWED_CAPS = ["", "", "(cap = 2)", "(cap = 3)", "(cap = 5 - cap)"]
_WRONG_CAPS = ["(cap = cap - 1)", "(cap = cap + 1)"]
_MENDING_ROUNDS, _TRIES = 4, 6
# Finding a sound machine costs more than all the rest, so each serves several seeds.
SEEDS_FOR_A_SOUND_MACHINE = 5


@dataclass(frozen=True)
class Part:
    """One file of a composition. Its clauses and operations have their names as their sorts."""

    name: str
    heading: str
    # The Part that comes next in the text, which this one imports.
    below: object
    has_cap: bool
    # Each instance's name, with its Part and the brackets that give it values.
    instances: dict
    state: dict
    # The variables of type Small that are declared as Capped.
    capped: frozenset
    # The definition `sound`, by which an operation can tell that it broke an invariant.
    sound: Text
    invariants: tuple
    transitions: tuple
    init: Text
    operations: tuple
    # As `Machines` keeps them for its calls.
    headings: tuple

    def text(self):
        def typed(name):
            return "Capped" if name in self.capped else spell(self.state[name])

        def section(word, items):
            return [word + "\n  $" * len(items)] if items else []

        imported = [each.name for each in self.chain()[1:]] or ["Basics"]
        included = [f"{name} : {p.name}{given};" for name, (p, given) in self.instances.items()]
        lines = [
            f"-- {self.name}.specc",
            *(f'import "{name}.specc";' for name in imported),
            self.heading + CAP * (self.has_cap and not self.below),
            *(["includes " + " ".join(included)] if included else []),
            "state " + " ".join(f"{name} : {typed(name)};" for name in self.state),
            *section("operations", self.operations),
            "init\n  $",
            *section("invariants", self.invariants),
            *section("transitions", self.transitions),
            "definitions sound == $;",
            "$",
        ]
        below = self.below.text() if self.below else Text("basics", BASICS)
        parts = (*self.operations, self.init, *self.invariants, *self.transitions, self.sound)
        return Text(self.name, "\n".join(lines), (*parts, below))

    def chain(self):
        return [self, *(self.below.chain() if self.below else ())]

    def readable(self):
        return _readable(self.instances, self.state)


def _readable(instances, state):
    return state | {
        f"{name}.{variable}": type_
        for name, (part, _) in instances.items()
        for variable, type_ in part.readable().items()
    }


def calls(text, names):
    return any(re.search(rf"(?<![.\w]){name}\(", str(text)) for name in names)


class Parts(Machines):
    """Makes one Part. Among the names that a statement may write are those of the instances."""

    # Wilder ones are so often undefined that few operations would be sound.
    _depths = (0, 0, 0, 0, 1)
    _wild = 0.03
    _pre, _when, _post = 0.2, 0.3, 0.15

    def __init__(self, random, has_cap, instances=None):
        super().__init__(random, unknowns=False)
        self._has_cap = has_cap
        self._instances = instances or {}
        caps = ["cap", *(f"{name}.cap" for name in self._instances)] * has_cap
        self._expressions = Expressions(random, {"Small": ["0", "1", "2", "3", *caps]})
        # How often an operation undoes what would break an invariant.
        self._careful = 0
        # Assignments that each break an invariant.
        self._breaches = []

    def part(self, name, variables, most_states, careful):
        random, self._careful = self._random, careful
        self._state = dict.fromkeys(variables, "bool")
        for variable in variables:
            wider = self._state | {variable: random.choice([*_SIZES, "Small"])}
            if prod(_SIZES[each] for each in wider.values()) <= most_states:
                self._state = wider
        readable = self._readable()
        invariants = [self._exclusion(each) for each in variables if random.random() < 0.5]
        self._breaches = [statement(f"{each.sort} := $", *each.parts) for each in invariants]
        invariants = [replace(each, sort=f"keeps_{each.sort}") for each in invariants]
        invariants.append(Text("tied", "tied: $;", (self._tie(readable),)))
        claims = [each.template.partition(": ")[2].removesuffix(";") for each in invariants]
        values = tuple(part for each in invariants for part in each.parts)
        operations = tuple(self._operation(f"op{n}") for n in range(4))
        below = max((part for part, _ in self._instances.values()), key=_depth, default=None)
        small = [each for each, type_ in self._state.items() if type_ == "Small"]
        return Part(
            name,
            f"machine {name}",
            below,
            self._has_cap,
            self._instances,
            self._state,
            frozenset(each for each in small if self._has_cap and random.random() < 0.3),
            Text("bool", " and ".join(claims), values, "true"),
            tuple(replace(each, simplest="") for each in invariants),
            (replace(self._clause("rule", readable | self._old(readable)), simplest=""),),
            self._init(),
            operations,
            tuple(self._callable),
        )

    def _readable(self):
        return _readable(self._instances, self._state)

    def _writable(self):
        return [*self._state, *self._instances]

    def _tie(self, scope):
        """A condition on two variables, which a step that writes only one can break or mend."""
        template = self._random.choice(["($ or $)", "($ => $)", "($ <=> $)", None])
        if not template:
            return self._condition(scope)
        pair = self._random.sample(list(scope.items()), 2)
        return Text("bool", template, tuple(self._atom(dict([each])) for each in pair), "true")

    def _init(self):
        start = " || ".join(f"{name} := $" for name in self._state)
        parts = [self._expression(type_, {}, 0) for type_ in self._state.values()]
        if self._random.random() < (0.8 if self._instances else 0.4):
            parts.append(self._statement(self._readable(), self._writable(), 1, None))
            start += "; $"
        if self._random.random() < self._careful:
            start += f"; if not sound then {_any_sound_state(self._state)} end"
        return Text("init", start, tuple(parts))

    def _body(self, scope, result):
        returning = [each for each in self._callees(self._writable()) if result and each[2]]
        if returning and self._random.random() < 0.3:
            callee, types, _ = self._random.choice(returning)
            call = self._call((callee, types, None), scope, None)
            return Text(
                "body", "$; return $", (self._effect(scope, result), replace(call, sort=""))
            )
        return super()._body(scope, result)

    def _effect(self, scope, result):
        random, writable = self._random, self._writable()
        depths = random.choice([[2], [0, 0], [0, 1], [1, 0], [0, 0, 0]])
        steps = [self._statement(scope, writable, depth, result) for depth in depths]
        if self._breaches and self._callable and random.random() < self._careful / 2:
            own_call = self._call(random.choice(self._callable), scope, None)
            steps = [random.choice(self._breaches), own_call, steps[0]]
        template = "; ".join("$" * len(steps))
        if random.random() >= self._careful:
            return statement(f"({template})", *steps)
        if random.random() < 0.25:
            return statement(f"({template}; select when sound then skip end)", *steps)
        kept = "".join(f"var old_{n} : {spell(t)} := {n}; " for n, t in self._state.items())
        undo = " || ".join(f"{name} := old_{name}" for name in self._state)
        return statement(f"({kept}{template}; if not sound then {undo} end)", *steps)

    def _callees(self, writable):
        own = self._callable if set(self._writable()) <= set(writable) else []
        return own + [
            (f"{name}.{callee}", types, result)
            for name, (part, _) in self._instances.items()
            if name in writable
            for callee, types, result in part.headings
        ]

    def _simple(self, scope, writable):
        random, callees = self._random, self._callees(writable)
        variables = [each for each in writable if each not in self._instances]
        if callees and (not variables or random.random() < (0.55 if self._instances else 0.35)):
            small = [each for each in variables if scope[each] == "Small"]
            return self._call(random.choice(callees), scope, random.choice(small or [None]))
        # Only `_callees` knows which calls the other side of a `||` allows.
        own, self._callable = self._callable, []
        simple = super()._simple(scope, variables)
        self._callable = own
        return simple


def _depth(part):
    return len(part.chain())


def _any_sound_state(state):
    return f"{', '.join(state)} :| sound"


def mended(part, mend):
    """A sound Part, or None. `mend` takes the Part and its search."""
    for _ in range(_MENDING_ROUNDS):
        text = str(part.text())
        try:
            if is_sound(text):
                return part
        except InputError:
            return None
        better = mend(part, searched(text)[1])
        if better is None or better == part:
            break
        part = better
    return None


def _without_faults(part, search):
    dropped = {owner for owner, what in search.broken if what != "rule"} | search.abandoned
    # One that never runs is sound, but tests nothing.
    dropped |= {each.sort for each in part.operations} - search.ended
    # An operation calls only earlier ones.
    for operation in part.operations:
        if calls(operation, dropped):
            dropped.add(operation.sort)
    operations = tuple(each for each in part.operations if each.sort not in dropped)
    if len(operations) < 2 or any(each.sort in dropped for each in part.invariants):
        return None
    restarted = "init" in dropped or calls(part.init, dropped)
    return replace(
        part,
        transitions=() if any("rule" in each for each in search.broken) else part.transitions,
        init=Text("init", _any_sound_state(part.state)) if restarted else part.init,
        operations=operations,
        headings=tuple(each for each in part.headings if each[0] not in dropped),
    )


def sound_machine(random, has_cap, name, variables, most_states, included=()):
    """None if none comes soon, as when what it includes can hardly be called."""
    for _ in range(_TRIES if included else 10 * _TRIES):
        maker = Parts(random, has_cap, _instances_of(random, included))
        if sound := mended(maker.part(name, variables, most_states, careful=0.85), _without_faults):
            return sound
    return None


def _instances_of(random, parts, wrong=0):
    """`wrong` is how often a given value is one that may not be given."""

    def given(part):
        choices = _WRONG_CAPS if random.random() < wrong else _ALLOWED_CAPS
        return random.choice(choices) if part.has_cap else ""

    return {name: (part, given(part)) for name, part in zip("pq", parts, strict=False)}


@lru_cache(maxsize=1)
def _sound_parts(number):
    random = Random(f"parts {number}")
    has_cap = random.random() < 0.4
    shape = random.choice(["once", "once", "twice", "twice", "nested", "nested and beside"])
    most_states = {"once": 16, "twice": 9, "nested": 12, "nested and beside": 6}[shape]
    inner = sound_machine(random, has_cap, "Inner", ["left", "right"], most_states)
    if not shape.startswith("nested"):
        return [inner] * (2 if shape == "twice" else 1)
    middle = sound_machine(random, has_cap, "Middle", ["mid"], 3, included=[inner])
    return [middle or inner] if shape == "nested" else [middle or inner, inner]


def includer(seed):
    random, parts = Random(seed), _sound_parts(seed // SEEDS_FOR_A_SOUND_MACHINE)
    outer = Parts(random, parts[0].has_cap, _instances_of(random, parts, wrong=0.05))
    return outer.part("Outer", ["own"], 4, careful=0.2).text()
