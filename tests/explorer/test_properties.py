"""CTL and fairness."""

from itertools import combinations
from random import Random

import pytest
from commandline import EXAMPLES, specc, written
from explorer.exploring import answer, explore, replayed, statuses
from generated.random_text import seeds

SIGNAL = """
machine Signal
types Train = given default 2;
state waiting : set of Train; clear : bool;
properties
  served: forall t : Train & AG (t in set waiting => AF (t not in set waiting));
  {fairness}
init waiting := {{}} || clear := false
operations
  arrive(t : Train) when t not in set waiting do waiting := waiting union {{t}} end
  switch() do clear := not clear end
  pass(t : Train) when clear and t in set waiting do waiting := waiting \\ {{t}} end
"""

STAIRS = """
machine Stairs
state n : nat; seen : map nat to bool;
properties p: {formula};
init n := 0 || seen := {{|->}}
operations up() when n < 3 do seen(n) := true; n := n + 1 end
"""


@pytest.mark.parametrize(
    ("fairness", "status"),
    [
        ("", "fails"),
        ("fair switch, each pass;", "fails"),
        ("fair switch; strongly fair pass;", "fails"),
        ("strongly fair each pass;", "holds"),
    ],
)
def test_fairness(tmp_path, fairness, status):
    assert statuses(explore(tmp_path, SIGNAL.format(fairness=fairness))) == {"served": status}


def test_a_lasso_replays_and_closes(tmp_path):
    model = SIGNAL.format(fairness="")
    ran = explore(tmp_path, model, "--traces", tmp_path)
    lasso = answer(ran, "served")
    assert (lasso["trace"], lasso["loop"]) == (["arrive(Train1)", "switch()", "switch()"], 1)
    assert replayed(tmp_path, model, lasso).json["state"]["clear"] == "false"
    saved = (tmp_path / "property-served.trace").read_text()
    assert "arrive(Train1)\n-- the steps from here on repeat for ever\nswitch()" in saved


def test_the_words_of_fairness_are_not_reserved(tmp_path):
    model = """machine M state fair, strongly : bool;
      properties fair: AF fair; strongly: EF strongly; fair each; fair each each, each
      init fair := false || strongly := true
      operations each() do fair := true end idle() do skip end"""
    assert statuses(explore(tmp_path, model)) == {"fair": "holds", "strongly": "holds"}


def test_fairness_names_an_operation(tmp_path):
    ran = specc("check", written(tmp_path, SIGNAL.format(fairness="fair swich;")))
    assert ran.code == 2
    assert "'swich' is not an operation" in ran.err
    assert "did you mean 'switch'?" in ran.err


@pytest.mark.parametrize(
    ("formula", "status", "steps", "loop"),
    [
        ("EF (n = 2)", "holds", 2, None),
        ("AG (n < 2)", "fails", 2, None),
        ("A[n < 3 U n = 3]", "holds", None, None),
        ("A[n < 2 U n = 3]", "fails", 2, None),
        ("E[n < 2 U n = 2]", "holds", 2, None),
        ("AF (n = 4)", "fails", 3, 3),
        ("AG (n = 3 => EX (n = 3))", "holds", None, None),
        ("AG (n > 1 => AG seen(1))", "holds", None, None),
        ("AG seen(1)", "unknown", 0, None),
        ("exists k in set {2, 5} & EF (n = k)", "holds", 2, None),
        ("AG (forall k in set {0, 1} & k in set dom seen => AX seen(k))", "holds", None, None),
        ("forall k : nat & EF (n = k)", "unknown", None, None),
    ],
)
def test_formulas(tmp_path, formula, status, steps, loop):
    ran = explore(tmp_path, STAIRS.format(formula=formula), "--no-deadlock")
    found = answer(ran, "p")
    length = None if found["trace"] is None else len(found["trace"])
    assert (found["status"], length, found["loop"]) == (status, steps, loop)
    assert ran.code == {"holds": 0, "fails": 1, "unknown": 3}[status]


def test_a_name_keeps_the_value_that_it_had_when_it_was_bound(tmp_path):
    model = SIGNAL.format(
        fairness="""flips: AG (let was = clear in EX (clear <> was));
        leaves: AG (forall t in set waiting & EF (t not in set waiting));
        stays: AG (forall t in set waiting & AX (t in set waiting));"""
    )
    found = statuses(explore(tmp_path, model))
    assert [found[name] for name in ("flips", "leaves", "stays")] == ["holds", "holds", "fails"]


@pytest.mark.slow
@pytest.mark.parametrize("model", ["interlocking", "block/double_track"])
def test_the_properties_of_the_reference_models_hold(tmp_path, model):
    ran = explore(tmp_path, EXAMPLES.parent / "specs" / model)
    assert (ran.code, set(statuses(ran).values())) == (0, {"holds"})


