"""Random refinements: a sound machine, changed a little. Some changes are not refinements."""

import re
from dataclasses import replace
from functools import lru_cache, partial
from random import Random

from generated.random_instances import (
    SEEDS_FOR_A_SOUND_MACHINE,
    Parts,
    calls,
    mended,
    sound_machine,
)
from generated.random_machines import statement
from generated.random_text import Text

# Links by which several abstract values fit one concrete value, or the reverse.
_LOOSE_LINKS = {
    "bool": ["{new} => {old}", "{old} => {new}"],
    "Small": ["{new} <= {old}", "{new} >= {old}", "{new} div 2 = {old} div 2"],
    "Colour": ["({new} = <red>) = ({old} = <red>)"],
    ("opt", "Colour"): ["({new} = nil) = ({old} = nil)"],
    ("set", "bool"): ["{new} subset {old}", "card {new} = card {old}"],
}


def _rewritten(text, change):
    """With `change` made to each piece, from the leaves up."""
    return change(replace(text, parts=tuple(_rewritten(each, change) for each in text.parts)))


def _renamed(text, names):
    def rename(piece):
        template = re.sub(r"(?<![.\w])\w+", lambda m: names.get(m[0], m[0]), piece.template)
        return replace(piece, template=template)

    return _rewritten(text, rename)


def _without_own_calls(abstract):
    """The operations and `init`. In a refinement they may not call its operations."""
    bodies = {}

    def inline(piece):
        callee = next((name for name in bodies if calls(piece.template, [name])), None)
        if callee is None:
            return piece
        if piece.sort != "statement":
            return Text("Small", "0")
        return bodies[callee] or statement("skip")

    for text in (*abstract.operations, abstract.init):
        text = _rewritten(text, inline)
        yield text
        # Only a body with no parameter or result can stand for a call.
        sections = dict(zip(re.findall(r"(\w+) \$", text.template), text.parts, strict=False))
        plain = "()\n" in text.template and "do" in sections
        guard = sections.get("when", Text("bool", "true"))
        bodies[text.sort] = plain and statement("select when $ then $ end", guard, sections["do"])


