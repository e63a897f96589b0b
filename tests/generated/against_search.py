"""One machine, proved and then searched from every state: the two must agree."""

from dataclasses import dataclass, field
from itertools import product

from generated.brief_proofs import OTHER_MODES, proves
from generated.proving import results_of

from specc._checker.loader import load_text
from specc._model import build
from specc._model import expressions as e
from specc._model.statements import Choose, ForEach, While
from specc._model.subtyping import by_kind
from specc._model.traversal import invoked_operations, walk
from specc._obligations.generate import generate
from specc._runtime.errors import Undecided, Undefined
from specc._runtime.runtime import Runtime, Settings
from specc._runtime.values import Member
from specc._source.diagnostics import InputError

EVERY = 10_000
_CHOICES = 20
_CLAUSE_KINDS = {"initialisation", "invariant", "transition"}
_SAMPLED_KINDS = _CLAUSE_KINDS | {"guard", "refinement"}
# The other kinds of obligation that the search tells apart from an error.
_SUBJECTS = {"postcondition": "post", "guard": "guard", "refinement": "refinement"}


class Search:
    """`broken` has (owner, clause) for a false clause, (owner, "post"), and (owner, "error")."""

    def __init__(self, machine):
        self._machine = machine
        self._invariants = machine.all_invariants()
        self._searched = []
        self.broken = set()
        # The owners that have an outcome from some state.
        self.ended = set()
        # Those whose runs from some state could not all be tried, which are searched no further.
        self.abandoned = set()
        self.complete = True

    def search(self, settings):
        if settings in self._searched:
            return
        self._searched.append(settings)
        self._runtime = Runtime(self._machine, settings)
        assert all(self._runtime.evaluate(each.condition) for each in self._machine.assumptions)
        if not all(map(self._is_allowed, self._machine.instances)):
            return
        self._each_choice(self._initialise)
        self._arguments = {o: list(self._rows(o.parameters)) for o in self._machine.operations}
        for state in self._rows(self._machine.state):
            self._each_choice(lambda state=state: self._from_state(state))

    def _is_allowed(self, instance):
        """Whether the values that `includes` gives are ones that it may give."""
        try:
            for constant in instance.constants:
                self._runtime.constant(constant)
            if all(self._runtime.evaluate(each.condition) for each in instance.assumptions):
                return True
        except Undefined:
            pass
        self.broken.add((instance.name, "instantiation"))
        return False

    def _each_choice(self, action):
        """The results, or None if there may be more."""
        try:
            results = list(self._runtime.each_choice(action, _CHOICES))
            if len(results) < _CHOICES:
                return results
        except Undecided:
            pass
        self.complete = False
        return None

    def _rows(self, variables):
        binds = [[e.Bind(each.name, each.type, None)] for each in variables]
        columns = [self._runtime.solutions(b, build.TRUE, {}, EVERY).values for b in binds]
        return product(*([value for (value,) in column] for column in columns))

    def _named(self, state, suffix=""):
        return {v.name + suffix: x for v, x in zip(self._machine.state, state, strict=True)}

    def _truth(self, condition, variables):
        """None if it is undefined."""
        try:
            return condition is None or bool(self._runtime.evaluate(condition, variables))
        except Undefined:
            return None

    def _holds(self, owner, condition, variables):
        truth = self._truth(condition, variables)
        if truth is None:
            self.broken.add((owner, "error"))
        return truth

    def _require(self, owner, name, condition, variables):
        if self._holds(owner, condition, variables) is False:
            self.broken.add((owner, name))

    def _found(self, owner, outcomes):
        self.complete &= outcomes.complete
        if not outcomes.complete:
            self.abandoned.add(owner)
        if any(isinstance(each, Undefined) for each in outcomes.errors):
            self.broken.add((owner, "error"))
        if owner == "init" and outcomes.complete and not (outcomes.found or outcomes.errors):
            self.broken.add((owner, "blocked"))
        if outcomes.found:
            self.ended.add(owner)
        return outcomes.found

    def _starts(self):
        return self._found("init", self._runtime.initial(EVERY))

    def _steps(self, operation, arguments, state):
        return self._found(operation.name, self._runtime.run(operation, arguments, state, EVERY))

    def _initialise(self):
        for outcome in self._starts():
            for clause in self._invariants:
                self._require("init", clause.name, clause.condition, self._named(outcome.state))

    def _from_state(self, state):
        before = self._named(state)
        if all(self._holds(c.name, c.condition, before) for c in self._invariants):
            for operation in self._machine.operations:
                for arguments in self._arguments[operation]:
                    self._call(operation, arguments, state)

    def _is_enabled(self, operation, before):
        conditions = operation.pre, operation.guard
        return all(self._holds(operation.name, each, before) for each in conditions)

    def _call(self, operation, arguments, state):
        name, machine = operation.name, self._machine
        named = {p.name: value for p, value in zip(operation.parameters, arguments, strict=True)}
        before = self._named(state) | named
        if name in self.abandoned or not self._is_enabled(operation, before):
            return
        for outcome in self._steps(operation, arguments, state):
            after = self._named(outcome.state) | self._named(state, "~")
            for clause in (*self._invariants, *machine.transitions):
                self._require(name, clause.name, clause.condition, after)
            self._require(name, "post", operation.post, after | named | {e.RESULT: outcome.result})


@dataclass
class Verdict:
    faults: list = field(default_factory=list)
    # For each obligation: its status, and whether the search found what it is about broken.
    results: list = field(default_factory=list)
    rejected: str = ""


def _subject(obligation):
    if obligation.kind in _CLAUSE_KINDS:
        return obligation.owner, obligation.clause.name
    return obligation.owner, _SUBJECTS.get(obligation.kind, "error")