class Graph:
    """A random machine of a few states, with CTL computed straight from its definition."""

    def __init__(self, random):
        self.random = random
        self.states = set(range(random.randint(2, 6)))
        self.edges = {
            (source, name, argument, random.choice(sorted(self.states)))
            for source in sorted(self.states)
            for name in "ab"
            for argument in (0, 0, 1)
            if random.random() < 0.3
        }
        self.fairness = [
            (name, random.random() < 0.5, random.random() < 0.5)
            for name in "ab"
            if random.random() < 0.6
        ]
        self.duties = [
            (strong, {edge for edge in self.edges if edge[1] == name and edge[2] in arguments})
            for name, strong, each in self.fairness
            for arguments in ([[0], [1]] if each else [[0, 1]])
        ]
        stuck = self.states - {edge[0] for edge in self.edges}
        self.pairs = {(edge[0], edge[3]) for edge in self.edges} | {(s, s) for s in stuck}

    def text(self, formulas):
        def operation(name):
            rows = ", ".join(
                f"mk_({s}, {k}, {t})" for s, n, k, t in sorted(self.edges) if n == name
            )
            body = f"any t : S where mk_(s, k, t) in set {{{rows}}} then s := t end"
            return f"{name}(k : Bit) do {body} end"

        return f"""machine G types S = nat inv n == n < 6; Bit = nat inv n == n < 2; state s : S;
          properties {"".join(f"p{n}: {each};" for n, each in enumerate(formulas))}
          {"".join(f"{'strongly' * s} fair {'each' * e} {n};" for n, s, e in self.fairness)}
          init s := 0 operations {operation("a")} {operation("b")}"""

    def before(self, targets):
        return {source for source, target in self.pairs if target in targets}

    def until(self, meanwhile, goal):
        for _ in self.states:
            goal = goal | (meanwhile & self.before(goal))
        return goal

    def is_fair(self, visited, taken):
        def is_met(strong, edges):
            enabled = {edge[0] for edge in edges}
            return edges & taken or (not visited & enabled if strong else visited - enabled)

        return all(is_met(*duty) for duty in self.duties)

    def always(self, within):
        cycles = set()
        for size in self.states:
            for cycle in map(set, combinations(within, size + 1)):
                connected = all(cycle <= self.before(self.until(cycle, {each})) for each in cycle)
                taken = {edge for edge in self.edges if {edge[0], edge[3]} <= cycle}
                if connected and self.is_fair(cycle, taken):
                    cycles |= cycle
        return self.until(within, cycles)

    def formula(self, depth):
        """Its text, and where it is true."""
        every = self.states
        if depth == 0:
            true = {each for each in sorted(every) if self.random.random() < 0.6}
            return f"s in set {{{', '.join(map(str, true))}}}", true
        (a, p), (b, q) = self.formula(depth - 1), self.formula(self.random.randrange(depth))
        unmet = every - q
        forms = [
            (f"not ({a})", every - p),
            (f"({a}) and ({b})", p & q),
            (f"({a}) => ({b})", (every - p) | q),
            (f"EX ({a})", self.before(p)),
            (f"AX ({a})", every - self.before(every - p)),
            (f"EF ({a})", self.until(every, p)),
            (f"AG ({a})", every - self.until(every, every - p)),
            (f"E[{a} U {b}]", self.until(p, q)),
            (f"A[{a} U {b}]", every - self.until(unmet, unmet - p) - self.always(unmet)),
            *[(f"EG ({a})", self.always(p)), (f"AF ({a})", every - self.always(every - p))] * 2,
        ]
        return self.random.choice(forms)

    def edges_of(self, calls):
        here = 0
        for call in calls:
            name, argument, picked = call[0], int(call[2]), call.partition(" = ")[2]
            (edge,) = (
                each
                for each in self.edges
                if each[:3] == (here, name, argument) and picked in ("", str(each[3]))
            )
            yield edge
            here = edge[3]


def test_verdicts_and_lassos_agree_with_the_definitions(tmp_path):
    lassos = 0
    for seed in seeds(15):
        graph = Graph(Random(seed))
        formulas = [graph.formula(1 + number % 3) for number in range(9)]
        model = graph.text([text for text, _ in formulas])
        expected = ["holds" if 0 in true else "fails" for _, true in formulas]
        whole = explore(tmp_path, model, "--engine", "runtime")
        assert list(statuses(whole).values()) == expected, model
        for found in whole.json["properties"]:
            if found["loop"] is not None and found["trace"][found["loop"] :]:
                lassos += 1
                loop = set(list(graph.edges_of(found["trace"]))[found["loop"] :])
                assert graph.is_fair({edge[0] for edge in loop}, loop), model
        part = explore(tmp_path, model, "--max-states", 1 + seed % 4)
        for status, truth in zip(statuses(part).values(), expected, strict=True):
            assert status in (truth, "unknown"), model
    assert lassos