class Refiners(Parts):
    """Makes one refinement of a Part."""

    def __init__(self, random, abstract):
        super().__init__(random, abstract.has_cap, abstract.instances)
        self._abstract = abstract

    def unchanged(self, name, loose):
        """The abstract text again. `loose` is how often a renamed variable is not equal."""
        random, abstract = self._random, self._abstract
        names = {old: f"{old}_{name[0]}" for old in abstract.state if random.random() < 0.5}
        self._state = {names.get(old, old): type_ for old, type_ in abstract.state.items()}
        links = []
        for old, new in names.items():
            forms = _LOOSE_LINKS[self._state[new]] if random.random() < loose else ["{new} = {old}"]
            link = random.choice(forms).format(new=new, old=old)
            links.append(Text(f"link_{new}", f"link_{new}: {link};"))
        *operations, init = (_renamed(each, names) for each in _without_own_calls(abstract))
        return replace(
            abstract,
            name=name,
            heading=f"refinement {name} refines {abstract.name}",
            below=abstract,
            state=self._state,
            capped=frozenset(names.get(each, each) for each in abstract.capped),
            sound=_renamed(abstract.sound, names),
            invariants=tuple(links),
            transitions=tuple(_renamed(each, names) for each in abstract.transitions),
            init=init,
            operations=tuple(operations),
        )

    def changed(self, part):
        random = self._random
        operations = []
        for text, (_, types, _) in zip(part.operations, part.headings, strict=True):
            scope = self._readable() | {f"q{n}": type_ for n, type_ in enumerate(types)}
            for _ in range(random.choice([0, 1, 1, 1, 2])):
                text = self._changed_operation(text, scope)
            operations.append(text)
        init = part.init
        if random.random() < 0.3:
            step = self._statement(self._readable(), self._writable(), 1, None)
            init = Text("init", "$; $", (init, step))
        return replace(part, init=init, operations=tuple(operations))

    def further_invariant(self, part):
        """One that may read any level, and so skip the one between."""
        included = [each for each, _ in part.instances.values()]
        levels = [each for each in part.chain()[1:] if each not in included]
        level = self._random.choice(levels)
        pairs = list(zip(part.state, level.state, strict=True))
        own, theirs = self._random.choice(pairs)
        above = f"{level.name}.{theirs}"
        claim = Text("bool", f"{own} = {above}")
        if self._random.random() < 0.6:
            claim = self._tie(self._readable() | {above: level.state[theirs]})
        return Text("further", "further: $;", (claim,), "")

    def _changed_operation(self, text, scope):
        if text.parts and self._random.random() < 0.15:
            return self._with_condition_toggled(text, scope, self._random.choice(["when", "pre"]))
        return self._changed_within(text, scope, in_parallel=False)

    def _with_condition_toggled(self, text, scope, word):
        heading, *lines = text.template.split("\n")
        holes = [line for line in lines if "$" in line]
        line = f"    {word} $"
        if line in lines:
            parts = [part for part, hole in zip(text.parts, holes, strict=True) if hole != line]
            lines.remove(line)
        else:
            parts, lines = [self._condition(scope), *text.parts], [line, *lines]
        return replace(text, template="\n".join([heading, *lines]), parts=tuple(parts))

    def _changed_within(self, text, scope, in_parallel):
        if not text.parts:
            return text
        in_parallel |= ") || (" in text.template
        parts = list(text.parts)
        # A large part has more in it to change.
        weights = [len(list(each.below())) + 2 for each in parts]
        (i,) = self._random.choices(range(len(parts)), weights)
        other = self._other(parts[i], scope, in_parallel)
        if other is None or (parts[i].parts and self._random.random() < 0.6):
            other = self._changed_within(parts[i], scope, in_parallel)
        parts[i] = other
        return replace(text, parts=tuple(parts))

    def _other(self, text, scope, in_parallel):
        """Something narrower, wider or just different, of the same sort."""
        random, sort = self._random, text.sort
        if sort == "bool":
            template = random.choice(["($ and $)", "($ and $)", "($ or $)"])
            return Text(sort, template, (text, self._atom(scope)), "true")
        if sort in ("Small", "Colour", ("opt", "Colour")):
            return self._expression(sort, scope)
        if sort in (("set", "bool"), ("set", "Small"), ("set", "Colour")):
            parts = text, self._expression(sort, scope)
            return Text(sort, random.choice(["($ inter $)", "($ union $)"]), parts, "{}")
        if sort != "statement":
            return None
        if text.template.startswith("select when $ then $ when"):
            ways = ["if $ then $ elseif $ then $ end", "select when $ then $ when not $ then $ end"]
            settled = "if $ then $ else select when $ then $ end end"
            return replace(text, template=random.choice([*ways, settled, settled]))
        if text.template.endswith(":in set $") and random.random() < 0.5:
            name = self._expressions.name()
            one = f":= (let {name} in set $ in {name})"
            return replace(text, template=text.template.replace(":in set $", one))
        if in_parallel:
            return statement("skip")
        new = self._simple(scope, self._writable())
        return random.choice(
            [
                new,
                statement("($; $)", text, new),
                statement("select when $ then $ end", self._atom(scope), text),
                statement(
                    "select when true then $ when $ then $ end", text, self._atom(scope), new
                ),
            ]
        )


def _changed_back(same, part, search):
    owners = {owner for owner, _ in search.broken} | search.abandoned

    def safer(changed, unchanged):
        if changed != unchanged:
            return unchanged
        # A step that never happens refines any.
        heading = changed.template.partition("\n")[0]
        body = "return 0" if ") :" in heading else "skip"
        return Text(changed.sort, f"{heading}\n    when false\n    do {body}\n  end")

    pairs = zip(part.operations, same.operations, strict=True)
    return replace(
        part,
        init=same.init if "init" in owners else part.init,
        operations=tuple(safer(new, old) if new.sort in owners else new for new, old in pairs),
    )


def _sound_refinement(random, abstract):
    """None if none comes soon."""
    for _ in range(2):
        refiners = Refiners(random, abstract)
        same = refiners.unchanged("Between", loose=0.1)
        if sound := mended(refiners.changed(same), partial(_changed_back, same)):
            return sound
    return None


@lru_cache(maxsize=1)
def _sound_abstract(number):
    random = Random(f"abstract {number}")
    has_cap, variables = random.random() < 0.2, ["left", "right"]
    shape = random.choice(["two levels", "two levels", "three levels", "with an instance"])
    if shape == "with an instance":
        inner = sound_machine(random, has_cap, "Inner", variables, 6)
        return sound_machine(random, has_cap, "Abstract", ["own"], 4, included=[inner]) or inner
    if shape == "two levels":
        return sound_machine(random, has_cap, "Abstract", variables, 16)
    abstract = sound_machine(random, has_cap, "Abstract", variables, 9)
    return _sound_refinement(random, abstract) or abstract


def refinement(seed):
    random, abstract = Random(seed), _sound_abstract(seed // SEEDS_FOR_A_SOUND_MACHINE)
    refiners = Refiners(random, abstract)
    part = refiners.changed(refiners.unchanged("Concrete", loose=0.25))
    if random.random() < (0.7 if abstract.name == "Between" else 0.25):
        part = replace(part, invariants=(*part.invariants, refiners.further_invariant(part)))
    return part.text()