def judge(text):
    try:
        machine = load_text(str(text)).machine
    except InputError as error:
        return Verdict(rejected=str(error))
    definitions = (*machine.initialisers, *machine.operations, *machine.invariants)
    proofs = results_of(machine, owners={each.name for each in definitions})
    search = Search(machine)
    for settings in _some_settings(machine):
        search.search(settings)
    # A refutation may need other constants than those.
    for each in proofs:
        if each.counterexample and _subject(each.obligation) not in search.broken:
            search.search(_completed(machine, each.counterexample.settings))
    # The search passes over a state in which an invariant is undefined, and the prover need not.
    search.complete &= not any((each.name, "error") in search.broken for each in machine.invariants)
    results = [(each.obligation, each.status) for each in proofs]
    open_ = {_subject(obligation) for obligation, status in results if status != "proved"}
    faults = [
        f"{what} of {owner} is broken, yet proved"
        for owner, what in sorted(search.broken)
        if open_.isdisjoint(_explanations(machine, owner, what))
    ]
    for obligation, status in results:
        owner, what = _subject(obligation)
        excused = {(owner, what), (owner, "error")} & search.broken or _is_stricter(
            machine, obligation
        )
        if status == "refuted" and search.complete and not excused:
            faults.append(f"{obligation.kind} of {owner} holds, yet is refuted")
    return Verdict(faults, [(o, status, _subject(o) in search.broken) for o, status in results])


def judge_briefly(text, seed):
    """Only whether what the search finds broken is proved, and how one sound obligation fares."""
    try:
        machine = load_text(str(text)).machine
    except InputError as error:
        return Verdict(rejected=str(error))
    search = Search(machine)
    for settings in _some_settings(machine):
        search.search(settings)
    return compare_briefly(machine, search.broken, seed)


def compare_briefly(machine, broken, seed):
    obligations = generate(machine).required
    other = OTHER_MODES[seed % len(OTHER_MODES)]
    statuses = {}

    def is_proved(obligation):
        if obligation not in statuses:
            proved = proves(obligation) or proves(obligation, other, split=True)
            statuses[obligation] = "proved" if proved else "unknown"
        return statuses[obligation] == "proved"

    def are_proved(subjects):
        return all(is_proved(o) for each in subjects for o in obligations if _subject(o) == each)

    faults = [
        f"{what} of {owner} is broken, yet proved"
        for owner, what in sorted(broken)
        if are_proved(_explanations(machine, owner, what))
    ]
    results = [(o, status, True) for o, status in statuses.items() if status != "proved"]
    troubled = {owner for owner, _ in broken}
    # With a value that `includes` may not give, nothing was searched.
    kinds = set() if any(what == "instantiation" for _, what in broken) else _SAMPLED_KINDS
    sound = [o for o in obligations if o.kind in kinds and o.owner not in troubled]
    if sound:
        sample = sound[seed % len(sound)]
        results.append((sample, "proved" if is_proved(sample) else "unknown", False))
    return Verdict(faults, results)


def _some_settings(machine):
    if not machine.constants:
        return [Settings()]
    (train,) = machine.given_sets()
    return [
        Settings(dict(zip(machine.constants, values, strict=True)), {train: size})
        for size, cap in ((1, 3), (2, 1))
        for values in [(Member(train, 1), Member(train, size), cap)]
    ]


def _completed(machine, settings):
    """A counterexample leaves out the constants that do not matter."""
    least = _some_settings(machine)[0]
    return Settings({**least.constants, **settings.constants}, {**least.sizes, **settings.sizes})


def _explanations(machine, owner, what):
    """The subjects of which one must be unproved if this is broken."""
    yield owner, what
    if what in ("blocked", "instantiation"):
        yield owner, "error"
    # Where the abstract operation may choose, one obligation holds the result and the invariants.
    if what in ("result", "match") or what in (clause.name for clause in machine.invariants):
        yield owner, "refinement"
    if what in ("error", "match"):
        # An invariant is shown to be defined once, where the earlier ones hold.
        for clause in machine.invariants:
            yield from ((owner, clause.name), (clause.name, "error"))
    if what == "error":
        for operation in (*machine.initialisers, *machine.operations):
            if operation.name == owner:
                for callee in invoked_operations(operation.body):
                    yield from ((callee.name, "error"), (callee.name, "post"))
                    # The invariants need not hold at a call, so the caller shows that `post` again.
                    if callee.post and callee in machine.operations:
                        yield owner, "post"


def _is_loose_loop(node):
    over_set = isinstance(node, ForEach) and "set" in by_kind(node.bind.domain.type)
    return over_set or isinstance(node, While)


def _is_stricter(machine, obligation):
    """Whether the prover rightly asks more here than that no run goes wrong."""
    # A loop invariant has to be strong enough by itself, and a set may be taken in any order.
    for operation in machine.operations:
        bodies = [each.body for each in (operation, *invoked_operations(operation.body))]
        if operation.name == obligation.owner and any(map(_is_loose_loop, walk(*bodies))):
            return True
    # Running passes over a candidate that cannot change the result. It must still be defined.
    clauses = (clause.condition for clause in (*machine.invariants, *machine.transitions))
    parts = (part for o in machine.operations for part in (o.pre, o.guard, o.body, o.post))
    searches = (node for node in walk(*clauses, *parts) if isinstance(node, e.Binder | Choose))
    place = obligation.span
    return _subject(obligation)[1] == "error" and any(
        part.span.start <= place.start and place.end <= part.span.end
        for node in searches
        for part in ([node] if isinstance(node, e.Binder) else [node.predicate])
    )
